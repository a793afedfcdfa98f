#include "batch/batch.h"

#include <errno.h>
#include <stdio.h>

#include "table/source.h"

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

typedef GB_ARRAY(char) file_bytes;

static gb_status read_whole(FILE *stream, const char *path, file_bytes *bytes, gb_error *err)
{
    while (!feof(stream) && !ferror(stream)) {
        if (!GB_RESERVE(bytes, bytes->count + BUFSIZ)) {
            return gb_fail_no_memory(err);
        }
        bytes->count += fread(bytes->items + bytes->count, 1, BUFSIZ, stream);
        if (bytes->count > (size_t)GB_KEPT_FILE_MAX_MIB << 20) {
            return gb_fail(err, GB_ERR_LIMIT, "%.200s is over the limit of %d MiB; split it", path,
                           GB_KEPT_FILE_MAX_MIB);
        }
    }
    if (ferror(stream)) {
        return gb_fail(err, GB_ERR_INVALID_INPUT, "cannot read %.200s: %s; check its name", path,
                       strerror(errno));
    }
    return GB_OK;
}

gb_status gb_batch_keep_file(gb_batch *batch, gb_kept_file *file, gb_error *err)
{
    if (!file->path) {
        return GB_OK;
    }
    gb_source source = {.err = err};
    FILE *stream;
    gb_status status = gb_source_open(&source, file->path, &stream);
    if (status != GB_OK) {
        return status;
    }
    file->path = source.name;
    file_bytes bytes = {0};
    status = read_whole(stream, file->path, &bytes, err);
    if (status == GB_OK) {
        file->bytes = gb_batch_keep(batch, bytes.items, bytes.count);
        file->size = bytes.count;
        status = file->bytes ? GB_OK : gb_fail_no_memory(err);
    }
    gb_source_close(stream);
    GB_ARRAY_FREE(&bytes);
    return status;
}
