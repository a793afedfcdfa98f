/* The fight in a plain loop with no RTI, as the answer to test against. */
#ifndef GB_TESTS_SCENARIOS_FIGHTS_H
#define GB_TESTS_SCENARIOS_FIGHTS_H

#include "scenarios/battle/orders.h"
#include "scenarios/battle/wage.h"

gb_battle skirmish(uint64_t seed);
gb_fight fight_of(const gb_battle *battle, const gb_fight_orders *orders);

/* With a network to fight it on. Fast tanks with short sight strain the envelopes, and equal
 * periods make ties. */
gb_fight draw_fight(uint64_t seed, gb_time_mode mode, gb_run_options *options);

/* The caller frees the chronicle. */
gb_chronicle fight_plainly(const gb_fight *fight);

gb_fight_effort assert_as_in_a_plain_loop(const gb_fight *fight, const gb_run_options *options);

#endif
