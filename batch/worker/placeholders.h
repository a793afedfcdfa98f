/* Placeholders in a model's arguments: docs/batch-models.md gives the rules. */
#ifndef GB_BATCH_WORKER_PLACEHOLDERS_H
#define GB_BATCH_WORKER_PLACEHOLDERS_H

#include "base/error.h"
#include "batch/worker/protocol.h"

typedef struct gb_placeholder {
    const char *name;
    const char *value; /* NULL if a resident model's command cannot have it. */
} gb_placeholder;

/* The caller frees *out. Values are not searched for further placeholders. */
gb_status gb_fill_placeholders(const char *word, const gb_placeholder *known, size_t count,
                               char **out, gb_error *err);

#endif
