/* A batch as its folder has it: the description, the results, and a study that knows them. */
#ifndef GB_BATCH_DIRECTOR_LOGBOOK_H
#define GB_BATCH_DIRECTOR_LOGBOOK_H

#include "base/map.h"
#include "batch/store/store.h"
#include "batch/study.h"

/* With the parameters, these fit the 16,384 columns of a spreadsheet. */
#define GB_MAX_RESULT_COLUMNS 15000

#define GB_PROBATION_RUNS 32

typedef struct gb_failed_run {
    uint32_t run;
    uint32_t attempts;
    char *cause;
    char *log; /* Within the folder, or NULL. */
} gb_failed_run;

/* One of all zeros is closed. It must not move once it has a study. */
typedef struct gb_logbook {
    gb_batch batch;
    gb_store *store;
    gb_study *study;
    gb_batch_results results;
    bool lacks_columns;               /* The results have more names than there may be columns. */
    GB_ARRAY(gb_failed_run) failures; /* In order of run. */
    gb_map attempts;                  /* By run: those that failed, where another is due. */
} gb_logbook;

/* Begins the batch that the caller has described in book->batch. The folder is made only if all
 * of that is sound. */
gb_status gb_logbook_create(gb_logbook *book, const char *folder, gb_error *err);

/* Reads only the description. */
gb_status gb_logbook_open(gb_logbook *book, const char *folder, gb_error *err);

/* Before loading, and with the lock: makes the failed runs missing again. A swarm keeps those
 * before its last result, since they may have steered the runs that followed. */
gb_status gb_logbook_forget_failures(gb_logbook *book, gb_error *err);

/* Once after opening: makes the study, and tells it the stored results. */
gb_status gb_logbook_load(gb_logbook *book, gb_error *err);

/* Stores an attempt, and tells the study if it is the run's last. Fills in the plan's hash. The
 * columns and the failures do not show it until they are refreshed. */
gb_status gb_logbook_enter(gb_logbook *book, gb_run_record *record, double objective,
                           gb_error *err);
gb_status gb_logbook_refresh(gb_logbook *book, gb_error *err);

/* Replaces results.csv and failed.csv, each in one step. */
gb_status gb_logbook_export(gb_logbook *book, gb_error *err);

/* No run has given a result, and the first GB_PROBATION_RUNS have failed for good. They count by
 * number, not by time, since a failure is often quicker than a result. */
bool gb_logbook_is_hopeless(const gb_logbook *book);

void gb_logbook_close(gb_logbook *book);

static inline uint32_t gb_logbook_missing(const gb_logbook *book)
{
    return book->study->runs - book->results.done - book->results.failed;
}

#endif
