#include "scenarios/battle/fight.h"

uint64_t gb_fight_fingerprint(const gb_fight *fight)
{
    const gb_rules *rules = &fight->rules;
    uint64_t hash = rules->seed;
    for (const gb_force *force = rules->forces; force < rules->forces + GB_SIDES; force++) {
        const uint32_t terms[] = {force->tanks,     force->top_speed, force->sensor_range,
                                  force->gun_range, force->reload_ms, force->damage};
        for (size_t i = 0; i < GB_COUNT_OF(terms); i++) {
            hash = gb_hash(hash, terms[i]);
        }
    }
    const uint64_t terms[] = {rules->field,
                              rules->shortest_period_ms,
                              rules->longest_period_ms,
                              rules->delay_ms,
                              fight->nodes,
                              (uint64_t)fight->duration_ms,
                              fight->mode,
                              fight->optimism_ms,
                              (uint64_t)(1000 * fight->speedup)};
    for (size_t i = 0; i < GB_COUNT_OF(terms); i++) {
        hash = gb_hash(hash, terms[i]);
    }
    return hash;
}
