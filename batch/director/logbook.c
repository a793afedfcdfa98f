#include "batch/director/logbook.h"

#include <inttypes.h>
#include <jansson.h>

#include "base/names.h"
#include "base/random.h"
#include "batch/director/kinds.h"
#include "batch/worker/model.h"

typedef struct reading {
    gb_logbook *book;
    bool tells_study;
    gb_name_map columns; /* A column's position plus 1. */
} reading;

static uint64_t hash_of_plan(gb_study *study, uint32_t run)
{
    const gb_run_plan plan = study->calls->plan(study, run);
    uint64_t hash = gb_hash(run, plan.seed);
    for (uint32_t i = 0; i < study->parameters; i++) {
        hash = gb_hash_bytes(hash, plan.values[i], strlen(plan.values[i]) + 1);
    }
    return hash;
}

/* False when memory runs out, like the next two. */
static bool note_state(gb_logbook *book, const gb_run_record *record)
{
    gb_batch_results *results = &book->results;
    gb_map_entry *attempts = gb_map_put(&book->attempts, record->run);
    if (!attempts || !GB_EXTEND(&results->states, (size_t)record->run + 1)) {
        return false;
    }
    attempts->number = record->attempts;
    if (record->state != GB_RUN_MISSING) {
        gb_map_remove(&book->attempts, attempts);
    }
    results->states.items[record->run] = (uint8_t)record->state;
    results->done += record->state == GB_RUN_DONE;
    results->failed += record->state == GB_RUN_FAILED;
    return true;
}

static bool note_failure(gb_logbook *book, const gb_run_record *record)
{
    const gb_failed_run failure = {.run = record->run,
                                   .attempts = record->attempts,
                                   .cause = strdup(record->cause),
                                   .log = record->log ? strdup(record->log) : NULL};
    if (failure.cause && (failure.log || !record->log) && GB_PUSH(&book->failures, failure)) {
        return true;
    }
    free(failure.cause);
    free(failure.log);
    return false;
}

static bool note_number(reading *read, uint32_t run, const char *name, double value)
{
    gb_batch_results *results = &read->book->results;
    gb_name_entry *known = gb_name_map_find(&read->columns, name);
    if (!known && results->columns.count == GB_MAX_RESULT_COLUMNS) {
        read->book->lacks_columns = true;
        return true;
    }
    if (!known) {
        const gb_result_column fresh = {.name = strdup(name)};
        known = gb_name_map_put(&read->columns, name);
        if (!known || !fresh.name || !GB_PUSH(&results->columns, fresh)) {
            free(fresh.name);
            return false;
        }
        known->number = results->columns.count;
    }
    gb_result_column *column = &results->columns.items[known->number - 1];
    if (!GB_RESERVE(&column->values, (size_t)run + 1)) {
        return false;
    }
    while (column->values.count < run) {
        column->values.items[column->values.count++] = (double)NAN;
    }
    return GB_PUSH(&column->values, value);
}

static double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : (double)NAN;
}

static gb_status read_numbers(reading *read, const gb_run_record *record, double *objective,
                              gb_error *err)
{
    json_t *numbers = json_loads(record->numbers, 0, NULL);
    gb_status status = GB_OK;
    if (!json_is_object(numbers)) {
        status = gb_fail(err, GB_ERR_INVALID_INPUT,
                         "the result of run %" PRIu32 " in %.200s is damaged; restore the folder "
                         "from a copy, or start the batch again in another",
                         record->run, gb_store_name(read->book->store));
    }
    for (void *at = json_object_iter(numbers); at && status == GB_OK;
         at = json_object_iter_next(numbers, at)) {
        const double value = number_of(json_object_iter_value(at));
        if (!note_number(read, record->run, json_object_iter_key(at), value)) {
            status = gb_fail_no_memory(err);
        }
    }
    const char *name = read->book->study->objective;
    *objective = number_of(name ? json_object_get(numbers, name) : NULL);
    json_decref(numbers);
    return status;
}

static void tell_study(gb_study *study, const gb_run_record *record, double objective)
{
    if (record->state != GB_RUN_MISSING && study->calls->record) {
        study->calls->record(study, record->run, objective);
    }
}

