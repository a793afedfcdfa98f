/* Which runs a Monte Carlo batch has: the sample, the seed and the values of each. */
#ifndef GB_BATCH_MONTE_CARLO_DESIGN_H
#define GB_BATCH_MONTE_CARLO_DESIGN_H

#include "batch/monte_carlo/sample_table.h"
#include "batch/study.h"

typedef struct gb_design {
    uint64_t seed;
    bool shares_seeds;
    gb_sample_table table;
    gb_params params;
    gb_words names; /* The table's columns, then the other parameters. */
    uint32_t samples;
    uint32_t runs;
    uint32_t most_repeats;
    GB_ARRAY(uint32_t) first_runs; /* By sample, and one more; or empty where repeats are equal. */
} gb_design;

/* Free *out, also on failure. */
gb_status gb_design_make(const gb_batch *batch, gb_design *out, gb_error *err);
void gb_design_free(gb_design *design);

/* Of a study that gb_monte_carlo_create made. */
const gb_design *gb_design_of(const gb_study *study);

/* The sample may be the one after the last. */
uint32_t gb_design_first_run(const gb_design *design, uint32_t sample);
uint32_t gb_design_sample(const gb_design *design, uint32_t run);

/* Runs have the same seed if, and only if, they have the same index. */
uint32_t gb_design_seed_index(const gb_design *design, uint32_t run);

/* The text lies in *digits or in the design. */
const char *gb_design_value(const gb_design *design, uint32_t run, size_t parameter,
                            gb_digits *digits);

typedef enum gb_variation {
    GB_VARIES_NOT,
    GB_VARIES_BY_ROW,
    GB_VARIES_BY_SAMPLE, /* Drawn once for all of a sample's repeats. */
    GB_VARIES_BY_SEED    /* Drawn beside a table, as part of each run's chance. */
} gb_variation;

gb_variation gb_design_variation(const gb_design *design, size_t parameter);

/* How many parameters are drawn once a sample. */
size_t gb_design_drawn(const gb_design *design);

#endif
