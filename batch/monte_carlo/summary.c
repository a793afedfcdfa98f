#include "batch/monte_carlo/summary.h"

#include "base/numbers.h"

enum {
    BY_SAMPLE,
    BY_SEED
};

typedef struct work {
    gb_batch_summary *summary;
    const gb_design *design;
    gb_estimator estimator;
    uint32_t *done; /* The runs, in order. */
    size_t done_count;
    uint32_t *members; /* Room for as many, and so have the next two. */
    uint8_t *level_of;
    gb_datum *data;
} work;

/* Which runs to take together. */
typedef struct selection {
    const uint32_t *runs;
    size_t count;
    bool has_drawn_samples; /* Which samples it has is itself a matter of chance. */
    bool is_paired;         /* Each value is taken less that of sample 0 with the same seed. */
} selection;

static size_t gather(const work *w, selection chosen, const gb_result_column *column)
{
    const uint32_t pairs = gb_design_first_run(w->design, 1);
    size_t count = 0;
    for (size_t i = 0; i < chosen.count; i++) {
        const uint32_t run = chosen.runs[i];
        const uint32_t seed = gb_design_seed_index(w->design, run);
        double value = gb_result_of_run(column, run);
        if (chosen.is_paired) {
            value -= seed < pairs ? gb_result_of_run(column, seed) : (double)NAN;
        }
        if (isfinite(value)) {
            w->data[count++] = (gb_datum){
                value, {[BY_SAMPLE] = gb_design_sample(w->design, run), [BY_SEED] = seed}};
        }
    }
    return count;
}

static gb_estimate *estimate_all(work *w, selection chosen)
{
    const bool is_repeated = w->design->most_repeats > 1;
    const bool is_clustered[] = {[BY_SAMPLE] = is_repeated && chosen.has_drawn_samples,
                                 [BY_SEED] = is_repeated && w->design->shares_seeds};
    gb_estimate *estimates = calloc(w->summary->result_count + 1, sizeof *estimates);
    for (size_t i = 0; estimates && i < w->summary->result_count; i++) {
        const size_t count = gather(w, chosen, &w->summary->results->columns.items[i]);
        estimates[i] = gb_estimate_mean(&w->estimator, w->data, count, is_clustered);
    }
    return estimates;
}

static bool summarise_samples(work *w)
{
    const gb_design *design = w->design;
    const bool differ = design->table.lines.count > 0 || gb_design_drawn(design) > 0;
    if (!differ || design->samples == 1 || design->most_repeats == 1) {
        return true;
    }
    const uint32_t samples = GB_MIN(design->samples, GB_SUMMARY_MAX_SAMPLES);
    if (!GB_EXTEND(&w->summary->samples, samples)) {
        return false;
    }
    size_t next = 0;
    for (uint32_t number = 0; number < samples; number++) {
        selection own = {.runs = w->done + next};
        const uint32_t end = gb_design_first_run(design, number + 1);
        for (; next < w->done_count && w->done[next] < end; next++) {
            own.count++;
        }
        gb_sample_summary *sample = &w->summary->samples.items[number];
        sample->runs = (uint32_t)own.count;
        sample->means = estimate_all(w, own);
        own.is_paired = design->shares_seeds && number > 0;
        sample->differences = own.is_paired ? estimate_all(w, own) : NULL;
        if (!sample->means || (own.is_paired && !sample->differences)) {
            return false;
        }
    }
    return true;
}

static bool estimate_levels(work *w, gb_breakdown *breakdown)
{
    const gb_grouping *grouping = &breakdown->grouping;
    breakdown->repeats_samples =
        !grouping->is_binned && grouping->count == w->design->samples &&
        w->summary->samples.count > 0 &&
        gb_design_variation(w->design, grouping->parameter) != GB_VARIES_BY_SEED;
    /* A level with one value takes the chance out of its own parameter. */
    const size_t pinned = !grouping->is_binned;
    selection own = {.runs = w->members,
                     .has_drawn_samples =
                         gb_design_drawn(w->design) > pinned && !breakdown->repeats_samples};
    for (size_t level = 0; level < grouping->count; level++) {
        own.count = 0;
        for (size_t i = 0; i < w->done_count; i++) {
            if (w->level_of[i] == level) {
                w->members[own.count++] = w->done[i];
            }
        }
        breakdown->means[level] = estimate_all(w, own);
        if (!breakdown->means[level]) {
            return false;
        }
    }
    return true;
}

static bool break_down(work *w, size_t parameter)
{
    gb_batch_summary *summary = w->summary;
    gb_breakdown next = {0};
    const bool is_grouped =
        gb_group_runs(w->design, parameter, w->done, w->done_count, w->level_of, &next.grouping);
    if (is_grouped && next.grouping.count > 1 && GB_PUSH(&summary->breakdowns, next)) {
        return estimate_levels(w, &summary->breakdowns.items[summary->breakdowns.count - 1]);
    }
    const bool is_needless = is_grouped && next.grouping.count < 2;
    gb_grouping_free(&next.grouping);
    return is_needless;
}

/* The largest share of a result's variance that one parameter's levels explain. */
static double explained_share(const gb_batch_summary *summary, size_t result)
{
    const gb_estimate *whole = &summary->means[result];
    double most = 0;
    GB_EACH (const gb_breakdown, breakdown, &summary->breakdowns) {
        double squares = 0;
        for (size_t level = 0; level < breakdown->grouping.count; level++) {
            const gb_estimate *part = &breakdown->means[level][result];
            const double distance = (part->mean - whole->mean) / whole->deviation;
            squares += part->count > 0 ? (double)part->count * distance * distance : 0;
        }
        most = fmax(most, squares / (double)(whole->count - 1));
    }
    return most;
}