static gb_status read_run(void *context, const gb_run_record *record, gb_error *err)
{
    reading *read = context;
    gb_logbook *book = read->book;
    gb_study *study = book->study;
    /* Parameters are not stored, so a result must never be put beside others than its own. */
    if (record->run >= study->released ||
        (read->tells_study && record->plan_hash != hash_of_plan(study, record->run))) {
        return gb_fail(err, GB_ERR_INVALID_INPUT,
                       "run %" PRIu32 " in %.200s had another seed or other parameters than this "
                       "guardband gives it; use the version, and the kind of machine, that started "
                       "the batch",
                       record->run, gb_store_name(book->store));
    }
    if (!note_state(book, record) ||
        (record->state == GB_RUN_FAILED && !note_failure(book, record))) {
        return gb_fail_no_memory(err);
    }
    double objective = (double)NAN;
    const gb_status status =
        record->state == GB_RUN_DONE ? read_numbers(read, record, &objective, err) : GB_OK;
    if (status == GB_OK && read->tells_study) {
        tell_study(study, record, objective);
    }
    return status;
}

static void forget_runs(gb_logbook *book)
{
    GB_EACH (gb_result_column, column, &book->results.columns) {
        free(column->name);
        GB_ARRAY_FREE(&column->values);
    }
    GB_EACH (gb_failed_run, failure, &book->failures) {
        free(failure->cause);
        free(failure->log);
    }
    GB_ARRAY_FREE(&book->results.columns);
    GB_ARRAY_FREE(&book->results.states);
    GB_ARRAY_FREE(&book->failures);
    gb_map_free(&book->attempts);
    book->results = (gb_batch_results){0};
    book->attempts = (gb_map){0};
}

static gb_status read_runs(gb_logbook *book, bool tells_study, gb_error *err)
{
    forget_runs(book);
    reading read = {.book = book, .tells_study = tells_study};
    const gb_status status = gb_store_each_run(book->store, read_run, &read, err);
    gb_name_map_free(&read.columns);
    return status;
}

gb_status gb_logbook_create(gb_logbook *book, const char *folder, gb_error *err)
{
    gb_batch *batch = &book->batch;
    gb_engine_maker *engine;
    gb_status status = gb_find_batch_engine(batch->engine, &engine, err);
    if (status == GB_OK) {
        status = gb_batch_keep_file(batch, &batch->sampling.table, err);
    }
    if (status == GB_OK) {
        status = gb_make_study(batch, &book->study, err);
    }
    if (status == GB_OK) {
        batch->jobs = batch->jobs ? batch->jobs : book->study->workers;
        status = gb_batch_settle_model(batch, book->study->names, book->study->parameters, err);
    }
    return status == GB_OK ? gb_store_create(folder, batch, &book->store, err) : status;
}

gb_status gb_logbook_open(gb_logbook *book, const char *folder, gb_error *err)
{
    return gb_store_open(folder, &book->batch, &book->store, err);
}

gb_status gb_logbook_forget_failures(gb_logbook *book, gb_error *err)
{
    const bool is_swarm = book->batch.swarm.minimize || book->batch.swarm.maximize;
    return gb_store_forget_failures(book->store, is_swarm, err);
}

gb_status gb_logbook_load(gb_logbook *book, gb_error *err)
{
    const gb_status status = gb_make_study(&book->batch, &book->study, err);
    return status == GB_OK ? read_runs(book, true, err) : status;
}

gb_status gb_logbook_enter(gb_logbook *book, gb_run_record *record, double objective, gb_error *err)
{
    record->plan_hash = hash_of_plan(book->study, record->run);
    const gb_status status = gb_store_put_run(book->store, record, err);
    if (status != GB_OK) {
        return status;
    }
    if (!note_state(book, record)) {
        return gb_fail_no_memory(err);
    }
    tell_study(book->study, record, objective);
    return GB_OK;
}

gb_status gb_logbook_refresh(gb_logbook *book, gb_error *err)
{
    return read_runs(book, false, err);
}

bool gb_logbook_is_hopeless(const gb_logbook *book)
{
    bool is_hopeless = book->results.done == 0;
    for (uint32_t run = 0; is_hopeless && run < GB_PROBATION_RUNS; run++) {
        is_hopeless = gb_state_of_run(&book->results, run) == GB_RUN_FAILED;
    }
    return is_hopeless;
}

void gb_logbook_close(gb_logbook *book)
{
    forget_runs(book);
    if (book->study) {
        book->study->calls->destroy(book->study);
    }
    gb_store_close(book->store);
    gb_batch_free(&book->batch);
    *book = (gb_logbook){0};
}
