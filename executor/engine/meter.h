/* Measures what each entity costs, by timing a random sample of a thread's events. The sample is
 * so thin that the clock adds a quarter of a percent. Costs halve with each era, which lasts until
 * the entities have been sampled a few times each. */
#ifndef GB_EXECUTOR_ENGINE_METER_H
#define GB_EXECUTOR_ENGINE_METER_H

#include "executor/engine/resident.h"

typedef struct gb_meter {
    uint64_t countdown; /* To the next sample. */
    uint32_t spacing;   /* The mean of the countdowns. 0 if it is off. */
    uint16_t era;
    uint64_t samples; /* In this era. */
    gb_rng rng;
} gb_meter;

gb_meter gb_meter_start(bool is_on);

static inline bool gb_meter_wants_sample(gb_meter *meter)
{
    return --meter->countdown == 0;
}

void gb_meter_take_sample(gb_meter *meter, gb_resident *resident, uint64_t cost_ns);
void gb_meter_review(gb_meter *meter, double event_ns, size_t residents);

/* It compares with the costs of the same thread's other entities. */
float gb_meter_cost_of(const gb_meter *meter, const gb_resident *resident);

/* For an entity that goes from one thread to another. */
void gb_meter_hand_over(const gb_meter *from, const gb_meter *to, gb_resident *resident);

#endif
