#include "batch/batch.h"

gb_batch gb_batch_defaults(void)
{
    return (gb_batch){.engine = "local", .seed = 1, .retries = 1, .sampling.confidence = 0.95};
}

void gb_batch_free(gb_batch *batch)
{
    GB_ARRAY_FREE(&batch->params);
    GB_ARRAY_FREE(&batch->model.command);
    GB_ARRAY_FREE(&batch->model.files);
    GB_ARRAY_FREE(&batch->model.inputs);
    GB_ARRAY_FREE(&batch->slurm.options);
    GB_EACH (void *, block, &batch->owned) {
        free(*block);
    }
    GB_ARRAY_FREE(&batch->owned);
}

const char *gb_batch_keep(gb_batch *batch, const char *bytes, size_t size)
{
    char *copy = malloc(size + 1);
    if (!copy || !GB_PUSH(&batch->owned, copy)) {
        free(copy);
        return NULL;
    }
    if (size > 0) {
        memcpy(copy, bytes, size);
    }
    copy[size] = '\0';
    return copy;
}
