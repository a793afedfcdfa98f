#include "executor/engine/meter.h"

#include <math.h>

#include "base/numbers.h"

#define NS_TO_A_SAMPLE 20000.0
#define FIRST_SPACING 16
#define SAMPLES_IN_AN_ERA 2 /* For each entity. */

gb_meter gb_meter_start(bool is_on)
{
    return is_on ? (gb_meter){.countdown = 1, .spacing = FIRST_SPACING}
                 : (gb_meter){.countdown = UINT64_MAX};
}

float gb_meter_cost_of(const gb_meter *meter, const gb_resident *resident)
{
    return ldexpf(resident->cost_ns, -(uint16_t)(meter->era - resident->era));
}

void gb_meter_take_sample(gb_meter *meter, gb_resident *resident, uint64_t cost_ns)
{
    resident->cost_ns = gb_meter_cost_of(meter, resident) + (float)(cost_ns * meter->spacing);
    resident->era = meter->era;
    meter->samples++;
    meter->countdown = 1 + gb_rng_below(&meter->rng, 2 * meter->spacing - 1);
}

void gb_meter_review(gb_meter *meter, double event_ns, size_t residents)
{
    if (meter->spacing > 0) {
        meter->spacing = (uint32_t)GB_CLAMP(NS_TO_A_SAMPLE / event_ns, 1, NS_TO_A_SAMPLE);
    }
    if (meter->samples >= SAMPLES_IN_AN_ERA * residents) {
        meter->era++;
        meter->samples = 0;
    }
}

void gb_meter_hand_over(const gb_meter *from, const gb_meter *to, gb_resident *resident)
{
    resident->cost_ns = gb_meter_cost_of(from, resident);
    resident->era = to->era;
}
