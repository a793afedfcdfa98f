/* The Time Warp helper, beside conservative federates, against a sequential run. GUARDBAND_SEEDS
 * multiplies the runs, and GUARDBAND_SCHEDULE=N plays just one. */
#include <inttypes.h>
#include <stdio.h>

#include "base/numbers.h"
#include "phold.h"
#include "stage.h"
#include "support/testing.h"

#define PATIENCE_NS (60 * GB_SECOND) /* With no event committed anywhere. */

enum {
    USUAL_RUNS = 24,
    LAST_TICK = 300
};

typedef struct run run;

typedef struct process {
    run *r;
    unsigned number;
    gb_federate *self;
    gb_region_handle addresses[MOST_PROCESSES];
    gb_object_instance_handle instance;
    uint64_t state;
    size_t committed;
    bool is_done;

    gb_time_warp *warp; /* NULL for one that is conservative. */
    unsigned optimism_ticks, save_interval;
    size_t saved, most_saved;
    unsigned stop_tick; /* For now. */

    job_list jobs;
    bool is_waiting;
    double time;
} process;

struct run {
    gb_rng rng;
    stage s;
    phold model;
    outcome_list expected[MOST_PROCESSES];
    process processes[MOST_PROCESSES];
    uint64_t headway_ns;
    gb_error offence;
};

static void expect(const process *p, bool holds, const char *otherwise)
{
    if (!holds && !p->r->offence.message[0]) {
        snprintf(p->r->offence.message, sizeof p->r->offence.message, "f%u at event %zu: %.200s",
                 p->number, p->committed, otherwise);
    }
}

static gb_time time_of(const process *p, unsigned ticks)
{
    return stage_time(&p->r->s, ticks * p->r->model.tick);
}

static void commit(void *context, gb_time time, gb_bytes output)
{
    process *p = context;
    const outcome_list *expected = &p->r->expected[p->number];
    expect(p,
           p->committed < expected->count && output.size == sizeof p->state &&
               expected->items[p->committed].time == time_value(time) &&
               memcmp(&expected->items[p->committed].state, output.data, output.size) == 0,
           "the output is not the sequential run's");
    p->committed++;
    p->r->headway_ns = gb_netsim_now_ns(p->r->s.net);
}

/* A message's tag is the whole job, which begins with its own. */
static gb_status pass_on(process *p, const job *next, gb_error *err)
{
    const stage *s = &p->r->s;
    const gb_bytes tag = {next, sizeof *next};
    const gb_time time = time_of(p, next->ticks);
    const gb_attribute_value value = {s->place, "p", 1};
    const gb_region_handle *address = &p->addresses[next->process];
    if (next->process == p->number) {
        return p->warp                    ? gb_time_warp_schedule(p->warp, time, &tag, &tag, err)
               : GB_PUSH(&p->jobs, *next) ? GB_OK
                                          : GB_ERR_NO_MEMORY;
    }
    if (next->by == UPDATE) {
        return p->warp ? gb_time_warp_update(p->warp, p->instance, &value, 1, &tag, time, err)
                       : gb_update_attribute_values_at(p->self, p->instance, &value, 1, &tag, time,
                                                       NULL, err);
    }
    if (p->warp) {
        return gb_time_warp_send(p->warp, s->ping, NULL, 0, address, next->by == LETTER, &tag, time,
                                 err);
    }
    return next->by == LETTER
               ? gb_send_interaction_with_regions_at(p->self, s->ping, NULL, 0, address, 1, &tag,
                                                     time, NULL, err)
               : gb_send_interaction_at(p->self, s->ping, NULL, 0, &tag, time, NULL, err);
}

static void do_job(process *p, const job *now)
{
    job next;
    gb_error err;
    if (phold_handle(&p->r->model, p->number, &p->state, now, &next)) {
        expect(p, pass_on(p, &next, &err) == GB_OK, err.message);
    }
}

static job job_in(gb_bytes tag)
{
    job found;
    require(tag.size == sizeof found);
    memcpy(&found, tag.data, sizeof found);
    return found;
}

static void handle(void *context, gb_time_warp *warp, const gb_warp_event *event)
{
    process *p = context;
    const job now = job_in(event->tag);
    const bool is_own = !event->reflection && !event->interaction;
    expect(p, time_value(event->time) == time_value(time_of(p, now.ticks)), "the time is wrong");
    expect(p, (event->reflection != NULL) == (now.by == UPDATE), "the kind of event is wrong");
    expect(p, !is_own || job_in(event->data).ticks == now.ticks, "the data is wrong");
    expect(p, now.ticks <= p->stop_tick, "an event ran beyond the end");

    /* No time is certain past an event that is still to be committed. */
    const outcome_list *expected = &p->r->expected[p->number];
    expect(p,
           p->committed >= expected->count ||
               time_value(event->time) <=
                   expected->items[p->committed].time + time_value(time_of(p, p->optimism_ticks)),
           "an event ran beyond the optimism");
    do_job(p, &now);
    assert_ok(gb_time_warp_output(warp, &p->state, sizeof p->state, NULL));
}

