#include "ddm/ruca/forecast.h"

#include <math.h>

#include "ddm/bands/band.h"

/* Messages for a listener to enter and leave a channel. */
#define MEMBERSHIP_COST 6.0

/* Drawing groups at random fills about this share of them before clashes force unicast. */
#define USABLE_CHANNELS 0.6

/* How often a query, or an advert in new cells, is repeated for reliable updates at low loss. */
#define REPEATS 3.0

/* The updates that anyone hears, if hearers fall on them at random. */
static double heard_by_anyone(double updates, double heard)
{
    return updates * -expm1(-heard / updates);
}

double gb_forecast_ideal(const gb_survey *survey)
{
    const double *total = survey->total;
    return total[GB_RELEVANT] + heard_by_anyone(total[GB_UPDATES], total[GB_RELEVANT]);
}

/* The chance that a node hears an update, if so many bins are chosen at random by each
 * subscription and by the update. */
static double chance_to_hear(const gb_survey *survey, size_t trial, double bins)
{
    double subscriptions = survey->total[GB_SUBSCRIPTIONS];
    if (subscriptions == 0) {
        return 0;
    }
    double share = fmin(survey->trial[trial][GB_CELLS] / subscriptions / bins, 1);
    return 1 - pow(1 - share, subscriptions / survey->total[GB_NODES]);
}

/* The copies of updates that nodes would hear through a grid. */
static double heard_through_grid(const gb_settings *settings, const gb_survey *survey, size_t trial,
                                 const gb_layout *layout)
{
    const double relevant = survey->total[GB_RELEVANT];
    const double others = survey->total[GB_NODES] - 1;
    const double all = survey->trial[trial][GB_COPIES] * others;
    if (relevant >= all) {
        return relevant;
    }
    /* A node hears a copy once, however many of its subscriptions share the cell. */
    double growth = relevant > 0 ? survey->trial[trial][GB_HEARD] / relevant : 1;
    double nearby = all * -expm1(growth * log1p(-relevant / all));

    /* Where little is relevant, that says little, and an even spread is the better guess. */
    double cells = gb_scale_count(&layout->grid.scale, &settings->space, &survey->busy) *
                   gb_survey_topics(survey);
    double by_cell = chance_to_hear(survey, trial, cells);
    double heard = fmax(nearby, all * by_cell);

    double by_group = chance_to_hear(survey, trial, fmin(cells, layout->cell_groups));
    return fmin(heard + all * (by_group - by_cell), all);
}

/* What it takes for senders to know their listeners, with the cells of a trial as the scope. */
static gb_forecast forecast_adverts(const gb_survey *survey, size_t trial, double heard)
{
    const double *total = survey->total;
    const double *measured = survey->trial[trial];
    const double subscriptions = fmax(total[GB_SUBSCRIPTIONS], 1);
    const double reliable = fmin(total[GB_RELIABLE_NODES] / total[GB_NODES], 1);
    const double confirming = reliable * (GB_CONFIRMED_ADVERT_COST - 1);

    double neighbours = heard / total[GB_UPDATES]; /* Nodes that listen to a sender's cells. */
    double copies = measured[GB_CELLS] / subscriptions;
    double hearers = fmin(neighbours * total[GB_SENDERS] / subscriptions, copies * total[GB_NODES]);
    double advert_price = copies + hearers * (1 + confirming);
    /* A band that is renewed anyway often takes the next cell in as well. */
    double adverts = hypot(total[GB_ADVERTS], measured[GB_RESCOPES]);
    double watch_price =
        3 * measured[GB_COPIES] / total[GB_UPDATES] + (3 + 2 * confirming) * neighbours;
    watch_price += reliable * REPEATS * (1 + neighbours);
    double repeated = reliable * REPEATS * measured[GB_RESCOPES] * (copies + hearers) / 2;
    return (gb_forecast){
        .overhead = adverts * advert_price + repeated + measured[GB_CROSSINGS] * watch_price,
        .setting_up = measured[GB_CELLS] + total[GB_SENDERS] * (watch_price + neighbours),
    };
}

static gb_forecast forecast_grid(const gb_survey *survey, size_t trial, double heard)
{
    const double *measured = survey->trial[trial];
    double cost = measured[GB_COPIES] + heard + measured[GB_JOINS];
    /* Reliable updates need adverts under a grid too. */
    if (survey->total[GB_RELIABLE_NODES] > 0) {
        cost += forecast_adverts(survey, trial, heard).overhead;
    }
    return (gb_forecast){.overhead = cost - gb_forecast_ideal(survey),
                         .setting_up = 2 * measured[GB_CELLS]};
}

static gb_forecast forecast_bands(const gb_settings *settings, const gb_survey *survey,
                                  size_t trial, const gb_layout *layout, double heard)
{
    const double *total = survey->total;
    const double *measured = survey->trial[trial];
    const double updates = total[GB_UPDATES];
    const double senders = total[GB_SENDERS];

    double received = total[GB_RELEVANT] + total[GB_BAND_WASTE];
    double sent = heard_by_anyone(updates, received);
    double travel = total[GB_SENDER_TRAVEL] / updates +
                    total[GB_LISTENER_TRAVEL] / total[GB_SUBSCRIPTIONS] * senders / updates;
    double channels = fmax(gb_layout_groups(settings).count - 2.0 * layout->cell_groups, 0);
    double without_channel = fmax(1 - USABLE_CHANNELS * channels / senders, 0);
    double unicasts = (received - sent) * fmin(without_channel + MEMBERSHIP_COST * travel / 2, 1);
    double memberships = MEMBERSHIP_COST * (received - sent) / updates * senders;

    gb_forecast adverts = forecast_adverts(survey, trial, heard);
    double cost = sent + received + unicasts + measured[GB_JOINS] + adverts.overhead;
    return (gb_forecast){.overhead = cost - gb_forecast_ideal(survey),
                         .setting_up = 2 * measured[GB_CELLS] + adverts.setting_up + memberships};
}

gb_forecast gb_forecast_layout(const gb_settings *settings, const gb_survey *survey, size_t trial,
                               const gb_layout *layout)
{
    double heard = heard_through_grid(settings, survey, trial, layout);
    gb_forecast forecast = layout->scheme == GB_SCHEME_GRID
                               ? forecast_grid(survey, trial, heard)
                               : forecast_bands(settings, survey, trial, layout, heard);
    forecast.overhead = fmax(forecast.overhead, 0);
    return forecast;
}
