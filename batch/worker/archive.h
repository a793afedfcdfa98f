/* Puts a run's log and kept files into the batch's folder, as they come from a worker. */
#ifndef GB_BATCH_WORKER_ARCHIVE_H
#define GB_BATCH_WORKER_ARCHIVE_H

#include "batch/worker/link.h"

typedef struct gb_run_archive {
    const char *folder; /* The batch's. */
    uint32_t run;
    uint32_t attempt;
    int log;
    int file;
    bool is_mid_line;
    bool is_blocked; /* Something could not be written. */
} gb_run_archive;

#define GB_RUN_ARCHIVE_IN(path) ((gb_run_archive){.folder = (path), .log = -1, .file = -1})

/* Removes the files that an earlier attempt left. */
gb_status gb_run_archive_begin(gb_run_archive *archive, uint32_t run, uint32_t attempt,
                               gb_error *err);

gb_status gb_run_archive_log(gb_run_archive *archive, const char *bytes, size_t size,
                             gb_error *err);
gb_status gb_run_archive_file(gb_run_archive *archive, const char *name, uint32_t permissions,
                              gb_error *err);
gb_status gb_run_archive_data(gb_run_archive *archive, const char *bytes, size_t size,
                              gb_error *err);

/* The reason for a failure, unless it is NULL, ends the log. Kept files are on the disk after it.
 */
gb_status gb_run_archive_end(gb_run_archive *archive, const char *failure, gb_error *err);

#endif
