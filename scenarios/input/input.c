#include "scenarios/input/input.h"

#include "scenarios/trace/read.h"

/* Takes over a trace that was made with the given outcome. */
static gb_status compile(gb_status status, gb_trace *trace, gb_run_input *out, gb_error *err)
{
    if (status == GB_OK) {
        status = gb_script_from_trace(trace, &out->script, err);
    }
    gb_trace_free(trace);
    return status;
}

gb_status gb_input_open(const char *path, const gb_trace_options *options, gb_run_input *out,
                        gb_error *err)
{
    *out = (gb_run_input){.kind = GB_INPUT_TABLE};
    gb_trace trace;
    return compile(gb_trace_read(path, options, &trace, err), &trace, out, err);
}

gb_status gb_input_of_battle(const gb_battle *battle, gb_run_input *out, gb_error *err)
{
    *out = (gb_run_input){.kind = GB_INPUT_TABLE};
    gb_trace trace;
    return compile(gb_battle_trace(battle, &trace, err), &trace, out, err);
}

void gb_input_free(gb_run_input *input)
{
    gb_script_free(&input->script);
}
