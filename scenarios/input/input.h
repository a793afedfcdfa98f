/* Opens whatever `run trace` and `tune` are given, by its content: a table, a capture of DIS, or a
 * capture with a recording. */
#ifndef GB_SCENARIOS_INPUT_INPUT_H
#define GB_SCENARIOS_INPUT_INPUT_H

#include "netsim/capture/reading.h"
#include "scenarios/battle/battle.h"
#include "scenarios/recording/collector.h"
#include "scenarios/recording/overheard.h"
#include "scenarios/run/run.h"
#include "scenarios/trace/options.h"

typedef enum gb_input_kind {
    GB_INPUT_TABLE,
    GB_INPUT_DIS,
    GB_INPUT_RECORDING,
    GB_INPUT_UNRECORDED, /* Guardband's traffic alone, which gives no script. */
} gb_input_kind;

typedef struct gb_run_input {
    gb_input_kind kind;
    gb_script script;
    gb_recorded_settings recorded; /* Of a recording. */
    gb_overheard overheard;        /* Of a capture. */
} gb_run_input;

/* The path may name a pipe, or be "-" for standard input. Whatever the outcome, the caller
 * frees *out. Whatever is wrong with the file gives GB_ERR_INVALID_INPUT, and so does
 * GB_INPUT_UNRECORDED. */
gb_status gb_input_open(const char *path, const gb_trace_options *options, gb_run_input *out,
                        gb_error *err);

/* The same from an open capture, which it reads to the end and finishes. */
gb_status gb_input_of_capture(const gb_source *source, gb_capture_reader *reader,
                              const gb_trace_options *options, gb_packet_watcher watcher,
                              gb_run_input *out);

/* The battle in which tanks only drive, as if it were a table. */
gb_status gb_input_of_battle(const gb_battle *battle, gb_run_input *out, gb_error *err);

/* A recording is played as it ran: through the RTI if it did, and with its own transport unless
 * the user chose one. */
void gb_input_shape_run(const gb_run_input *input, bool has_chosen_transport,
                        gb_run_options *options);

void gb_input_free(gb_run_input *input);

#endif
