#include "scenarios/phold/work.h"

#include <pthread.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "base/random.h"

#define TRIAL_ROUNDS 20000
#define TRIALS 400

static double rounds_per_us;

/* Each round needs the last one's result, so no processor can overlap them. Trials and events must
 * run the same instructions. */
__attribute__((noinline)) void gb_work(uint64_t rounds)
{
    uint64_t bits = rounds;
    for (uint64_t round = 0; round < rounds; round++) {
        bits = gb_mix(bits);
    }
    __asm__ volatile("" : : "r"(bits));
}

/* Other load only lengthens a trial, and the shortest of many has escaped it. */
static void calibrate(void)
{
    uint64_t shortest_ns = GB_NEVER;
    for (int trial = 0; trial < TRIALS; trial++) {
        const uint64_t began_ns = gb_clock_now_ns();
        gb_work(TRIAL_ROUNDS);
        const uint64_t took_ns = gb_clock_now_ns() - began_ns;
        shortest_ns = GB_CLAMP(took_ns, 1, shortest_ns);
    }
    rounds_per_us = 1000.0 * TRIAL_ROUNDS / (double)shortest_ns;
}

double gb_work_rounds_per_us(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, calibrate);
    return rounds_per_us;
}
