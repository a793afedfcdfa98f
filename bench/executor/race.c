#include "bench/executor/race.h"

#include <assert.h>
#include <inttypes.h>

course course_of(uint32_t entities, double work_us, double duration, size_t rounds)
{
    course made = {gb_phold_defaults(GB_PHOLD_A), duration, rounds};
    made.phold.entities = entities;
    made.phold.work_us = work_us;
    return made;
}

static const gb_network_info *loopback(void)
{
    size_t position = 0;
    while (strcmp(gb_network_at(position)->name, "loopback") != 0) {
        position++;
    }
    return gb_network_at(position);
}

gb_status race_run_once(const course *over, const entrant *one, gb_component_result *out,
                        gb_error *err)
{
    gb_component_plan plan = gb_phold_plan(&over->phold);
    plan.duration = over->duration;
    plan.nodes = one->nodes;
    plan.executor.threads = one->threads;
    plan.executor.run_ahead = one->run_ahead;
    plan.executor.balance = one->balance;
    plan.executor.balance_threshold = one->threshold;
    gb_run_options options = gb_run_defaults();
    options.network = loopback();
    return gb_run_components(&plan, &options, out, err);
}

static void note_round(entrant *one, size_t round, const gb_component_result *result)
{
    const double events = (double)result->totals.events;
    one->event_ns[round][RACE_WALL] = (double)result->wall_ns / events;
    one->event_ns[round][RACE_COMPUTING] = (double)result->totals.computing_ns / events;
    one->event_ns[round][RACE_WAITING] = (double)result->totals.waiting_ns / events;
}

gb_status race(const course *over, entrant *field, size_t count, gb_error *err)
{
    assert(over->rounds <= RACE_MAX_ROUNDS);
    gb_executor_totals first = {0};
    for (size_t run = 0; run < over->rounds * count; run++) {
        const size_t round = run / count;
        entrant *one = &field[(run + round) % count];
        gb_component_result result;
        const gb_status status = race_run_once(over, one, &result, err);
        if (status != GB_OK) {
            return status;
        }
        first = run == 0 ? result.totals : first;
        if (result.totals.events != first.events || result.totals.digest != first.digest) {
            return gb_fail(err, GB_ERR_INVALID_STATE,
                           "'%s' ran %" PRIu64 " events with the digest %016" PRIx64
                           ", but '%s' ran %" PRIu64 " with %016" PRIx64,
                           field->name, first.events, first.digest, one->name, result.totals.events,
                           result.totals.digest);
        }
        note_round(one, round, &result);
    }
    return GB_OK;
}

double race_median_ns(const course *over, const entrant *one)
{
    double figures[RACE_MAX_ROUNDS];
    for (size_t round = 0; round < over->rounds; round++) {
        figures[round] = one->event_ns[round][RACE_WALL];
    }
    return bench_median(figures, over->rounds);
}

static size_t median_round(const course *over, const entrant *ours, const entrant *peer)
{
    double ratios[RACE_MAX_ROUNDS];
    for (size_t round = 0; round < over->rounds; round++) {
        ratios[round] = peer->event_ns[round][RACE_WALL] / ours->event_ns[round][RACE_WALL];
    }
    return bench_median_position(ratios, over->rounds);
}

bench_result race_result(const course *over, const entrant *ours, const entrant *peer,
                         race_measure measure)
{
    const size_t round = median_round(over, ours, peer);
    return lower_is_better("ns/event", ours->event_ns[round][measure], peer->name,
                           peer->event_ns[round][measure]);
}
