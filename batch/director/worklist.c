#include "batch/director/worklist.h"

#include <math.h>

bool gb_worklist_init(gb_worklist *worklist, uint32_t workers, bool allows_takeover)
{
    *worklist = (gb_worklist){.shares = calloc(workers, sizeof *worklist->shares),
                              .allows_takeover = allows_takeover};
    worklist->workers = worklist->present = worklist->shares ? workers : 0;
    return worklist->shares != NULL;
}

void gb_worklist_free(gb_worklist *worklist)
{
    for (uint32_t i = 0; i < worklist->workers; i++) {
        GB_QUEUE_FREE(&worklist->shares[i].own);
        GB_QUEUE_FREE(&worklist->shares[i].refused);
    }
    GB_QUEUE_FREE(&worklist->common);
    free(worklist->shares);
    *worklist = (gb_worklist){0};
}

bool gb_worklist_add(gb_worklist *worklist, uint32_t run, uint32_t worker)
{
    gb_run_queue *queue =
        worker < worklist->workers ? &worklist->shares[worker].own : &worklist->common;
    return GB_PUSH(queue, run);
}

static bool take_first(gb_run_queue *queue, uint32_t *run)
{
    if (GB_QUEUE_LENGTH(queue) == 0) {
        return false;
    }
    *run = GB_QUEUE_AT(queue, 0);
    GB_QUEUE_POP(queue);
    return true;
}

static bool take_refused(gb_worklist *worklist, uint32_t worker, uint32_t *run)
{
    for (uint32_t i = 0; worklist->refused > 0 && i < worklist->workers; i++) {
        if ((i != worker || worklist->present == 1) &&
            take_first(&worklist->shares[i].refused, run)) {
            worklist->refused--;
            return true;
        }
    }
    return false;
}

static bool take_orphan(gb_worklist *worklist, uint32_t *run)
{
    for (uint32_t i = 0; worklist->present < worklist->workers && i < worklist->workers; i++) {
        if (worklist->shares[i].is_gone && take_first(&worklist->shares[i].own, run)) {
            return true;
        }
    }
    return false;
}

/* Until the end of its queue. A run that is overdue shows that the worker has slowed down. */
static double seconds_ahead(const gb_worklist_share *share, double usual_seconds)
{
    const double mean = share->run_seconds > 0 ? share->run_seconds : usual_seconds;
    const double pace = fmax(mean, share->busy_seconds);
    return pace * (double)(GB_QUEUE_LENGTH(&share->own) + 1) - share->busy_seconds;
}

/* A slow worker leaves a run to its owner if that will be done with it sooner. */
static bool take_over(gb_worklist *worklist, uint32_t worker, uint32_t *run)
{
    const double own_seconds = worklist->shares[worker].run_seconds;
    double latest = own_seconds;
    gb_run_queue *queue = NULL;
    for (uint32_t i = 0; i < worklist->workers; i++) {
        gb_worklist_share *other = &worklist->shares[i];
        if (GB_QUEUE_LENGTH(&other->own) > 0 && seconds_ahead(other, own_seconds) >= latest) {
            latest = seconds_ahead(other, own_seconds);
            queue = &other->own;
        }
    }
    if (queue) {
        *run = queue->items[--queue->count];
    }
    return queue != NULL;
}

bool gb_worklist_take(gb_worklist *worklist, uint32_t worker, uint32_t *run)
{
    gb_worklist_share *share = &worklist->shares[worker];
    share->holds_own = take_first(&share->own, run);
    return share->holds_own || take_refused(worklist, worker, run) || take_orphan(worklist, run) ||
           take_first(&worklist->common, run) ||
           (worklist->allows_takeover && take_over(worklist, worker, run));
}

bool gb_worklist_return(gb_worklist *worklist, uint32_t worker, uint32_t run)
{
    gb_worklist_share *share = &worklist->shares[worker];
    if (share->holds_own && !worklist->allows_takeover) {
        return GB_QUEUE_INSERT(&share->own, 0, run);
    }
    worklist->refused++;
    return GB_PUSH(&share->refused, run);
}

void gb_worklist_dismiss(gb_worklist *worklist, uint32_t worker)
{
    worklist->shares[worker].is_gone = true;
    worklist->present--;
}

double gb_worklist_bound_seconds(const gb_worklist *worklist)
{
    double longest = 0;
    for (uint32_t i = 0; !worklist->allows_takeover && i < worklist->workers; i++) {
        const gb_worklist_share *share = &worklist->shares[i];
        if (!share->is_gone) {
            longest = fmax(longest, share->run_seconds * (double)GB_QUEUE_LENGTH(&share->own));
        }
    }
    return longest;
}
