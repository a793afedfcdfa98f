/* Command lines, and the processes that run them. */
#ifndef GB_BATCH_SLURM_TOOL_H
#define GB_BATCH_SLURM_TOOL_H

#include <sys/types.h>

#include "batch/batch.h"

/* Words that end with NULL, as exec takes them. One of all zeros is empty. When memory runs out it
 * fails for good: add all words, then test failed. */
typedef struct gb_argv {
    GB_ARRAY(char *) words;
    bool failed;
} gb_argv;

__attribute__((format(printf, 2, 3))) void gb_argv_format(gb_argv *line, const char *format, ...);
void gb_argv_add_all(gb_argv *line, const char *const *words);
#define GB_ARGV_ADD(line, ...) gb_argv_add_all(line, (const char *const[]){__VA_ARGS__, NULL})
void gb_argv_free(gb_argv *line);

/* A process in a session of its own, out of the reach of Ctrl-C. When this process ends, in any
 * way, the tool gets the end of its input and SIGHUP. One of all zeros has not been started. */
typedef struct gb_tool {
    pid_t id;
    int input;
    int far_end; /* Of the input. The signal comes through it. */
    int output;  /* A file, so that the tool neither waits for a reader nor dies without one. */
    bool has_ended;
    int status; /* Once it has ended: 128 and the signal's number, if one ended it. */
    char *text;
} gb_tool;

gb_status gb_tool_start(const gb_argv *line, const gb_argv *environment, gb_tool *out,
                        gb_error *err);

/* From now on it gets no SIGHUP, and so can finish its work when its input ends. */
void gb_tool_spare(gb_tool *tool);

/* Waits at most so long for it to end, and says whether it has. */
bool gb_tool_await(gb_tool *tool, uint64_t patience_ns);

/* Its standard output and error so far. Valid until the next call, or gb_tool_close. */
const char *gb_tool_text(gb_tool *tool);

/* Ends its input, and gives it so long to leave before it is told to, and then made to. */
void gb_tool_close(gb_tool *tool, uint64_t patience_ns);

#endif
