/* A run's result: the last JSON object that begins a line of the model's standard output. */
#ifndef GB_BATCH_WORKER_RESULT_H
#define GB_BATCH_WORKER_RESULT_H

#include "base/error.h"
#include "base/names.h"
#include "batch/worker/protocol.h"
#include "resident/mailbox.h"

#define GB_RESULT_MAX_BYTES (16 << 20)

/* Sees the output as it comes, and keeps only the latest object. One of all zeros is new. */
typedef struct gb_result_finder {
    gb_chars latest; /* Only its start, if it is too long. */
    size_t depth;    /* Of its brackets. 0 once it has ended. */
    bool is_too_long;
    bool is_in_string;
    bool is_escaped;
    bool is_mid_line;
    bool is_indented;
    char previous; /* The last character of it outside strings that is no space. */
    char opener;   /* A bracket that began the line, while what follows it is awaited. */
} gb_result_finder;

void gb_result_finder_feed(gb_result_finder *finder, const char *bytes, size_t size);

/* Names and numbers, as the fields of a message. One of all zeros is empty. */
typedef struct gb_result_fields {
    gb_speech speech;
    gb_name_map names;
} gb_result_fields;

/* Messages of failure continue "The run ...". */
gb_status gb_result_fields_add(gb_result_fields *fields, const char *name, double value,
                               gb_error *err);
gb_status gb_result_finder_finish(const gb_result_finder *finder, gb_result_fields *fields,
                                  gb_error *err);

void gb_result_fields_free(gb_result_fields *fields);

#endif
