#include "scenarios/trace/trace.h"

#include "base/numbers.h"
#include "scenarios/trace/names.h"

void gb_trace_set_lifetime(gb_trace_row *row, int64_t lifetime_ms)
{
    row->lifetime_ms = (uint32_t)GB_CLAMP(lifetime_ms, 1, GB_TRACE_MAX_LIFETIME_MS) & 0xffffff;
}

void gb_trace_free(gb_trace *trace)
{
    GB_ARRAY_FREE(&trace->rows);
    gb_names_free(&trace->entities);
    gb_names_free(&trace->nodes);
}
