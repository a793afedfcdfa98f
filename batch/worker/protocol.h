/* What a director and a worker say to each other.
 *
 * A message is a line: its kind, then a space before each field. In a field, control characters,
 * spaces and % are written as %XX. Lines of text pass through srun and terminals unharmed. */
#ifndef GB_BATCH_WORKER_PROTOCOL_H
#define GB_BATCH_WORKER_PROTOCOL_H

#include <stdint.h>
#include <sys/types.h>

#include "base/array.h"

#define GB_WORKER_PROTOCOL 1
#define GB_WORKER_MAX_LINE (32 << 20)

/* From the director. */
#define GB_SAY_SETUP "setup" /* Once, first: see batch/worker/orders.h. */
#define GB_SAY_RUN "run"     /* number, seed, a value for each parameter */

/* From the worker. What comes before its hello, such as a site's greeting, is ignored. */
#define GB_SAY_HELLO "guardband-worker" /* protocol */
#define GB_SAY_READY "ready"            /* host, speed, free CPU, free bytes */
#define GB_SAY_LOG "log"                /* bytes */
#define GB_SAY_FILE "file"              /* path, permissions */
#define GB_SAY_DATA "data"              /* bytes of that file */
#define GB_SAY_PROGRESS "progress"      /* share */
#define GB_SAY_DONE "done"              /* seconds, then pairs of name and value */
#define GB_SAY_FAILED "failed"          /* seconds, reason */
#define GB_SAY_ERROR "error"            /* reason. The worker leaves. */

typedef GB_ARRAY(char) gb_chars;

/* Keeps a 0 after the items. False when memory runs out. */
bool gb_chars_add(gb_chars *chars, const char *bytes, size_t size);

/* Messages that wait to be sent. Running out of memory fails it for good. */
typedef struct gb_speech {
    gb_chars text;
    bool failed;
} gb_speech;

void gb_speech_begin(gb_speech *speech, const char *kind);
void gb_speech_bytes(gb_speech *speech, const char *bytes, size_t size);
void gb_speech_text(gb_speech *speech, const char *text);
void gb_speech_whole(gb_speech *speech, uint64_t number);
void gb_speech_real(gb_speech *speech, double number);
void gb_speech_end(gb_speech *speech);

/* Waits until all is written. */
bool gb_speech_flush(gb_speech *speech, int fd);

/* A message being read. A field that is missing or malformed fails it for good. */
typedef struct gb_remark {
    const char *kind;
    char *rest; /* NULL after the last field. */
    bool failed;
} gb_remark;

const char *gb_remark_bytes(gb_remark *remark, size_t *size);
const char *gb_remark_text(gb_remark *remark); /* Never NULL. */
uint64_t gb_remark_whole(gb_remark *remark, uint64_t most);
double gb_remark_real(gb_remark *remark);

static inline bool gb_remark_is(const gb_remark *remark, const char *kind)
{
    return strcmp(remark->kind, kind) == 0;
}

/* Bytes that have come in. One of all zeros is empty. */
typedef struct gb_hearing {
    gb_chars text;
    size_t taken;
    size_t searched; /* No line ends between taken and here. */
} gb_hearing;

/* As read. It ends the life of earlier remarks, and fails with EMSGSIZE past the longest line. */
ssize_t gb_hearing_read(gb_hearing *hearing, int fd);

/* False if no whole message has come. */
bool gb_hearing_next(gb_hearing *hearing, gb_remark *remark);

#endif