static void *save(void *context)
{
    process *p = context;
    uint64_t *saved = malloc(sizeof *saved);
    require(saved);
    *saved = p->state;
    p->saved++;
    p->most_saved = GB_MAX(p->most_saved, p->saved);
    return saved;
}

static void restore(void *context, const void *saved)
{
    ((process *)context)->state = *(const uint64_t *)saved;
}

static void discard(void *context, void *saved)
{
    ((process *)context)->saved--;
    free(saved);
}

static void take_message(process *p, gb_bytes tag)
{
    expect(p, !p->warp, "a message went past the helper");
    require(GB_PUSH(&p->jobs, job_in(tag)));
}

static void reflect(void *context, const gb_reflection *reflection)
{
    take_message(context, reflection->tag);
}

static void receive(void *context, const gb_interaction *interaction)
{
    take_message(context, interaction->tag);
}

static void grant(void *context, gb_time time)
{
    process *p = context;
    p->is_waiting = false;
    p->time = time_value(time);
}

static void take_back(void *context, const gb_retraction_handle *retraction)
{
    (void)retraction;
    expect(context, false, "the model was asked to retract");
}

static const gb_callbacks callbacks = {.struct_size = sizeof callbacks,
                                       .reflect_attribute_values = reflect,
                                       .receive_interaction = receive,
                                       .time_advance_grant = grant,
                                       .request_retraction = take_back};

static void step_conservatively(process *p)
{
    if (p->is_waiting) {
        gb_evoke_multiple_callbacks(p->self, 0, GB_WAIT_FOREVER, NULL);
        return;
    }
    const size_t first = p->jobs.count > 0 ? first_job(&p->jobs) : 0;
    const unsigned ticks = p->jobs.count > 0 ? p->jobs.items[first].ticks : LAST_TICK + 1;
    if (time_value(time_of(p, ticks)) <= p->time) {
        const job now = p->jobs.items[first];
        GB_SWAP_REMOVE(&p->jobs, first);
        do_job(p, &now);
        commit(p, time_of(p, ticks), (gb_bytes){&p->state, sizeof p->state});
    } else if (p->time == time_value(time_of(p, LAST_TICK))) {
        p->is_done = true;
    } else {
        assert_ok(gb_next_message_request(p->self, time_of(p, GB_MIN(ticks, LAST_TICK)), NULL));
        p->is_waiting = true;
    }
}

static void step_optimistically(process *p)
{
    gb_error err;
    bool is_done = false;
    const gb_status status =
        gb_time_warp_step(p->warp, time_of(p, p->stop_tick), 0, &is_done, &err);
    expect(p, status == GB_OK || status == GB_TIMEOUT, err.message);
    p->is_done = is_done && p->stop_tick == LAST_TICK;
    p->stop_tick = is_done ? LAST_TICK : p->stop_tick;
}

static void evoke_for_a_while(run *r)
{
    stage_run(&r->s, 5 * GB_SECOND);
    for (unsigned i = 0; i < r->model.processes; i++) {
        gb_evoke_multiple_callbacks(r->processes[i].self, 0, GB_WAIT_FOREVER, NULL);
    }
}

static void join(run *r, unsigned number, gb_rti *rti)
{
    const stage *s = &r->s;
    process *p = &r->processes[number];
    *p = (process){r, number, .time = NO_TIME};
    p->self = stage_join(&r->s, rti, number, &callbacks, p);
    for (unsigned i = 0; i < r->model.processes; i++) {
        p->addresses[i] = stage_create_region(s, p->self, (square){1500 * i, 1500 * i, 100});
    }
    assert_ok(gb_subscribe_interaction_class_with_regions(p->self, s->ping, &p->addresses[number],
                                                          1, GB_ACTIVE, NULL));
    assert_ok(
        gb_subscribe_object_class_attributes(p->self, s->thing, &s->place, 1, GB_ACTIVE, NULL));
    assert_ok(gb_register_object_instance(p->self, s->thing, NULL, &p->instance, NULL));
    assert_ok(gb_enable_time_regulation(p->self, time_of(p, r->model.lookahead_ticks), NULL));
}

static void start(run *r, process *p, bool is_optimistic)
{
    if (is_optimistic) {
        p->optimism_ticks = (unsigned[]){0, 3, 10, 25}[below(&r->rng, 4)];
        p->save_interval = chance(&r->rng, 50) ? 1 : 2 + below(&r->rng, 8);
        p->stop_tick = chance(&r->rng, 50) ? LAST_TICK : below(&r->rng, LAST_TICK);
        const gb_time_warp_options options = {.struct_size = sizeof options,
                                              .context = p,
                                              .handle = handle,
                                              .save = save,
                                              .restore = restore,
                                              .discard = discard,
                                              .commit = commit,
                                              .optimism = time_of(p, p->optimism_ticks),
                                              .save_interval = p->save_interval};
        assert_ok(gb_time_warp_create(p->self, &options, &p->warp, NULL));
    }
    for (unsigned i = 0; i < r->model.population; i++) {
        const job first = phold_first_job(&r->model, p->number, i);
        assert_ok(pass_on(p, &first, NULL));
    }
}

