#include "executor/engine/balancer.h"

#include <math.h>

#include "base/numbers.h"

#define LOOKS_REMEMBERED 8
#define EXCHANGES_REMEMBERED 100 /* Where they are slow, loads are remembered for so many. */
#define WAVERS_BY_CHANCE 4       /* About 2.3 standard deviations of a difference of two loads. */
#define LEAST_THRESHOLD 0.02

static double mean_recent_ns(const gb_balancer *balancer)
{
    double sum_ns = 0;
    for (uint32_t i = 0; i < balancer->threads; i++) {
        sum_ns += balancer->loads[i].recent_ns;
    }
    return sum_ns / balancer->threads;
}

double gb_balancer_tolerance_ns(const gb_balancer *balancer)
{
    double mean_ns = mean_recent_ns(balancer);
    if (balancer->policy == GB_POLICY_ON) {
        return balancer->threshold * mean_ns;
    }
    double by_chance = WAVERS_BY_CHANCE * balancer->wavering / sqrt(balancer->looks);
    /* Half of a difference is time lost. */
    return fmax(fmax(by_chance, LEAST_THRESHOLD) * mean_ns, 4 * balancer->exchange_ns);
}

static void remember(gb_balancer *balancer, const uint64_t *busy_ns)
{
    double mean_ns = 1;
    for (uint32_t i = 0; i < balancer->threads; i++) {
        mean_ns += (double)(busy_ns[i] - balancer->loads[i].busy_ns) / balancer->threads;
    }
    double remembered =
        fmax(LOOKS_REMEMBERED, EXCHANGES_REMEMBERED * balancer->exchange_ns / mean_ns);
    double fading = 1 - 1 / remembered;
    double change = 0;
    for (uint32_t i = 0; i < balancer->threads; i++) {
        gb_load *load = &balancer->loads[i];
        double spell_ns = (double)(busy_ns[i] - load->busy_ns);
        change += fabs(spell_ns / mean_ns - load->share) / balancer->threads;
        *load = (gb_load){busy_ns[i], spell_ns / mean_ns, load->recent_ns * fading + spell_ns};
    }
    if (balancer->looks > 0) { /* Or the change is an exchange's doing. */
        /* A leap is a change of the load, and no wavering. */
        change = fmin(change, 3 * balancer->wavering + LEAST_THRESHOLD);
        balancer->wavering += (change - balancer->wavering) / LOOKS_REMEMBERED;
    }
    balancer->looks = balancer->looks * fading + 1;
}

bool gb_balancer_look(gb_balancer *balancer, const uint64_t *busy_ns)
{
    if (balancer->policy == GB_POLICY_OFF) {
        return false;
    }
    remember(balancer, busy_ns);
    double least_ns = INFINITY;
    double most_ns = 0;
    for (uint32_t i = 0; i < balancer->threads; i++) {
        least_ns = fmin(least_ns, balancer->loads[i].recent_ns);
        most_ns = fmax(most_ns, balancer->loads[i].recent_ns);
    }
    /* It takes two looks to see any wavering. */
    bool has_seen_enough = balancer->policy == GB_POLICY_ON || balancer->looks > 1;
    return has_seen_enough && most_ns - least_ns > gb_balancer_tolerance_ns(balancer);
}

void gb_balancer_note_exchange(gb_balancer *balancer, uint64_t took_ns)
{
    balancer->exchange_ns = (balancer->exchange_ns + (double)took_ns) / 2;
    balancer->looks = 0;
    for (uint32_t i = 0; i < balancer->threads; i++) {
        balancer->loads[i].recent_ns = 0;
    }
}
