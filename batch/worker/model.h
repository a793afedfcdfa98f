/* What the director settles about the model before any run. */
#ifndef GB_BATCH_WORKER_MODEL_H
#define GB_BATCH_WORKER_MODEL_H

#include "batch/batch.h"

/* From the model's command and files, fills its directory (the present one), program and inputs.
 * Refuses a program or a file that is not there, and a placeholder that is not among the names.
 *
 * An input is a file or a folder: absolute, or relative to the directory, with no "." in its path
 * and ".." only at the start. */
gb_status gb_batch_settle_model(gb_batch *batch, const char *const *names, uint32_t parameters,
                                gb_error *err);

/* Where an input is on this machine. The caller frees it. NULL when memory runs out. */
char *gb_batch_input_path(const gb_batch_model *model, size_t input);

/* That the program and the inputs are still where they were found. */
gb_status gb_batch_check_model(const gb_batch_model *model, gb_error *err);

#endif
