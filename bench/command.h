/* Benchmarks that time a whole command. */
#ifndef GB_BENCH_COMMAND_H
#define GB_BENCH_COMMAND_H

#include <limits.h>
#include <stdio.h>

#include "base/error.h"

/* The path of a file in the build's folder, where this program is. */
gb_status bench_beside_program(const char *name, char path[PATH_MAX], gb_error *err);

/* From its start to its exit, which must be a success. The words end with NULL. Its standard output
 * is dropped, and so is its standard error unless there is a file for that. */
gb_status bench_time_command(const char *const *words, FILE *errors, double *seconds,
                             gb_error *err);

#endif
