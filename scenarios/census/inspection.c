#include "scenarios/census/inspection.h"

#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/dis/collector.h"
#include "scenarios/recording/collector.h"

static void pass_over_entries(gb_journal *journal)
{
    const gb_journal_node *node;
    const gb_entry *entry;
    while (gb_journal_next(journal, &node, &entry)) {
    }
}

/* Failures wait for the end. */
static void count(gb_inspection *inspection, const gb_packet *packet)
{
    gb_census_add(&inspection->census, packet);
    gb_journal_put(inspection->journal, packet->time_ns, &packet->from, packet->bytes, packet->size,
                   NULL);
    pass_over_entries(inspection->journal);
}

static gb_status finish_counting(gb_inspection *inspection, const gb_source *source)
{
    gb_journal_finish(inspection->journal);
    pass_over_entries(inspection->journal);
    const gb_status status = gb_journal_health(inspection->journal, source->err);
    return status == GB_OK ? gb_census_finish(&inspection->census, source) : status;
}

/* Both are NULL unless a trace is wanted. */
typedef struct collectors {
    gb_dis_collector *dis;
    gb_recording_collector *recordings;
} collectors;

static gb_status make_trace(collectors all, const gb_trace_options *options,
                            const gb_source *source, gb_trace *out)
{
    if (!gb_recording_collector_close(all.recordings, gb_dis_collector_has_dis(all.dis), options,
                                      source)) {
        return gb_dis_collector_finish(all.dis, source, out);
    }
    gb_script script = {0};
    gb_recorded_settings settings;
    gb_status status =
        gb_recording_collector_finish(all.recordings, options, source, &script, &settings);
    if (status == GB_OK) {
        status = gb_script_to_trace(&script, out, source->err);
    }
    gb_script_free(&script);
    return status;
}

static gb_status read_all(gb_capture_reader *reader, collectors all,
                          const gb_trace_options *options, const gb_source *source,
                          gb_inspection *out)
{
    for (gb_packet packet; gb_capture_next(reader, &packet);) {
        count(out, &packet);
        if (all.dis && !gb_dis_collector_add(all.dis, &packet)) {
            gb_recording_collector_add(all.recordings, &packet);
        }
    }
    out->file = gb_capture_summary_of(reader);
    gb_status status = gb_capture_finish(reader, source->warn, source->warn_context, source->err);
    if (status == GB_OK) {
        status = finish_counting(out, source);
    }
    if (status == GB_OK && all.dis) {
        return make_trace(all, options, source, &out->trace);
    }
    gb_dis_flaws_warn(&out->census.dis_flaws, source);
    return status;
}

gb_status gb_inspect(const char *path, const gb_trace_options *options, bool wants_trace,
                     gb_inspection *out, gb_error *err)
{
    *out = (gb_inspection){0};
    gb_capture_reader *reader;
    gb_status status = gb_journal_create(&out->journal, err);
    if (status == GB_OK) {
        status = gb_capture_open(path, &reader, err);
    }
    if (status != GB_OK) {
        return status;
    }
    const gb_source source = {.name = gb_capture_name(reader),
                              .warn = options->warn,
                              .warn_context = options->warn_context,
                              .err = err};
    collectors all = {0};
    if (wants_trace) {
        all = (collectors){gb_dis_collector_create(options), gb_recording_collector_create()};
    }
    status = wants_trace && !(all.dis && all.recordings)
                 ? gb_fail_no_memory(err)
                 : read_all(reader, all, options, &source, out);
    gb_dis_collector_destroy(all.dis);
    gb_recording_collector_destroy(all.recordings);
    gb_capture_close(reader);
    return status;
}

void gb_inspection_free(gb_inspection *inspection)
{
    gb_census_free(&inspection->census);
    gb_journal_destroy(inspection->journal);
    gb_trace_free(&inspection->trace);
}

size_t gb_inspection_listed_nodes(const gb_inspection *inspection)
{
    const bool has_recording = inspection->census.of[GB_PROTOCOL_RECORDING].total.datagrams > 0;
    const size_t count = has_recording ? gb_journal_node_count(inspection->journal) : 0;
    return GB_MIN(count, GB_CENSUS_MAX_SENDERS);
}
