/* Merges what the processes have recorded. Each has reached the same time, so no record that comes
 * later can belong before these. */
#include "executor/engine/process.h"

static int compare(const void *first, const void *second)
{
    const gb_parcel *a = *(const gb_parcel *const *)first;
    const gb_parcel *b = *(const gb_parcel *const *)second;
    return gb_parcel_precedes(b, a) - gb_parcel_precedes(a, b);
}

static bool collect(gb_engine *engine)
{
    for (uint32_t i = 0; i < engine->threads; i++) {
        GB_BAG_EACH (record, &engine->processes[i].records) {
            if (!GB_PUSH(&engine->records, record)) {
                return false;
            }
        }
    }
    return true;
}

void gb_hand_over_records(gb_engine *engine)
{
    const gb_executor_options *options = engine->plan.options;
    if (gb_process_check_memory(engine->processes, collect(engine)) && engine->records.count > 0) {
        qsort(engine->records.items, engine->records.count, sizeof *engine->records.items, compare);
        /* After a failure, some processes have got further than others. */
        const gb_failure *failure = gb_first_failure(engine);
        GB_EACH (const gb_parcel *, each, &engine->records) {
            const gb_parcel *record = *each;
            if (!failure || record->time <= failure->time) {
                options->on_record(
                    options->context,
                    &(gb_record){record->time, {record->sender}, record->body, record->size});
            }
        }
    }
    engine->records.count = 0;
    for (uint32_t i = 0; i < engine->threads; i++) {
        engine->processes[i].records.count = 0;
    }
}
