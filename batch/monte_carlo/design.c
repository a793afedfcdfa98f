#include "batch/monte_carlo/design.h"

#include "base/numbers.h"
#include "base/random.h"
#include "batch/monte_carlo/monte_carlo.h"

#define refuse(err, ...) gb_fail(err, GB_ERR_INVALID_ARGUMENT, __VA_ARGS__)

static gb_status list_names(const gb_batch *batch, gb_design *design, gb_error *err)
{
    GB_EACH (const gb_sample_column, column, &design->table.columns) {
        for (uint32_t i = 0; i < design->params.count; i++) {
            if (strcmp(column->name, design->params.names[i]) == 0) {
                return refuse(err, "%s is both a --param and a column of %.120s; keep one",
                              column->name, batch->sampling.table.path);
            }
        }
        if (!GB_PUSH(&design->names, column->name)) {
            return gb_fail_no_memory(err);
        }
    }
    for (uint32_t i = 0; i < design->params.count; i++) {
        if (!GB_PUSH(&design->names, design->params.names[i])) {
            return gb_fail_no_memory(err);
        }
    }
    return design->names.count <= GB_MAX_PARAMS
               ? GB_OK
               : refuse(err,
                        "there are over %d parameters; give the model the fixed ones in a file",
                        GB_MAX_PARAMS);
}

static gb_status refuse_size(gb_error *err)
{
    return refuse(err, "samples times repeats is over the limit of %d runs; split the batch",
                  GB_BATCH_MAX_RUNS);
}

static gb_status count_listed_repeats(const gb_batch *batch, gb_design *design, gb_error *err)
{
    if (batch->repeats || batch->sampling.runs) {
        return refuse(err, "%.120s has a column of repeats; leave out --repeats and --runs",
                      batch->sampling.table.path);
    }
    if (!GB_EXTEND(&design->first_runs, (size_t)design->samples + 1)) {
        return gb_fail_no_memory(err);
    }
    for (uint32_t sample = 0; sample < design->samples; sample++) {
        const uint32_t repeats = design->table.repeats.items[sample];
        design->most_repeats = GB_MAX(design->most_repeats, repeats);
        design->runs += repeats;
        design->first_runs.items[sample + 1] = design->runs;
        if (design->runs > GB_BATCH_MAX_RUNS) {
            return refuse_size(err);
        }
    }
    return GB_OK;
}

/* Runs are samples times repeats, and any two of them settle the third. */
static gb_status count_runs(const gb_batch *batch, gb_design *design, gb_error *err)
{
    const uint32_t rows = (uint32_t)design->table.lines.count;
    const uint32_t runs = batch->sampling.runs;
    uint32_t samples = rows ? rows : batch->sampling.samples;
    uint32_t repeats = batch->repeats;
    if (batch->sampling.samples && batch->sampling.samples != samples) {
        return refuse(err, "%.120s has %u samples, not %u; leave out --samples",
                      batch->sampling.table.path, rows, batch->sampling.samples);
    }
    if (design->table.repeats.count > 0) {
        design->samples = rows;
        return count_listed_repeats(batch, design, err);
    }
    if (runs && samples && repeats && runs != (uint64_t)samples * repeats) {
        return refuse(err, "%u samples with %u repeats are not %u runs; leave out --runs", samples,
                      repeats, runs);
    }
    const uint32_t factor = samples ? samples : GB_MAX(repeats, 1);
    if (runs % factor != 0) {
        return refuse(err, "--runs %u is no multiple of the %u %s; give one, or --%s in its place",
                      runs, factor, samples ? "samples" : "repeats",
                      samples ? "repeats" : "samples");
    }
    if (!samples && !runs && repeats && gb_design_drawn(design) > 0) {
        return refuse(err, "--repeats does not say how many samples to draw; add --samples N");
    }
    if (!samples) {
        samples = runs ? runs / factor : repeats ? 1 : GB_MONTE_CARLO_DEFAULT_RUNS;
    }
    repeats = runs ? runs / samples : GB_MAX(repeats, 1);
    if ((uint64_t)samples * repeats > GB_BATCH_MAX_RUNS) {
        return refuse_size(err);
    }
    design->samples = samples;
    design->most_repeats = repeats;
    design->runs = samples * repeats;
    return GB_OK;
}

