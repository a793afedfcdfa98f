#include "ddm/ruca/steward.h"

#include <float.h>
#include <math.h>

#include "ddm/ruca/forecast.h"
#include "ddm/ruca/trials.h"

#define SURVEY_SHARE 0.004 /* Of the run's cost, that rounds settle at. */
#define LEAST_GAIN 0.02    /* Of the cost. Forecasts are no finer than this. */
#define LONG_ROUND 20      /* Times the cost of setting up. */
#define MEMORY 0.5
#define MOST_CORRECTION 4.0

enum {
    LARGEST_QUOTA = 1 << 24,
};

/* A call for the round, the poll that all hear, and the reports. */
static double round_cost(const gb_survey *survey)
{
    double nodes = survey->total[GB_NODES];
    return 3 + nodes + 2 * fmin(nodes, GB_MAX_REPORTS);
}

/* Rounds come quickly at first, when there is most to gain. */
static void set_pace(gb_plan *plan, const gb_survey *survey)
{
    double nodes = survey->total[GB_NODES];
    plan->nodes = (uint32_t)fmin(nodes, UINT32_MAX);
    double growth = round_cost(survey) / SURVEY_SHARE / fmax(survey->total[GB_COST], 1);
    double quota = plan->quota * GB_CLAMP(growth, 0.5, 2);
    plan->quota = (uint32_t)GB_CLAMP(quota, 1, LARGEST_QUOTA);
}

static bool is_about(const gb_experience *known, const gb_layout *layout)
{
    return known->forecast > 0 && known->scheme == layout->scheme &&
           gb_scale_equals(&known->scale, &layout->grid.scale);
}

static void remember(gb_steward *steward, const gb_layout *layout, double real, double forecast)
{
    size_t at = 0;
    while (at < GB_REMEMBERED_LAYOUTS - 1 && !is_about(&steward->experience[at], layout)) {
        at++;
    }
    gb_experience latest = {layout->scheme, layout->grid.scale, real, forecast};
    if (is_about(&steward->experience[at], layout)) {
        latest.real += MEMORY * steward->experience[at].real;
        latest.forecast += MEMORY * steward->experience[at].forecast;
    }
    memmove(steward->experience + 1, steward->experience, at * sizeof latest);
    steward->experience[0] = latest;
}

/* From the layout's own past, or else from that of the latest with the same scheme. */
static double correction(const gb_steward *steward, const gb_layout *layout)
{
    const gb_experience *best = NULL;
    for (size_t i = 0; i < GB_REMEMBERED_LAYOUTS; i++) {
        const gb_experience *known = &steward->experience[i];
        if (is_about(known, layout) ||
            (!best && known->forecast > 0 && known->scheme == layout->scheme)) {
            best = known;
        }
    }
    return best ? GB_CLAMP(best->real / best->forecast, 1 / MOST_CORRECTION, MOST_CORRECTION) : 1;
}

/* The overhead of the present layout, by the same measure as its rivals'. */
static double assess_present(gb_steward *steward, const gb_settings *settings,
                             const gb_survey *survey, const gb_layout *layout)
{
    double forecast = gb_forecast_layout(settings, survey, GB_PRESENT_TRIAL, layout).overhead;
    double cost = survey->total[GB_COST];
    double real = cost - round_cost(survey) - gb_forecast_ideal(survey);
    /* Added to both, so that small overheads and short rounds teach little. */
    double noise = LEAST_GAIN * cost + round_cost(survey);
    remember(steward, layout, fmax(real, 0) + noise, forecast + noise);
    return forecast * correction(steward, layout);
}

