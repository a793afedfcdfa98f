/* Running events, undoing them, and committing them. */
#include "base/numbers.h"
#include "rti-core/warp/warp.h"

static size_t length_of(const gb_time_warp *warp)
{
    return GB_QUEUE_LENGTH(&warp->history);
}

static gb_warp_entry *event_at(const gb_time_warp *warp, size_t position)
{
    return GB_QUEUE_AT(&warp->history, position);
}

static void keep_pending(gb_time_warp *warp, gb_warp_entry *event)
{
    if (!gb_warp_allocated(warp, gb_heap_push(&warp->pending, event, gb_runs_before))) {
        gb_free_event(warp, event);
    }
}

static void undo_last(gb_time_warp *warp)
{
    gb_warp_entry *event = event_at(warp, length_of(warp) - 1);
    warp->history.count--;
    GB_EACH (gb_warp_entry *, scheduled, &event->scheduled) {
        (*scheduled)->is_cancelled = true;
    }
    gb_doubt_sends(warp, event);
    if (event->saved) {
        warp->model.discard(warp->model.context, event->saved);
    }
    event->saved = NULL;
    event->scheduled.count = event->outputs.count = 0;
    event->has_run = false;
    keep_pending(warp, event);
}

static void roll_back(gb_time_warp *warp, size_t kept)
{
    size_t from = kept;
    while (!event_at(warp, from)->saved) {
        from--;
    }
    warp->counters.rollbacks++;
    warp->model.restore(warp->model.context, event_at(warp, from)->saved);
    while (length_of(warp) > kept) {
        undo_last(warp);
    }
    warp->since_save = (uint32_t)(kept - from);
    warp->is_coasting = true;
    for (; from < kept; from++) {
        gb_handle_event(warp, event_at(warp, from));
    }
    warp->is_coasting = false;
}

static void cancel_if_removed(gb_warp_entry *event, const gb_warp_entry *removal)
{
    event->is_cancelled |= event->kind == GB_REFLECTION_EVENT &&
                           event->subject == removal->subject && event->time > removal->time;
}

/* A federate that went in order would never get them. The removal rolls back those that ran. */
static void cancel_later_reflections(gb_time_warp *warp, const gb_warp_entry *removal)
{
    for (size_t position = warp->committed; position < length_of(warp); position++) {
        cancel_if_removed(event_at(warp, position), removal);
    }
    GB_EACH (void *, event, &warp->pending) {
        cancel_if_removed(*event, removal);
    }
}

/* These two give how much of the history can stand, if so much could before. */
static size_t admit(gb_time_warp *warp, gb_warp_entry *event, size_t kept)
{
    while (kept > 0 && gb_runs_before(event, event_at(warp, kept - 1))) {
        kept--;
    }
    if (event->cuts_short) {
        cancel_later_reflections(warp, event);
    }
    gb_map_entry *entry = gb_map_put(&warp->by_message, gb_event_key(event));
    if (gb_warp_allocated(warp, entry)) {
        entry->pointer = event;
    }
    keep_pending(warp, event);
    return kept;
}

static size_t cancel(gb_time_warp *warp, gb_warp_entry *retraction, size_t kept)
{
    gb_warp_entry *event = gb_map_pointer(&warp->by_message, gb_event_key(retraction));
    gb_free_event(warp, retraction);
    if (!event) {
        return kept;
    }
    event->is_cancelled = true;
    size_t position = length_of(warp);
    while (event->has_run && event_at(warp, --position) != event) {
    }
    return GB_MIN(kept, position);
}

void gb_absorb_taken(gb_time_warp *warp)
{
    size_t kept = length_of(warp);
    GB_EACH (gb_warp_entry *, event, &warp->taken) {
        kept = ((*event)->kind == GB_RETRACTION_EVENT ? cancel : admit)(warp, *event, kept);
    }
    warp->taken.count = 0;
    if (kept < warp->committed && warp->failure.code == GB_OK) {
        gb_error_set(&warp->failure, GB_ERR_RTI_INTERNAL_ERROR,
                     "a message came for a time that was committed; please report this");
    }
    if (kept < length_of(warp) && warp->failure.code == GB_OK) {
        roll_back(warp, kept);
    }
}

gb_instant gb_next_event_time(gb_time_warp *warp)
{
    const gb_warp_entry *next;
    while ((next = gb_heap_first(&warp->pending)) && next->is_cancelled) {
        gb_free_event(warp, gb_heap_pop(&warp->pending, gb_runs_before));
    }
    return next ? next->time : GB_NO_INSTANT;
}

gb_instant gb_first_uncommitted_time(const gb_time_warp *warp)
{
    return warp->committed < length_of(warp) ? event_at(warp, warp->committed)->time
                                             : GB_NO_INSTANT;
}

void gb_run_next_event(gb_time_warp *warp)
{
    gb_warp_entry *event = gb_heap_first(&warp->pending);
    warp->since_save %= warp->model.save_interval;
    if (warp->since_save++ == 0 &&
        !gb_warp_allocated(warp, (event->saved = warp->model.save(warp->model.context)))) {
        return;
    }
    if (gb_warp_allocated(warp, GB_PUSH(&warp->history, event))) {
        gb_heap_pop(&warp->pending, gb_runs_before);
        event->has_run = true;
        gb_handle_event(warp, event);
    }
}

static void forget_first(gb_time_warp *warp)
{
    gb_free_event(warp, event_at(warp, 0));
    GB_QUEUE_POP(&warp->history);
}

void gb_commit_certain(gb_time_warp *warp)
{
    while (gb_from(gb_first_uncommitted_time(warp)) < warp->certain) {
        const gb_warp_entry *event = event_at(warp, warp->committed);

        /* No rollback will start from an earlier state than this one. */
        for (; event->saved && warp->committed > 0; warp->committed--) {
            forget_first(warp);
        }
        warp->committed++;
        warp->counters.committed++;
        gb_reader outputs = gb_reader_of(gb_buffer_bytes(&event->outputs));
        while (outputs.left > 0 && warp->model.commit) {
            warp->model.commit(warp->model.context,
                               gb_time_from_instant(warp->time_type, event->time),
                               gb_read_blob(&outputs));
        }
    }
}

void gb_free_events(gb_time_warp *warp)
{
    while (length_of(warp) > 0) {
        forget_first(warp);
    }
    GB_EACH (void *, event, &warp->pending) {
        gb_free_event(warp, *event);
    }
    GB_EACH (gb_warp_entry *, event, &warp->inbox) {
        gb_free_event(warp, *event);
    }
    GB_QUEUE_FREE(&warp->history);
    GB_ARRAY_FREE(&warp->pending);
    GB_ARRAY_FREE(&warp->inbox);
    GB_ARRAY_FREE(&warp->taken);
    gb_map_free(&warp->by_message);
}
