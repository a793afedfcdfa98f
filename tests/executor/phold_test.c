/* PHOLD on the executor against a plain loop. */
#include <math.h>

#include "base/numbers.h"
#include "base/random.h"
#include "haste.h"
#include "reference.h"
#include "scenarios/phold/phold.h"
#include "support/testing.h"

enum {
    ENTITIES = 64,
    MOST_EVENTS = 16 * ENTITIES
};

typedef struct hop {
    double time;
    uint64_t from;
    uint64_t to;
} hop;

static hop next_hop(const gb_phold *phold, gb_rng *rng, double now, uint64_t from, uint64_t to)
{
    const double delay = phold->lookahead - phold->mean * log(1 - gb_rng_between(rng, 0, 1));
    return (hop){now + delay, from, to};
}

/* Hops with one time and one sender would need an order, but their draws make them differ. */
static outcome run_plainly(const gb_phold *phold, uint64_t seed, double until)
{
    gb_rng rngs[1 + ENTITIES];
    uint64_t chains[1 + ENTITIES];
    hop hops[MOST_EVENTS] = {0};
    size_t count = 0;
    for (uint64_t id = 1; id <= ENTITIES; id++) {
        rngs[id].state = gb_hash(seed, id);
        chains[id] = id;
        for (uint32_t i = 0; i < phold->start_events; i++) {
            hops[count++] = next_hop(phold, &rngs[id], 0, id, id);
        }
    }
    for (outcome out = {.totals.entities = ENTITIES};; out.totals.events++) {
        hop *first = hops;
        for (hop *h = hops; h < hops + count; h++) {
            first = h->time < first->time ? h : first;
        }
        if (first->time >= until) {
            return out;
        }
        const uint64_t id = first->to;
        out.totals.digest += extend_chain(&chains[id], first->time, first->from);
        const bool is_remote = gb_rng_between(&rngs[id], 0, 1) < phold->remote;
        const uint64_t to = is_remote ? 1 + (uint64_t)gb_rng_between(&rngs[id], 0, ENTITIES) : id;
        *first = next_hop(phold, &rngs[id], first->time, id, to);
    }
}

static void compare(gb_phold phold, double until)
{
    phold.entities = ENTITIES;
    for (uint64_t seed = 0; seed < seed_multiplier(); seed++) {
        const trial t = {
            .components = {&gb_phold_component},
            .populations = {POPULATION(.component = "phold", .count = ENTITIES,
                                       .argument = &phold)},
            .lookahead = phold.lookahead,
            .seed = seed,
            .until = until,
        };
        const outcome expected = run_plainly(&phold, seed, until);
        assert_true(expected.totals.events > 1000);
        for (size_t i = 0; i < SETUPS; i++) {
            const outcome actual = run_trial(&t, nth_setup(i));
            assert_same_outcome(&actual, &expected, &t, nth_setup(i));
        }
    }
}

TEST(with_few_events_in_a_lookahead_every_setup_gives_the_plain_result)
{
    compare(gb_phold_defaults(GB_PHOLD_A), 25);
}

TEST(with_many_events_in_a_lookahead_every_setup_gives_the_plain_result)
{
    compare(gb_phold_defaults(GB_PHOLD_B), 20);
}

TEST(with_a_skewed_load_every_setup_gives_the_plain_result)
{
    gb_phold phold = gb_phold_defaults(GB_PHOLD_B);
    phold.start_events = 2;
    phold.remote = 1;
    phold.work_us = 50;
    phold.skew_stay_s = 10;
    compare(phold, 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_few_events_in_a_lookahead_every_setup_gives_the_plain_result),
        cmocka_unit_test(with_many_events_in_a_lookahead_every_setup_gives_the_plain_result),
        cmocka_unit_test(with_a_skewed_load_every_setup_gives_the_plain_result),
    };
    hasten_clock(100);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
