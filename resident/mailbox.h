/* The memory that a worker shares with a resident model.
 *
 * They take turns at it, and pass the turn with a byte on a socket, the bell: so each can sleep,
 * and sees when the other has gone. Only the progress is touched out of turn. */
#ifndef GB_RESIDENT_MAILBOX_H
#define GB_RESIDENT_MAILBOX_H

#include <stdatomic.h>
#include <stdint.h>

/* It holds the version, the memory's descriptor and the bell's, with spaces between. */
#define GB_MAILBOX_VARIABLE "GUARDBAND_BATCH_MAILBOX"
#define GB_MAILBOX_VERSION 1
#define GB_MAILBOX_COMPLETE 1000

/* These bound a printed result too. */
#define GB_RESULT_MAX_NUMBERS 10000
#define GB_RESULT_MAX_NAME 255

enum {
    GB_BELL_POSTED = 'p',   /* By the worker. */
    GB_BELL_TAKEN = 't',    /* By the model, */
    GB_BELL_FINISHED = 'f', /* and then this. */
};

typedef struct gb_mailbox_result {
    char name[GB_RESULT_MAX_NAME + 1];
    double value;
} gb_mailbox_result;

/* Pages that are never touched take no memory. */
typedef struct gb_mailbox {
    uint64_t seed;
    uint32_t run;
    _Atomic uint32_t progress; /* Up to GB_MAILBOX_COMPLETE. */
    uint32_t result_count;
    char reason[404]; /* Why the run failed, or "". */
    gb_mailbox_result results[GB_RESULT_MAX_NUMBERS];
    char texts[8 << 20]; /* The run's folder, each name and value, and "". Each ends with a 0. */
} gb_mailbox;

#endif
