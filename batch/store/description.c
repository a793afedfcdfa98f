/* A batch's description as rows of a key and a value. Text is stored as it is, since arguments and
 * paths are any bytes. */
#include <stddef.h>

#include "base/numbers.h"
#include "batch/store/database.h"

typedef enum field_type {
    TEXT,
    WORDS, /* A row for each. */
    FILE_BYTES,
    WHOLE,
    SEED,
    REAL,
    FLAG,
} field_type;

typedef struct field {
    const char *key; /* It is stored, so it never changes. */
    field_type type;
    size_t offset;
} field;

#define AT(member) offsetof(gb_batch, member)

static const field fields[] = {
    {"kind", TEXT, AT(kind)},
    {"engine", TEXT, AT(engine)},
    {"seed", SEED, AT(seed)},
    {"jobs", WHOLE, AT(jobs)},
    {"retries", WHOLE, AT(retries)},
    {"repeats", WHOLE, AT(repeats)},
    {"param", WORDS, AT(params)},

    {"command", WORDS, AT(model.command)},
    {"directory", TEXT, AT(model.directory)},
    {"program", TEXT, AT(model.program)},
    {"file", WORDS, AT(model.files)},
    {"input", WORDS, AT(model.inputs)},
    {"timeout", REAL, AT(model.timeout_s)},
    {"resident", FLAG, AT(model.is_resident)},
    {"keep-files", FLAG, AT(model.keeps_files)},

    {"partition", TEXT, AT(slurm.partition)},
    {"account", TEXT, AT(slurm.account)},
    {"time-limit", TEXT, AT(slurm.time_limit)},
    {"nodes", WHOLE, AT(slurm.nodes)},
    {"slurm-option", WORDS, AT(slurm.options)},

    {"runs", WHOLE, AT(sampling.runs)},
    {"samples", WHOLE, AT(sampling.samples)},
    {"table", TEXT, AT(sampling.table.path)},
    {"table-bytes", FILE_BYTES, AT(sampling.table)},
    {"deploy", TEXT, AT(sampling.deployment)},
    {"map", TEXT, AT(sampling.map)},
    {"share-seeds", FLAG, AT(sampling.shares_seeds)},
    {"show", TEXT, AT(sampling.shown)},
    {"confidence", REAL, AT(sampling.confidence)},

    {"minimize", TEXT, AT(swarm.minimize)},
    {"maximize", TEXT, AT(swarm.maximize)},
    {"particles", WHOLE, AT(swarm.particles)},
    {"iterations", WHOLE, AT(swarm.iterations)},
    {"share", TEXT, AT(swarm.sharing)},
    {"shares", TEXT, AT(swarm.shares)},
    {"weights", TEXT, AT(swarm.weights)},
};

static size_t rows_of(const field *which, const void *value)
{
    switch (which->type) {
    case TEXT:
        return *(const char *const *)value != NULL;
    case WORDS:
        return ((const gb_words *)value)->count;
    case FILE_BYTES:
        return ((const gb_kept_file *)value)->bytes != NULL;
    default:
        return 1;
    }
}

static int bind_value(sqlite3_stmt *insert, const field *which, const void *value, size_t row)
{
    const gb_kept_file *file = value;
    switch (which->type) {
    case TEXT:
        return sqlite3_bind_text(insert, 2, *(const char *const *)value, -1, SQLITE_STATIC);
    case WORDS:
        return sqlite3_bind_text(insert, 2, ((const gb_words *)value)->items[row], -1,
                                 SQLITE_STATIC);
    case FILE_BYTES:
        return sqlite3_bind_blob64(insert, 2, file->bytes, file->size, SQLITE_STATIC);
    case WHOLE:
        return sqlite3_bind_int64(insert, 2, *(const uint32_t *)value);
    case SEED:
        return sqlite3_bind_int64(insert, 2, (int64_t) * (const uint64_t *)value);
    case REAL:
        return sqlite3_bind_double(insert, 2, *(const double *)value);
    default:
        return sqlite3_bind_int(insert, 2, *(const bool *)value);
    }
}

