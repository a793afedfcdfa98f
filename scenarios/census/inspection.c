#include "scenarios/census/inspection.h"

#include "base/error.h"
#include "scenarios/dis/collector.h"

static gb_status read_all(gb_capture_reader *reader, gb_dis_collector *collector,
                          const gb_source *source, gb_inspection *out)
{
    for (gb_packet packet; gb_capture_next(reader, &packet);) {
        gb_census_add(&out->census, &packet);
        if (collector) {
            gb_dis_collector_add(collector, &packet);
        }
    }
    out->file = gb_capture_summary_of(reader);
    gb_status status = gb_capture_finish(reader, source->warn, source->warn_context, source->err);
    if (status == GB_OK) {
        status = gb_census_finish(&out->census, source);
    }
    if (status == GB_OK && collector) {
        return gb_dis_collector_finish(collector, source, &out->trace);
    }
    gb_dis_flaws_warn(&out->census.dis_flaws, source);
    return status;
}

gb_status gb_inspect(const char *path, const gb_trace_options *options, bool wants_trace,
                     gb_inspection *out, gb_error *err)
{
    *out = (gb_inspection){0};
    gb_capture_reader *reader;
    gb_status status = gb_capture_open(path, &reader, err);
    if (status != GB_OK) {
        return status;
    }
    const gb_source source = {.name = gb_capture_name(reader),
                              .warn = options->warn,
                              .warn_context = options->warn_context,
                              .err = err};
    gb_dis_collector *collector = wants_trace ? gb_dis_collector_create(options) : NULL;
    status = wants_trace && !collector ? gb_fail_no_memory(err)
                                       : read_all(reader, collector, &source, out);
    gb_dis_collector_destroy(collector);
    gb_capture_close(reader);
    return status;
}

void gb_inspection_free(gb_inspection *inspection)
{
    gb_census_free(&inspection->census);
    gb_trace_free(&inspection->trace);
}
