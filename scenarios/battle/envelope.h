/* A tank's envelope: a square that holds all that can reach it, although the square follows it only
 * now and then, and late. */
#ifndef GB_SCENARIOS_BATTLE_ENVELOPE_H
#define GB_SCENARIOS_BATTLE_ENVELOPE_H

#include "guardband/space.h"
#include "scenarios/battle/model/model.h"

#define GB_DIMENSION_UNITS 65536 /* Across the field, whatever its size. */

/* It stays put until its tank has gone a tenth of its reach, which spares most changes. */
static inline int64_t gb_slack_of(const gb_rules *rules, uint32_t tank)
{
    return gb_reach_of(rules, tank) / 10;
}

static inline bool gb_has_strayed(const gb_rules *rules, gb_vector centre, const gb_deed *deed)
{
    return gb_distance(centre, deed->at) >= gb_slack_of(rules, deed->tank);
}

/* Half its side, if it must serve for so long after a deed at which the tank had not strayed. */
static inline int64_t gb_envelope_reach(const gb_rules *rules, const gb_fighter *tank,
                                        int64_t age_ms)
{
    return gb_reach_of(rules, tank->number) + gb_slack_of(rules, tank->number) +
           tank->speed * age_ms / 1000 + GB_METRE;
}

static inline uint32_t gb_to_units(const gb_rules *rules, int64_t length)
{
    return (uint32_t)((uint64_t)GB_CLAMP(length, 0, (int64_t)rules->field) * GB_DIMENSION_UNITS /
                      (rules->field + UINT64_C(1)));
}

static inline gb_range gb_range_around(const gb_rules *rules, int64_t coordinate, int64_t reach)
{
    return (gb_range){gb_to_units(rules, coordinate - reach),
                      gb_to_units(rules, coordinate + reach) + 1};
}

#endif
