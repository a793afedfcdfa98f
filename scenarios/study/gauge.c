#include "scenarios/study/gauge.h"

#include <math.h>

#include "base/numbers.h"
#include "scenarios/run/onlooker.h"
#include "scenarios/script/stage.h"
#include "scenarios/study/ledger.h"

typedef struct gauge {
    const gb_scenario *scenario;
    const gb_script *script;
    gb_readings *out;
    gb_entity_ledger ledger;
    gb_stage stage;
    uint64_t ideal;
    uint32_t witness; /* The entity whose subscription tells the layout, or GB_NO_ENTITY. */
    uint64_t samples_due;
    size_t samples_a_picture;
    GB_ARRAY(double) bands;
    bool is_short_of_memory;
} gauge;

static size_t pictured_dimensions(const gauge *g)
{
    return GB_MIN(g->script->space.dimensions, GB_PICTURED_DIMENSIONS);
}

static gb_coverage coverage_of(const gauge *g, const gb_netsim *net, uint32_t entity)
{
    const gb_lodging *lodging = &g->ledger.lodgings[entity];
    return lodging->core ? gb_core_coverage(lodging->core, gb_netsim_now_ns(net), lodging->slot)
                         : (gb_coverage){.by = GB_COVERED_OTHERWISE};
}

static void playing(void *context, size_t step)
{
    gauge *g = context;
    const gb_step *played = &g->script->steps.items[step];
    g->ledger.playing = played->actions & GB_STEP_OF_ENTITY ? played->entity : GB_NO_ENTITY;
}

static bool has_witness(const gauge *g)
{
    return g->witness != GB_NO_ENTITY && g->ledger.lodgings[g->witness].core;
}

/* Entities are numbered as they appear. A newcomer would tell of a layout that is long gone. */
static void choose_witness(gauge *g)
{
    for (uint32_t entity = 0; entity < g->script->entities.count && !has_witness(g); entity++) {
        g->witness = entity;
    }
}

static void follow_layout(gauge *g, const gb_netsim *net, uint64_t time_ns)
{
    const size_t count = g->out->layouts.count;
    if (!has_witness(g) || count == GB_MAX_LAYOUTS) {
        return;
    }
    const gb_coverage now = coverage_of(g, net, g->witness);
    const gb_layout_change *known = g->out->layouts.items;
    if (count == 0 || known[count - 1].by != now.by ||
        !gb_scale_equals(&known[count - 1].cells, &now.cells)) {
        const gb_layout_change change = {time_ns, now.by, now.cells};
        g->is_short_of_memory |= !GB_PUSH(&g->out->layouts, change);
    }
}

/* Leaves out edges that the space has clipped. Not a number if that is all of them. */
static double mean_margin(const gauge *g, uint32_t step, const gb_box *band)
{
    double sum = 0;
    unsigned edges = 0;
    for (size_t d = 0; d < pictured_dimensions(g); d++) {
        const gb_range sensed = gb_step_sensed_range(g->script, step, d);
        if (band->range[d].lower > 0) {
            sum += (double)sensed.lower - band->range[d].lower;
            edges++;
        }
        if (band->range[d].upper < g->script->space.size[d]) {
            sum += (double)band->range[d].upper - sensed.upper;
            edges++;
        }
    }
    return edges > 0 ? sum / edges : NAN;
}