gb_status gb_design_make(const gb_batch *batch, gb_design *out, gb_error *err)
{
    *out = (gb_design){.seed = batch->seed, .shares_seeds = batch->sampling.shares_seeds};
    const gb_kept_file *table = &batch->sampling.table;
    gb_status status = gb_params_parse(&batch->params, &out->params, err);
    if (status == GB_OK && table->path) {
        status = gb_sample_table_read(table, &batch->model.command, &out->table, err);
    }
    if (status == GB_OK) {
        status = list_names(batch, out, err);
    }
    if (status == GB_OK) {
        status = count_runs(batch, out, err);
    }
    if (status == GB_OK && out->shares_seeds && out->samples > 1 && !table->path &&
        gb_design_drawn(out) == 0) {
        return refuse(err, "with --share-seeds and no parameter that varies, all samples would be "
                           "the same; add a --param or a --table");
    }
    return status;
}

void gb_design_free(gb_design *design)
{
    gb_sample_table_free(&design->table);
    gb_params_free(&design->params);
    GB_ARRAY_FREE(&design->names);
    GB_ARRAY_FREE(&design->first_runs);
}

uint32_t gb_design_first_run(const gb_design *design, uint32_t sample)
{
    return design->first_runs.count > 0 ? design->first_runs.items[sample]
                                        : sample * design->most_repeats;
}

uint32_t gb_design_sample(const gb_design *design, uint32_t run)
{
    if (design->first_runs.count == 0) {
        return run / design->most_repeats;
    }
    uint32_t sample = 0;
    for (uint32_t end = design->samples; sample + 1 < end;) {
        const uint32_t middle = (sample + end) / 2;
        if (design->first_runs.items[middle] <= run) {
            sample = middle;
        } else {
            end = middle;
        }
    }
    return sample;
}

uint32_t gb_design_seed_index(const gb_design *design, uint32_t run)
{
    return design->shares_seeds ? run - gb_design_first_run(design, gb_design_sample(design, run))
                                : run;
}

gb_variation gb_design_variation(const gb_design *design, size_t parameter)
{
    if (parameter < design->table.columns.count) {
        return GB_VARIES_BY_ROW;
    }
    const gb_param *param = &design->params.items[parameter - design->table.columns.count];
    if (param->kind == GB_PARAM_CHOICE ? param->choices.count == 1 : param->low == param->high) {
        return GB_VARIES_NOT;
    }
    return design->table.lines.count > 0 ? GB_VARIES_BY_SEED : GB_VARIES_BY_SAMPLE;
}

size_t gb_design_drawn(const gb_design *design)
{
    size_t count = 0;
    for (size_t i = 0; i < design->names.count; i++) {
        count += gb_design_variation(design, i) == GB_VARIES_BY_SAMPLE;
    }
    return count;
}

const char *gb_design_value(const gb_design *design, uint32_t run, size_t parameter,
                            gb_digits *digits)
{
    const gb_sample_table *table = &design->table;
    const uint32_t sample = gb_design_sample(design, run);
    if (parameter < table->columns.count) {
        return gb_sample_cell(table, &table->columns.items[parameter], sample);
    }
    /* By its name, so that no other parameter has a bearing on it. */
    const gb_param *param = &design->params.items[parameter - table->columns.count];
    const uint64_t stream = gb_hash_bytes(design->seed, param->name, strlen(param->name));
    const uint32_t index = table->lines.count > 0 ? gb_design_seed_index(design, run) : sample;
    return gb_param_at(param, ((double)(gb_hash(stream, index) >> 12) + 0.5) * 0x1p-52, digits);
}
