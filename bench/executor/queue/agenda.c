#include "executor/engine/agenda.h"

#include "bench/executor/queue/queue.h"

static void *open_agenda(size_t capacity)
{
    (void)capacity;
    return calloc(1, sizeof(gb_agenda));
}

/* It grows as it fills, which is before anything is timed. */
static void add(void *agenda, gb_parcel *parcel)
{
    if (!gb_agenda_add(agenda, parcel)) {
        abort();
    }
}

static gb_parcel *take(void *agenda)
{
    gb_parcel *first = gb_agenda_first(agenda);
    gb_agenda_remove_first(agenda);
    return first;
}

static void close_agenda(void *agenda)
{
    gb_agenda_free(agenda);
    free(agenda);
}

const queue_kind agenda_queue = {"agenda", "the agenda", open_agenda, add, take, close_agenda};