static int compare_numbers(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double band_at(const gauge *g, double share)
{
    return g->bands.count > 0 ? g->bands.items[lround(share * (double)(g->bands.count - 1))] : NAN;
}

static void take_sample(gauge *g, const gb_netsim *net, uint64_t time_ns)
{
    g->bands.count = 0;
    for (uint32_t entity = 0; entity < g->script->entities.count; entity++) {
        const gb_coverage coverage = coverage_of(g, net, entity);
        const uint32_t step = g->stage.latest[entity];
        bool has_band = coverage.by == GB_COVERED_BY_BAND && !gb_box_is_none(&coverage.box);
        double margin = has_band && step != GB_NO_STEP ? mean_margin(g, step, &coverage.box) : NAN;
        g->is_short_of_memory |= !isnan(margin) && !GB_PUSH(&g->bands, margin);
    }
    if (g->bands.count > 0) {
        qsort(g->bands.items, g->bands.count, sizeof *g->bands.items, compare_numbers);
    }
    const gb_netsim_counters *carried = gb_netsim_get_counters(net);
    const uint64_t messages = carried->datagrams_sent + carried->datagrams_received +
                              carried->writes_sent + carried->writes_received;
    const gb_sample sample = {.time_ns = time_ns,
                              .spent = {.data = g->ledger.data,
                                        .control = messages - g->ledger.data,
                                        .memberships = carried->joins + carried->leaves,
                                        .ideal = g->ideal},
                              .narrow_band = band_at(g, 0.1),
                              .median_band = band_at(g, 0.5),
                              .wide_band = band_at(g, 0.9)};
    g->is_short_of_memory |= !GB_PUSH(&g->out->samples, sample);
}

static void flatten(const gauge *g, const gb_box *box, gb_range *out)
{
    for (size_t d = 0; d < GB_PICTURED_DIMENSIONS && !gb_box_is_none(box); d++) {
        out[d] = d < pictured_dimensions(g) ? box->range[d] : (gb_range){0, 1};
    }
}

static gb_pose pose_of(const gauge *g, const gb_netsim *net, uint32_t entity)
{
    gb_pose pose = {0};
    const uint32_t step = g->stage.latest[entity];
    const gb_role *role = &g->script->roles.items[entity];
    if (step != GB_NO_STEP && role->sends) {
        const gb_box box = gb_step_box(g->script, step);
        flatten(g, &box, pose.sends);
    }
    if (step != GB_NO_STEP && role->senses) {
        const gb_box box = gb_step_sensed_box(g->script, step);
        const gb_coverage coverage = coverage_of(g, net, entity);
        flatten(g, &box, pose.senses);
        flatten(g, &coverage.box, pose.covers);
    }
    return pose;
}

static void take_picture(gauge *g, const gb_netsim *net, uint64_t time_ns)
{
    const gb_picture picture = {time_ns, has_witness(g) ? coverage_of(g, net, g->witness).by
                                                        : GB_COVERED_OTHERWISE};
    g->is_short_of_memory |= !GB_PUSH(&g->out->pictures, picture);
    GB_EACH (const uint32_t, entity, &g->out->cast) {
        g->is_short_of_memory |= !GB_PUSH(&g->out->poses, pose_of(g, net, *entity));
    }
}

static void count_ideal(gauge *g, size_t steps)
{
    const uint32_t *first_pair = g->scenario->relevance.first_pair;
    for (size_t step = g->stage.steps_played; step < steps; step++) {
        const uint64_t pairs = first_pair[step + 1] - first_pair[step];
        if (pairs > 0) {
            g->ideal += pairs + 1;
            g->out->entities.items[g->script->steps.items[step].entity].ideal += pairs + 1;
        }
    }
}

/* Samples are taken after instants, and not at set times, since stopping the network in between
 * could change the run. */
static void played(void *context, const gb_netsim *net, size_t steps)
{
    gauge *g = context;
    g->ledger.playing = GB_NO_ENTITY;
    count_ideal(g, steps);
    gb_stage_play_steps(&g->stage, steps);

    const uint64_t time_ns = g->script->steps.items[steps - 1].time_ns;
    const uint64_t interval_ns = gb_script_span_ns(g->script) / (GB_MAX_SAMPLES - 1) + 1;
    const bool is_last = steps == g->script->steps.count;
    const bool is_due = is_last || time_ns / interval_ns >= g->samples_due;
    if (is_due) {
        choose_witness(g);
    }
    follow_layout(g, net, time_ns);
    if (is_due) {
        if (is_last || g->out->samples.count % g->samples_a_picture == 0) {
            take_picture(g, net, time_ns);
        }
        take_sample(g, net, time_ns);
        g->samples_due = time_ns / interval_ns + 1;
    }
}

static bool prepare(gauge *g)
{
    const size_t entities = g->script->entities.count;
    const size_t cast = GB_MIN(entities, GB_MAX_PICTURED_ENTITIES);
    for (size_t place = 0; place < cast; place++) {
        if (!GB_PUSH(&g->out->cast, (uint32_t)(place * entities / cast))) {
            return false;
        }
    }
    const size_t gaps = GB_MAX_POSES / GB_MAX(cast, 1) - 1;
    g->samples_a_picture = (GB_MAX_SAMPLES - 2) / gaps + 1;
    return GB_EXTEND(&g->out->entities, entities) && gb_stage_init(g->script, &g->stage) &&
           gb_entity_ledger_init(&g->ledger, g->out->entities.items, entities);
}

gb_status gb_run_gauged(const gb_scenario *scenario, const gb_run_options *options,
                        gb_run_result *out, gb_readings *readings, gb_error *err)
{
    *readings = (gb_readings){0};
    gauge g = {
        .scenario = scenario, .script = scenario->script, .out = readings, .witness = GB_NO_ENTITY};
    const gb_onlooker onlooker = {
        .context = &g, .probe = &g.ledger.probe, .playing = playing, .played = played};
    gb_run_options gauged = *options;
    gauged.onlooker = &onlooker;
    gb_status status = prepare(&g) ? gb_run(scenario, &gauged, out, err) : gb_fail_no_memory(err);
    if (status == GB_OK && (g.is_short_of_memory || g.ledger.is_short_of_memory)) {
        status = gb_fail_no_memory(err);
    }
    gb_entity_ledger_free(&g.ledger);
    gb_stage_free(&g.stage);
    GB_ARRAY_FREE(&g.bands);
    return status;
}

void gb_readings_free(gb_readings *readings)
{
    GB_ARRAY_FREE(&readings->samples);
    GB_ARRAY_FREE(&readings->layouts);
    GB_ARRAY_FREE(&readings->entities);
    GB_ARRAY_FREE(&readings->cast);
    GB_ARRAY_FREE(&readings->pictures);
    GB_ARRAY_FREE(&readings->poses);
}
