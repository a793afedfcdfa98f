/* Cost and bands over time, with the changes of layout. */
#include <math.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "cli/report/sections.h"
#include "plot/chart.h"

typedef struct timeline {
    gb_report *report;
    const gb_readings *readings;
    gb_chart_axis axis;
    double unit_s;
    GB_ARRAY(gb_phrase) labels;
    GB_ARRAY(gb_chart_event) changes;
} timeline;

static void choose_unit(timeline *line)
{
    const double span_s = gb_seconds(gb_script_span_ns(line->report->script));
    line->unit_s = span_s > 4 * 3600 ? 3600 : span_s > 10 * 60 ? 60 : 1;
    line->axis = (gb_chart_axis){.quantity = "Time",
                                 .unit = line->unit_s > 60  ? "h"
                                         : line->unit_s > 1 ? "min"
                                                            : "s"};
}

static double place_of(const timeline *line, uint64_t time_ns)
{
    return gb_seconds(time_ns) / line->unit_s;
}

static gb_phrase name_layout(const timeline *line, const gb_layout_change *layout)
{
    gb_phrase label;
    snprintf(label.text, sizeof label.text, "%s of %.16s %s",
             layout->by == GB_COVERED_BY_BAND ? "bands, with adverts in cells"
                                              : "a grid with cells",
             gb_count(layout->cells.width[0]).text, gb_length_unit(line->report));
    return label;
}

static bool chooses_layouts(const timeline *line)
{
    const gb_readings *readings = line->readings;
    return line->report->study->subject.filter->setting == GB_SETTING_NONE &&
           readings->layouts.count > 0 && readings->layouts.items[0].by != GB_COVERED_OTHERWISE;
}

static bool list_changes(timeline *line)
{
    const size_t count = chooses_layouts(line) ? line->readings->layouts.count : 0;
    if (!GB_EXTEND(&line->labels, count) || !GB_EXTEND(&line->changes, count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const gb_layout_change *layout = &line->readings->layouts.items[i];
        line->labels.items[i] = name_layout(line, layout);
        line->changes.items[i] =
            (gb_chart_event){place_of(line, layout->time_ns), line->labels.items[i].text};
    }
    return true;
}

static void tell_of_changes(const timeline *line)
{
    gb_page *page = &line->report->page;
    const size_t count = line->changes.count;
    if (count == 1) {
        gb_paragraph(page, GB_PLAIN,
                     "RUCA, the agent of the adaptive filter, kept one layout throughout: %s.",
                     line->labels.items[0].text);
    } else if (count > 1) {
        gb_paragraph(page, GB_PLAIN,
                     "RUCA, the agent of the adaptive filter, began with %s, and made %s%s of "
                     "layout. From %s on it used %s.",
                     line->labels.items[0].text, count == GB_MAX_LAYOUTS ? "at least " : "",
                     gb_count_of(count - 1, "change", "changes").text,
                     gb_duration(line->changes.items[count - 1].x * line->unit_s).text,
                     line->labels.items[count - 1].text);
    }
}

static void draw(const timeline *line, gb_chart chart)
{
    chart.x = line->axis;
    chart.events = line->changes.items;
    chart.event_count = line->changes.count;
    chart.is_wide = true;
    gb_draw_chart(&line->report->page, &chart);
}

static void draw_cost(const timeline *line)
{
    double x[2 * GB_MAX_SAMPLES];
    double rates[GB_COST_PARTS][2 * GB_MAX_SAMPLES];
    size_t count = 0;
    gb_sample before = {0}; /* So the first step takes in the first instant. */
    for (size_t i = 1; i < line->readings->samples.count; i++, count += 2) {
        const gb_sample *sample = &line->readings->samples.items[i];
        const gb_spending spent = {.data = sample->spent.data - before.spent.data,
                                   .control = sample->spent.control - before.spent.control,
                                   .memberships =
                                       sample->spent.memberships - before.spent.memberships,
                                   .ideal = sample->spent.ideal - before.spent.ideal};
        x[count] = place_of(line, before.time_ns);
        x[count + 1] = place_of(line, sample->time_ns);
        for (size_t part = 0; part < GB_COST_PARTS; part++) {
            rates[part][count] = rates[part][count + 1] =
                gb_split_spending(&spent).parts[part] /
                gb_seconds(sample->time_ns - before.time_ns);
        }
        before = *sample;
    }
    gb_series series[GB_COST_PARTS];
    for (size_t part = 0; part < GB_COST_PARTS; part++) {
        series[part] = (gb_series){.name = gb_cost_parts[part].name,
                                   .mark = GB_MARK_AREA,
                                   .ink = gb_cost_parts[part].ink,
                                   .x = x,
                                   .y = rates[part],
                                   .count = count};
    }
    draw(line, (gb_chart){.title = "Cost over time",
                          .y = {.quantity = "Cost", .unit = "messages/s"},
                          .series = series,
                          .series_count = GB_COST_PARTS});
}

static void draw_bands(const timeline *line)
{
    double x[GB_MAX_SAMPLES];
    double narrow[GB_MAX_SAMPLES];
    double median[GB_MAX_SAMPLES];
    double wide[GB_MAX_SAMPLES];
    const size_t count = line->readings->samples.count;
    bool has_bands = false;
    for (size_t i = 0; i < count; i++) {
        const gb_sample *sample = &line->readings->samples.items[i];
        x[i] = place_of(line, sample->time_ns);
        narrow[i] = sample->narrow_band;
        median[i] = sample->median_band;
        wide[i] = sample->wide_band;
        has_bands |= !isnan(median[i]);
    }
    const gb_series series[] = {{.name = "Eight subscriptions in ten",
                                 .mark = GB_MARK_RIBBON,
                                 .ink = GB_BLUE_INK,
                                 .x = x,
                                 .y = wide,
                                 .y_low = narrow,
                                 .count = count},
                                {.name = "Median",
                                 .mark = GB_MARK_LINE,
                                 .ink = GB_BLUE_INK,
                                 .x = x,
                                 .y = median,
                                 .count = count}};
    if (has_bands) {
        draw(line, (gb_chart){.title = "Guard bands over time",
                              .note = "A band's width is the mean distance from a subscription's "
                                      "edges to the band's. There is none under a grid.",
                              .y = {.quantity = "Width", .unit = gb_length_unit(line->report)},
                              .series = series,
                              .series_count = GB_COUNT_OF(series)});
    }
}

bool gb_report_timeline(gb_report *report)
{
    timeline line = {.report = report, .readings = &report->study->readings};
    choose_unit(&line);
    const bool has_memory = list_changes(&line);
    if (has_memory && line.readings->samples.count > 1) {
        gb_subject_section_begin(report, "time", "Over time");
        tell_of_changes(&line);
        draw_cost(&line);
        draw_bands(&line);
        gb_section_end(&report->page);
    }
    GB_ARRAY_FREE(&line.labels);
    GB_ARRAY_FREE(&line.changes);
    return has_memory;
}
