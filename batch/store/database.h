/* What the files of the store share. */
#ifndef GB_BATCH_STORE_DATABASE_H
#define GB_BATCH_STORE_DATABASE_H

#include <limits.h>
#include <sqlite3.h>

#include "batch/store/store.h"

#define GB_DATABASE_FILE "batch.db"

struct gb_store {
    char name[PATH_MAX];
    char folder[PATH_MAX];
    bool made_folder;
    int folder_fd;
    int lock_fd; /* The only one of its file: closing any other would give up the lock. */
    bool is_locked;
    sqlite3 *db;
    sqlite3_stmt *put_run; /* Kept, since every run needs it. */
};

/* Turns any of SQLite's codes into a status, with the database's last message. */
gb_status gb_sql_check(const gb_store *store, int code, gb_error *err);

gb_status gb_sql_run(gb_store *store, const char *statements, gb_error *err);
gb_status gb_sql_prepare(gb_store *store, const char *text, sqlite3_stmt **out, gb_error *err);

/* Runs a statement that gives no rows, and makes it ready for new values. */
gb_status gb_sql_write(gb_store *store, sqlite3_stmt *statement, gb_error *err);

/* The first value of the first row. */
gb_status gb_sql_number(gb_store *store, const char *query, int64_t *out, gb_error *err);

gb_status gb_store_damaged(const gb_store *store, const char *cause, gb_error *err);

gb_status gb_store_put_description(gb_store *store, const gb_batch *batch, gb_error *err);
gb_status gb_store_get_description(gb_store *store, gb_batch *out, gb_error *err);

#endif