/* Finds the rival that has most earned a change, if any has. */
static bool choose_layout(gb_steward *steward, const gb_settings *settings, const gb_survey *survey,
                          const gb_plan *plan, gb_layout *chosen)
{
    gb_scale scales[GB_TRIALS];
    gb_trial_scales(plan, &settings->space, scales);
    double present = assess_present(steward, settings, survey, &plan->layout);
    double doubt = LEAST_GAIN * (gb_forecast_ideal(survey) + present);
    double best_surplus = 0;
    for (gb_scheme scheme = gb_first_scheme(settings); scheme < GB_SCHEMES; scheme++) {
        for (size_t trial = 0; trial < GB_TRIALS; trial++) {
            gb_layout rival = gb_layout_for(settings, scheme, &scales[trial], &survey->busy,
                                            gb_survey_topics(survey));
            gb_forecast forecast = gb_forecast_layout(settings, survey, trial, &rival);
            double saving = present - forecast.overhead * correction(steward, &rival) - doubt;
            double *regret = &steward->regret[scheme][trial];
            *regret = fmax(*regret + saving, 0);
            double announcing = 2 * survey->total[GB_NODES];
            /* One round can be unusual, so all of them count, and so does the price. */
            double surplus = *regret - forecast.setting_up - announcing;
            if (saving > 0 && surplus > best_surplus) {
                best_surplus = surplus;
                *chosen = rival;
            }
        }
    }
    return best_surplus > 0;
}

/* Most nodes are on the roll, and have begun to send. */
static bool is_plainly_on_roll(const gb_layout *layout, const gb_survey *survey)
{
    const double *total = survey->total;
    return layout->scheme == GB_SCHEME_GRID && total[GB_RELIABLE_NODES] > total[GB_NODES] / 2 &&
           total[GB_SENDERS] > total[GB_NODES] / 2 && total[GB_UPDATES] >= total[GB_SENDERS];
}

bool gb_steward_revise(gb_steward *steward, gb_link *link, gb_survey *survey, gb_plan *plan)
{
    const gb_settings *settings = &link->settings;
    const double *total = survey->total;
    if (total[GB_NODES] < 1) {
        return false;
    }
    set_pace(plan, survey);
    plan->lost = (float)fmin(total[GB_LOST], FLT_MAX);
    plan->arrived = (float)fmin(total[GB_ARRIVED], FLT_MAX);
    if (total[GB_UPDATES] < 1 || total[GB_SENDERS] < 1 || total[GB_SUBSCRIPTIONS] < 1 ||
        gb_box_is_none(&survey->busy)) {
        return false;
    }
    bool is_first = gb_box_is_none(&steward->busy);
    gb_box_include(&steward->busy, &survey->busy, settings->space.dimensions);
    survey->busy = steward->busy;

    gb_layout layout;
    /* A layout's first round also paid for setting it up. Unless it was long, it says little. */
    double setting_up =
        gb_forecast_layout(settings, survey, GB_PRESENT_TRIAL, &plan->layout).setting_up;
    bool is_telling =
        steward->rounds_in_layout++ > 0 || (!is_first && total[GB_COST] > LONG_ROUND * setting_up);
    bool new_layout = is_telling && choose_layout(steward, settings, survey, plan, &layout);
    bool new_scales = gb_revise_trial_scales(settings, survey, is_first, plan);
    if (!new_layout && !is_first && plan->layout.epoch == 0 &&
        is_plainly_on_roll(&plan->layout, survey)) {
        /* The first grid saves nothing when everyone must advertise anyway, so there is no waiting
         * for forecasts. Too little has been seen to say where the run is busy. */
        gb_box everywhere = gb_box_of_space(&settings->space);
        layout = gb_layout_for(settings, GB_SCHEME_BANDS, &plan->base, &everywhere,
                               gb_survey_topics(survey));
        new_layout = true;
    }
    if (new_layout) {
        layout.epoch = plan->layout.epoch + 1;
        layout.tag = (uint32_t)gb_rng_next(&link->rng) | 1;
        plan->previous = plan->layout;
        plan->layout = layout;
        plan->change_ends_ns = link->now_ns + GB_CHANGE_SETTLES * settings->settle_ns;
        steward->rounds_in_layout = 0;
        memset(steward->regret, 0, sizeof steward->regret);
    }
    return new_scales || new_layout;
}
