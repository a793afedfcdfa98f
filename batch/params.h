/* A study's parameters, as --param gives them:
 *
 *   NAME=uniform:LOW:HIGH, or NAME=LOW:HIGH     NAME=normal:MEAN:SD, or normal:MEAN:SD:LOW:HIGH
 *   NAME=loguniform:LOW:HIGH                    NAME=choice:A,B,C
 *   NAME=int:LOW:HIGH                           NAME=value:TEXT, or NAME=TEXT */
#ifndef GB_BATCH_PARAMS_H
#define GB_BATCH_PARAMS_H

#include "base/digits.h"
#include "batch/batch.h"

#define GB_MAX_PARAMS 1000
#define GB_MAX_PARAM_NAME 64
#define GB_MAX_PARAM_VALUE 100000 /* In bytes. Linux passes no argument over 128 KiB. */

typedef enum gb_param_kind {
    GB_PARAM_UNIFORM,
    GB_PARAM_LOG_UNIFORM,
    GB_PARAM_INTEGER, /* Both bounds are included. */
    GB_PARAM_NORMAL,  /* Its bounds are infinite unless they were given. */
    GB_PARAM_CHOICE   /* A fixed value is a choice of one. */
} gb_param_kind;

typedef struct gb_param {
    const char *name;
    gb_param_kind kind;
    double low; /* Below high, or for whole numbers equal to it. Neither is set for a choice. */
    double high;
    double mean; /* Of a normal distribution, before bounds cut it. */
    double deviation;
    gb_words choices;
    char *storage; /* Of the name and the choices. */
} gb_param;

typedef struct gb_params {
    gb_param *items;
    const char **names; /* Of the items, as a study lists them. */
    uint32_t count;
} gb_params;

/* Free *out, also on failure. Names are valid and distinct. */
gb_status gb_params_parse(const gb_words *texts, gb_params *out, gb_error *err);
void gb_params_free(gb_params *params);

/* Why a text cannot name a parameter, with the remedy; or NULL if it can. */
const char *gb_param_name_fault(const char *name);

/* The value that has the given share of the distribution below it, as a model gets it. So a share
 * drawn evenly from 0 to 1 gives a sample, and a search can move in a unit cube: 0 and 1 give the
 * bounds exactly. Each whole number or choice has an equal part. The text lies in *digits or in the
 * parameter. */
const char *gb_param_at(const gb_param *param, double share, gb_digits *digits);

/* The seed of a batch's run, from 1 to 2^31 - 1, which any model can take. No two indices below
 * 2^31 - 1 give the same. */
uint64_t gb_model_seed(uint64_t batch_seed, uint32_t index);

#endif
