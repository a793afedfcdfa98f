/* Reads a trace from a table as people save them. docs/traces.md has the rules. */
#ifndef GB_SCENARIOS_TRACE_READ_H
#define GB_SCENARIOS_TRACE_READ_H

#include "scenarios/trace/options.h"
#include "scenarios/trace/trace.h"
#include "table/source.h"

/* The path may name a pipe, or be "-" for standard input. On GB_OK the caller frees *out with
 * gb_trace_free; otherwise it is empty. Whatever is wrong with the file gives
 * GB_ERR_INVALID_INPUT and "FILE:LINE: cause; remedy". */
gb_status gb_trace_read(const char *path, const gb_trace_options *options, gb_trace *out,
                        gb_error *err);

/* The same from an open stream. Errors and warnings go to the source. */
gb_status gb_trace_read_stream(const gb_source *source, FILE *stream,
                               const gb_trace_options *options, gb_trace *out);

#endif
