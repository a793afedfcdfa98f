/* Each subscription is filed in a bucket by its lower corner in the two largest dimensions, on the
 * level whose buckets are just wider than it. Whoever senses a point is then in one of four buckets
 * on each level in use, so one long range does not slow the search among the short ones. */
#include "scenarios/run/referee.h"

#include "base/map.h"
#include "base/numbers.h"

#define LEVELS 33

typedef struct sensor {
    gb_range plane[2]; /* A copy, which spares most looks at the script. */
    uint32_t step;
    uint32_t node;
    uint32_t level;
    bool is_filed;
    struct sensor *next; /* In its bucket. */
    struct sensor *previous;
} sensor;

typedef struct referee {
    const gb_script *script;
    size_t axes[2];         /* The plane's dimensions. */
    bool is_plain;          /* The plane is all there is: one topic, and no third dimension. */
    sensor *sensors;        /* By entity. */
    gb_map buckets[LEVELS]; /* To each bucket's first sensor. Level n has sides of 2^n. */
    uint64_t levels_used;   /* A bit for each. */
    size_t *listed_for;     /* By node: the last step that it was listed for, plus 1. */
    gb_relevance *answer;
} referee;

static void choose_axes(referee *ref)
{
    const gb_space *space = &ref->script->space;
    size_t *axes = ref->axes;
    axes[1] = space->dimensions > 1;
    for (size_t d = 2; d < space->dimensions; d++) {
        size_t *smaller = &axes[space->size[axes[1]] < space->size[axes[0]]];
        *smaller = space->size[d] > space->size[*smaller] ? d : *smaller;
    }
    ref->is_plain = space->dimensions <= 2 && ref->script->topics.count == 1;
}

/* By the width before clipping, so that the edges of the space bring no more levels into use. */
static uint32_t level_of(const referee *ref, size_t step)
{
    const gb_range *box = gb_step_ranges(ref->script, step);
    const gb_range one = box[ref->axes[0]];
    const gb_range other = box[ref->axes[1]];
    const uint64_t width = GB_MAX(one.upper - one.lower, other.upper - other.lower) +
                           2 * (uint64_t)ref->script->steps.items[step].reach;
    uint32_t level = 0;
    while (level < LEVELS - 1 && UINT64_C(1) << level < width) {
        level++;
    }
    return level;
}

/* Topics are spread over the keys. Two that meet in a bucket cost only time. */
static uint64_t key_of(const referee *ref, size_t step, uint64_t column, uint64_t line)
{
    return (column << 32 | line) ^
           gb_step_role(ref->script, step)->topic * UINT64_C(0x9e3779b97f4a7c15);
}

static uint64_t home_of(const referee *ref, const sensor *filed)
{
    return key_of(ref, filed->step, (uint64_t)filed->plane[0].lower >> filed->level,
                  (uint64_t)filed->plane[1].lower >> filed->level);
}

static void unfile(referee *ref, sensor *filed)
{
    filed->is_filed = false;
    if (filed->next) {
        filed->next->previous = filed->previous;
    }
    if (filed->previous) {
        filed->previous->next = filed->next;
        return;
    }
    gb_map *buckets = &ref->buckets[filed->level];
    gb_map_entry *bucket = gb_map_find(buckets, home_of(ref, filed));
    bucket->pointer = filed->next;
    if (!filed->next) {
        gb_map_remove(buckets, bucket);
    }
}

static bool file(referee *ref, sensor *moved, size_t step)
{
    const gb_script *script = ref->script;
    *moved = (sensor){.plane = {gb_step_sensed_range(script, step, ref->axes[0]),
                                gb_step_sensed_range(script, step, ref->axes[1])},
                      .step = (uint32_t)step,
                      .node = script->steps.items[step].node,
                      .level = level_of(ref, step),
                      .is_filed = true};
    gb_map_entry *bucket = gb_map_put(&ref->buckets[moved->level], home_of(ref, moved));
    if (!bucket) {
        return false;
    }
    moved->next = bucket->pointer;
    if (moved->next) {
        moved->next->previous = moved;
    }
    bucket->pointer = moved;
    ref->levels_used |= UINT64_C(1) << moved->level;
    return true;
}

static bool follow(referee *ref, size_t number)
{
    const gb_step *step = &ref->script->steps.items[number];
    if (!(step->actions & (GB_STEP_MOVE | GB_STEP_REMOVE)) ||
        !gb_step_role(ref->script, number)->senses) {
        return true;
    }
    sensor *changed = &ref->sensors[step->entity];
    if (changed->is_filed) {
        unfile(ref, changed);
    }
    return step->actions & GB_STEP_REMOVE || file(ref, changed, number);
}

static bool overlap(gb_range one, gb_range other)
{
    return one.lower < other.upper && other.lower < one.upper;
}

static bool list_bucket(referee *ref, const sensor *first, size_t step, const gb_range plane[2])
{
    for (const sensor *other = first; other; other = other->next) {
        if (overlap(other->plane[0], plane[0]) && overlap(other->plane[1], plane[1]) &&
            ref->listed_for[other->node] != step + 1 &&
            (ref->is_plain || gb_step_senses(ref->script, other->step, step))) {
            ref->listed_for[other->node] = step + 1;
            if (!GB_PUSH(&ref->answer->nodes, other->node)) {
                return false;
            }
        }
    }
    return true;
}