static bool echoes_input(const gb_design *design, const char *name)
{
    GB_EACH (const char *const, parameter, &design->names) {
        if (strcmp(*parameter, name) == 0) {
            return true;
        }
    }
    return strcmp(name, "seed") == 0 || strcmp(name, "run") == 0;
}

static bool rank_results(gb_batch_summary *summary)
{
    double shares[GB_SUMMARY_MAX_RESULTS];
    for (size_t result = 0; result < summary->result_count; result++) {
        if (!(summary->means[result].deviation > 0) ||
            echoes_input(summary->design, summary->results->columns.items[result].name)) {
            continue;
        }
        shares[result] = explained_share(summary, result);
        size_t place = summary->ranking.count;
        if (!GB_PUSH(&summary->ranking, result)) {
            return false;
        }
        size_t *ranked = summary->ranking.items;
        for (; place > 0 && shares[ranked[place - 1]] < shares[result]; place--) {
            ranked[place] = ranked[place - 1];
        }
        ranked[place] = result;
    }
    return true;
}

static bool summarise(work *w)
{
    gb_batch_summary *summary = w->summary;
    const gb_design *design = w->design;
    for (uint32_t run = 0; run < design->runs; run++) {
        if (gb_state_of_run(summary->results, run) == GB_RUN_DONE) {
            w->done[w->done_count++] = run;
        }
    }
    const bool has_drawn_samples = design->samples > 1 && gb_design_drawn(design) > 0;
    summary->means = estimate_all(w, (selection){.runs = w->done,
                                                 .count = w->done_count,
                                                 .has_drawn_samples = has_drawn_samples});
    bool has_room = summary->means && summarise_samples(w);
    for (size_t i = 0; i < design->names.count && has_room; i++) {
        if (gb_design_variation(design, i) != GB_VARIES_NOT &&
            summary->breakdowns.count < GB_SUMMARY_MAX_PARAMS) {
            has_room = break_down(w, i);
        }
    }
    return has_room && rank_results(summary);
}

gb_status gb_batch_summarise(const gb_design *design, const gb_batch_results *results,
                             double confidence, gb_batch_summary *out, gb_error *err)
{
    *out =
        (gb_batch_summary){.design = design,
                           .results = results,
                           .confidence = confidence,
                           .result_count = GB_MIN(results->columns.count, GB_SUMMARY_MAX_RESULTS)};
    work w = {.summary = out,
              .design = design,
              .done = calloc(design->runs, sizeof *w.done),
              .members = calloc(design->runs, sizeof *w.members),
              .level_of = calloc(design->runs, sizeof *w.level_of),
              .data = calloc(design->runs, sizeof *w.data)};
    const bool is_done = gb_estimator_open(&w.estimator, confidence,
                                           GB_MAX(design->samples, design->most_repeats)) &&
                         w.done && w.members && w.level_of && w.data && summarise(&w);
    gb_estimator_close(&w.estimator);
    free(w.done);
    free(w.members);
    free(w.level_of);
    free(w.data);
    return is_done ? GB_OK : gb_fail_no_memory(err);
}

void gb_batch_summary_free(gb_batch_summary *summary)
{
    GB_EACH (gb_breakdown, breakdown, &summary->breakdowns) {
        for (size_t level = 0; level < breakdown->grouping.count; level++) {
            free(breakdown->means[level]);
        }
        gb_grouping_free(&breakdown->grouping);
    }
    GB_EACH (gb_sample_summary, sample, &summary->samples) {
        free(sample->means);
        free(sample->differences);
    }
    free(summary->means);
    GB_ARRAY_FREE(&summary->breakdowns);
    GB_ARRAY_FREE(&summary->samples);
    GB_ARRAY_FREE(&summary->ranking);
}

static bool is_first_in_list(const char *name, const char *list)
{
    const size_t size = strlen(name);
    return strncmp(list, name, size) == 0 && (!list[size] || list[size] == ',');
}

/* Where the list's first name starts, or NULL at its end. */
static const char *start_of_list(const char *list)
{
    list += strspn(list, ", ");
    return *list ? list : NULL;
}

static const char *rest_of_list(const char *list)
{
    return start_of_list(list + strcspn(list, ","));
}

static bool is_listed(const char *name, const char *list)
{
    const char *at = start_of_list(list);
    while (at && !is_first_in_list(name, at)) {
        at = rest_of_list(at);
    }
    return at != NULL;
}

const char *gb_first_unknown_result(const gb_batch_summary *summary, const char *names)
{
    for (const char *at = start_of_list(names); at; at = rest_of_list(at)) {
        bool is_known = false;
        for (size_t result = 0; result < summary->result_count; result++) {
            is_known |= is_first_in_list(summary->results->columns.items[result].name, at);
        }
        if (!is_known) {
            return at;
        }
    }
    return NULL;
}

size_t gb_choose_results(const gb_batch_summary *summary, const char *names, size_t most,
                         size_t chosen[GB_SUMMARY_MAX_RESULTS])
{
    size_t count = 0;
    for (size_t result = 0; result < summary->result_count; result++) {
        bool is_chosen = names && is_listed(summary->results->columns.items[result].name, names);
        for (size_t i = 0; !names && i < GB_MIN(most, summary->ranking.count); i++) {
            is_chosen |= summary->ranking.items[i] == result;
        }
        if (is_chosen) {
            chosen[count++] = result;
        }
    }
    return count;
}