gb_status gb_store_put_description(gb_store *store, const gb_batch *batch, gb_error *err)
{
    sqlite3_stmt *insert = NULL;
    gb_status status =
        gb_sql_prepare(store, "INSERT INTO description (key, value) VALUES (?, ?)", &insert, err);
    for (const field *which = fields; which < fields + GB_COUNT_OF(fields); which++) {
        const void *value = (const char *)batch + which->offset;
        for (size_t row = 0; status == GB_OK && row < rows_of(which, value); row++) {
            sqlite3_bind_text(insert, 1, which->key, -1, SQLITE_STATIC);
            status = gb_sql_check(store, bind_value(insert, which, value, row), err);
            if (status == GB_OK) {
                status = gb_sql_write(store, insert, err);
            }
        }
    }
    sqlite3_finalize(insert);
    return status;
}

static const char *keep_value(gb_batch *batch, sqlite3_stmt *row, size_t *size)
{
    const char *bytes = sqlite3_column_blob(row, 1);
    *size = (size_t)sqlite3_column_bytes(row, 1);
    return gb_batch_keep(batch, bytes, *size);
}

/* False when memory runs out. */
static bool take_value(gb_batch *batch, const field *which, sqlite3_stmt *row)
{
    void *value = (char *)batch + which->offset;
    gb_kept_file *file = value;
    gb_words *words = value;
    size_t size;
    const char *text;
    switch (which->type) {
    case TEXT:
        *(const char **)value = text = keep_value(batch, row, &size);
        return text != NULL;
    case WORDS:
        text = keep_value(batch, row, &size);
        return text && GB_PUSH(words, text);
    case FILE_BYTES:
        file->bytes = keep_value(batch, row, &file->size);
        return file->bytes != NULL;
    case WHOLE:
        *(uint32_t *)value = (uint32_t)sqlite3_column_int64(row, 1);
        return true;
    case SEED:
        *(uint64_t *)value = (uint64_t)sqlite3_column_int64(row, 1);
        return true;
    case REAL:
        *(double *)value = sqlite3_column_double(row, 1);
        return true;
    default:
        *(bool *)value = sqlite3_column_int(row, 1) != 0;
        return true;
    }
}

static gb_status take_row(gb_store *store, gb_batch *batch, sqlite3_stmt *row, gb_error *err)
{
    const char *key = (const char *)sqlite3_column_text(row, 0);
    for (const field *which = fields; key && which < fields + GB_COUNT_OF(fields); which++) {
        if (strcmp(which->key, key) == 0) {
            return take_value(batch, which, row) ? GB_OK : gb_fail_no_memory(err);
        }
    }
    return gb_fail(err, GB_ERR_INVALID_INPUT,
                   "the batch in %.200s has the option '%.64s', which this guardband lacks; use "
                   "the version that started it",
                   store->name, key ? key : "");
}

gb_status gb_store_get_description(gb_store *store, gb_batch *out, gb_error *err)
{
    sqlite3_stmt *rows = NULL;
    gb_status status =
        gb_sql_prepare(store, "SELECT key, value FROM description ORDER BY position", &rows, err);
    for (int code = SQLITE_ROW; status == GB_OK && code == SQLITE_ROW;) {
        code = sqlite3_step(rows);
        status =
            code == SQLITE_ROW ? take_row(store, out, rows, err) : gb_sql_check(store, code, err);
    }
    sqlite3_finalize(rows);
    const gb_batch_model *model = &out->model;
    if (status == GB_OK && (!out->kind || !model->command.count || !model->directory ||
                            !model->program || out->jobs > GB_BATCH_MAX_JOBS)) {
        return gb_store_damaged(store, "the batch's description is not whole", err);
    }
    return status;
}