static void set_up(run *r, uint64_t seed)
{
    const setting set = draw_setting(&r->rng);
    stage_open(&r->s, &set);
    r->model = (phold){seed, .tick = set.time_type == GB_INTEGER64_TIME ? 1 : 0.25,
                       .last_tick = LAST_TICK};
    r->model.processes = 2 + below(&r->rng, MOST_PROCESSES - 1);
    r->model.population = 1 + below(&r->rng, 4);
    r->model.lookahead_ticks = chance(&r->rng, 50) ? 0 : 1 + below(&r->rng, 3);
    phold_run_in_sequence(&r->model, r->expected);

    gb_rti *rti = NULL;
    for (unsigned i = 0; i < r->model.processes; i++) {
        rti = rti && chance(&r->rng, 25) ? rti : stage_connect(&r->s, NULL);
        join(r, i, rti);
    }
    evoke_for_a_while(r);
    for (unsigned i = 0; i < r->model.processes; i++) {
        assert_ok(gb_enable_time_constrained(r->processes[i].self, NULL));
    }
    evoke_for_a_while(r);
    const unsigned conservatives = chance(&r->rng, 50) ? 0 : 40;
    for (unsigned i = 0; i < r->model.processes; i++) {
        start(r, &r->processes[i], i == 0 || !chance(&r->rng, conservatives));
    }
    r->headway_ns = gb_netsim_now_ns(r->s.net);
}

/* Whether any process is still at work. One that is done resigns, so that it holds up nobody. */
static bool take_turns(run *r, gb_time_warp_counters *sum)
{
    bool is_any_left = false;
    for (process *p = r->processes; p < r->processes + r->model.processes; p++) {
        for (unsigned left = below(&r->rng, 12); left > 0 && !p->is_done; left--) {
            (p->warp ? step_optimistically : step_conservatively)(p);
        }
        if (p->is_done && p->warp) {
            const gb_time_warp_counters *own = gb_time_warp_get_counters(p->warp);
            expect(p, own->committed == p->committed && own->executed >= own->committed,
                   "the counters are wrong");
            sum->executed += own->executed;
            sum->committed += own->committed;
            sum->rollbacks += own->rollbacks;
            sum->retractions += own->retractions;
            gb_time_warp_destroy(p->warp);
            p->warp = NULL;
        }
        if (p->is_done && p->self) {
            assert_ok(gb_resign_federation_execution(p->self, GB_UNCONDITIONALLY_DIVEST_ATTRIBUTES,
                                                     NULL));
            p->self = NULL;
        }
        is_any_left |= !p->is_done;
        expect(p, p->is_done || gb_netsim_now_ns(r->s.net) < r->headway_ns + PATIENCE_NS,
               "the run is stuck");
    }
    return is_any_left;
}

static bool passes(uint64_t seed, gb_time_warp_counters *sum)
{
    run r = {.rng = {gb_hash(seed, 2)}};
    set_up(&r, seed);
    while (take_turns(&r, sum) && !r.offence.message[0]) {
        stage_run(&r.s, below(&r.rng, 2 * GB_MILLISECOND));
    }
    for (process *p = r.processes; p < r.processes + r.model.processes; p++) {
        gb_time_warp_destroy(p->warp);
        expect(p, p->committed == r.expected[p->number].count, "events are missing");
        expect(p, p->saved == 0, "a saved state was not discarded");
        /* The optimism is a twelfth of the run at most. */
        expect(p, p->most_saved <= 4 + p->committed / 3 / GB_MAX(p->save_interval, 1),
               "saved states piled up");
        GB_ARRAY_FREE(&p->jobs);
        GB_ARRAY_FREE(&r.expected[p->number]);
    }
    if (r.offence.message[0]) {
        char text[160];
        describe_setting(&r.s.set, text, sizeof text);
        print_error("seed %" PRIu64 " (%s): %s\n  repeat with GUARDBAND_SCHEDULE=%" PRIu64
                    " " GB_BUILD_DIR "/tests/time_warp_test\n",
                    seed, text, r.offence.message, seed);
    }
    stage_close(&r.s);
    return !r.offence.message[0];
}

TEST(what_is_committed_is_what_a_sequential_run_gives)
{
    const uint64_t count = USUAL_RUNS * seed_multiplier();
    gb_time_warp_counters sum = {0};
    uint64_t failures = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        failures += !passes(seed, &sum);
    }
    print_message("%" PRIu64 " runs, of which %" PRIu64 " failed: %" PRIu64 " events run, %" PRIu64
                  " committed, %" PRIu64 " rollbacks, %" PRIu64 " retractions\n",
                  count, failures, sum.executed, sum.committed, sum.rollbacks, sum.retractions);
    assert_int_equal(failures, 0);
    assert_true(sum.rollbacks > count && sum.retractions > count);
}

int main(void)
{
    const char *chosen = getenv("GUARDBAND_SCHEDULE");
    if (chosen) {
        gb_time_warp_counters sum = {0};
        return passes(strtoull(chosen, NULL, 10), &sum) ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_committed_is_what_a_sequential_run_gives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