static bool list_level(referee *ref, unsigned level, size_t step)
{
    const gb_range *box = gb_step_ranges(ref->script, step);
    const gb_range plane[2] = {box[ref->axes[0]], box[ref->axes[1]]};
    uint64_t first[2];
    uint64_t last[2];
    for (size_t d = 0; d < 2; d++) {
        first[d] =
            (uint64_t)GB_MAX(plane[d].lower + INT64_C(1) - (INT64_C(1) << level), 0) >> level;
        last[d] = (uint64_t)(plane[d].upper - 1) >> level;
    }
    const gb_map *buckets = &ref->buckets[level];
    bool has_memory = true;
    if ((last[0] - first[0] + 1) * (last[1] - first[1] + 1) > buckets->capacity) {
        GB_MAP_EACH (bucket, buckets) { /* For a large update, this is the shorter way. */
            has_memory = has_memory && list_bucket(ref, bucket->pointer, step, plane);
        }
        return has_memory;
    }
    for (uint64_t column = first[0]; column <= last[0]; column++) {
        for (uint64_t line = first[1]; line <= last[1] && has_memory; line++) {
            has_memory = list_bucket(ref, gb_map_pointer(buckets, key_of(ref, step, column, line)),
                                     step, plane);
        }
    }
    return has_memory;
}

static int compare_nodes(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static gb_status list_audience(referee *ref, size_t step, gb_error *err)
{
    gb_relevance *answer = ref->answer;
    size_t first = answer->nodes.count;
    ref->listed_for[ref->script->steps.items[step].node] = step + 1;
    for (uint64_t levels = ref->levels_used; levels; levels &= levels - 1) {
        if (!list_level(ref, (unsigned)__builtin_ctzll(levels), step)) {
            return gb_fail_no_memory(err);
        }
    }
    if (answer->nodes.count > GB_MAX_RELEVANT_PAIRS) {
        return gb_fail(err, GB_ERR_LIMIT,
                       "the trace has more than %d relevant pairs of an update and a node; use a "
                       "shorter trace, a smaller --range or fewer --nodes",
                       GB_MAX_RELEVANT_PAIRS);
    }
    size_t count = answer->nodes.count - first;
    if (count > 0) {
        qsort(answer->nodes.items + first, count, sizeof *answer->nodes.items, compare_nodes);
        answer->ideal_cost += count + 1;
    }
    return GB_OK;
}

static gb_status judge_steps(referee *ref, gb_observer observer, gb_error *err)
{
    const gb_step *steps = ref->script->steps.items;
    size_t count = ref->script->steps.count;
    gb_status status = GB_OK;
    for (size_t step = 0, moved = 0; step < count && status == GB_OK; step++) {
        for (; moved < count && steps[moved].time_ns == steps[step].time_ns; moved++) {
            if (!follow(ref, moved)) {
                return gb_fail_no_memory(err);
            }
        }
        if (steps[step].actions & GB_STEP_SEND) {
            status = list_audience(ref, step, err);
        }
        ref->answer->first_pair[step + 1] = (uint32_t)ref->answer->nodes.count;
        if (status == GB_OK && step % GB_REPORT_EVERY_STEPS == 0) {
            gb_progress progress = {.activity = "Finding who senses whom",
                                    .done = (double)step / (double)count};
            status = gb_observer_report(observer, &progress, err);
        }
    }
    return status;
}

gb_status gb_referee_judge(const gb_script *script, gb_observer observer, gb_relevance *out,
                           gb_error *err)
{
    *out = (gb_relevance){.first_pair = calloc(script->steps.count + 1, sizeof *out->first_pair)};
    referee ref = {.script = script,
                   .sensors = calloc(script->entities.count, sizeof *ref.sensors),
                   .listed_for = calloc(script->nodes.count, sizeof *ref.listed_for),
                   .answer = out};
    choose_axes(&ref);
    gb_status status = out->first_pair && ref.sensors && ref.listed_for
                           ? judge_steps(&ref, observer, err)
                           : gb_fail_no_memory(err);
    for (unsigned level = 0; level < LEVELS; level++) {
        gb_map_free(&ref.buckets[level]);
    }
    free(ref.sensors);
    free(ref.listed_for);
    if (status != GB_OK) {
        gb_relevance_free(out);
    }
    return status;
}

bool gb_relevance_find(const gb_relevance *relevance, size_t step, uint32_t node, size_t *pair)
{
    size_t first = relevance->first_pair[step];
    size_t count = relevance->first_pair[step + 1] - first;
    const uint32_t *nodes = relevance->nodes.items;
    const uint32_t *found =
        count ? bsearch(&node, nodes + first, count, sizeof node, compare_nodes) : NULL;
    *pair = found ? (size_t)(found - nodes) : 0;
    return found != NULL;
}

void gb_relevance_free(gb_relevance *relevance)
{
    free(relevance->first_pair);
    GB_ARRAY_FREE(&relevance->nodes);
    *relevance = (gb_relevance){0};
}
