#include "batch/params.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "base/numbers.h"
#include "base/random.h"
#include "batch/statistics.h"
#include "table/source.h"

#define LARGEST_WHOLE 1e15 /* Doubles hold every whole number within twice this. */
#define LARGEST_REAL 1e300
#define MOST_NUMBERS 4

typedef struct distribution {
    const char *word;
    gb_param_kind kind;
    const char *form;
} distribution;

static const distribution distributions[] = {
    {"uniform", GB_PARAM_UNIFORM, "uniform:LOW:HIGH, such as uniform:0.5:20"},
    {"loguniform", GB_PARAM_LOG_UNIFORM, "loguniform:LOW:HIGH, such as loguniform:0.01:100"},
    {"int", GB_PARAM_INTEGER, "int:LOW:HIGH, such as int:1:6"},
    {"normal", GB_PARAM_NORMAL, "normal:MEAN:SD or normal:MEAN:SD:LOW:HIGH, such as normal:10:2.5"},
    {"choice", GB_PARAM_CHOICE, "choice:A,B,C"}};

#define refuse(err, text, format, ...)                                                             \
    gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--param %s: " format, GB_SHOWN(text), __VA_ARGS__)

const char *gb_param_name_fault(const char *name)
{
    static const char *const taken[] = {"seed", "run", "worker", "dir"};
    size_t size = 0;
    while (isalnum((unsigned char)name[size]) || name[size] == '_') {
        size++;
    }
    if (size == 0 || name[size] || isdigit((unsigned char)*name) || size > GB_MAX_PARAM_NAME) {
        return "a name has up to 64 ASCII letters, digits and underscores, and starts with no "
               "digit; rename it";
    }
    for (size_t i = 0; i < GB_COUNT_OF(taken); i++) {
        if (strcmp(name, taken[i]) == 0) {
            return "seed, run, worker and dir are set by the batch itself; take another name";
        }
    }
    return NULL;
}

/* How many numbers the text has, between colons, or 0 if it has anything else. */
static size_t scan_numbers(const char *text, double numbers[MOST_NUMBERS])
{
    for (size_t count = 0; count < MOST_NUMBERS;) {
        char *end;
        numbers[count++] = strtod(text, &end);
        if (end == text || isnan(numbers[count - 1]) || (*end && *end != ':')) {
            return 0;
        }
        if (!*end) {
            return count;
        }
        text = end + 1;
    }
    return 0;
}

/* The shares of a normal distribution below its bounds. Shares near 1 have few digits, so bounds
 * above the mean are mirrored, which gives a negative deviation. */
typedef struct cut {
    double from;
    double to;
    double deviation;
} cut;

static cut cut_of(const gb_param *param)
{
    const double deviation = param->low > param->mean ? -param->deviation : param->deviation;
    return (cut){.from = gb_normal_share((param->low - param->mean) / deviation),
                 .to = gb_normal_share((param->high - param->mean) / deviation),
                 .deviation = deviation};
}

static const char *fault_of_normal(const gb_param *param)
{
    if (!(fabs(param->mean) <= LARGEST_REAL && param->deviation <= LARGEST_REAL)) {
        return "MEAN and SD must lie within 1e300";
    }
    if (param->deviation <= 0) {
        return "SD must be above 0";
    }
    const cut shares = cut_of(param);
    return fabs(shares.to - shares.from) < 1e-250 ? "the bounds leave none of the distribution"
                                                  : NULL;
}

static const char *fault_of_numbers(const gb_param *param)
{
    const bool is_whole = param->kind == GB_PARAM_INTEGER;
    const double size = fmax(fabs(param->low), fabs(param->high));
    if (param->low > param->high || (param->low == param->high && !is_whole)) {
        return "LOW must be below HIGH";
    }
    if (param->kind == GB_PARAM_NORMAL) {
        return fault_of_normal(param);
    }
    if (is_whole && (size > LARGEST_WHOLE || param->low != floor(param->low) ||
                     param->high != floor(param->high))) {
        return "the bounds must be whole numbers within 1e15";
    }
    if (param->kind == GB_PARAM_LOG_UNIFORM && param->low <= 0) {
        return "LOW must be above 0";
    }
    return size > LARGEST_REAL ? "the bounds must lie within 1e300" : NULL;
}

static gb_status parse_numbers(const char *typed, const distribution *shape, const char *text,
                               gb_param *param, gb_error *err)
{
    double numbers[MOST_NUMBERS];
    const size_t count = scan_numbers(text, numbers);
    const bool is_normal = shape->kind == GB_PARAM_NORMAL;
    if (count != 2 && !(is_normal && count == 4)) {
        return refuse(err, typed, "the numbers cannot be read; write %s, or value:TEXT for text",
                      shape->form);
    }
    param->kind = shape->kind;
    param->low = numbers[count - 2];
    param->high = numbers[count - 1];
    if (is_normal) {
        param->mean = numbers[0];
        param->deviation = numbers[1];
    }
    if (is_normal && count == 2) {
        param->low = -INFINITY;
        param->high = INFINITY;
    }
    const char *fault = fault_of_numbers(param);
    return fault ? refuse(err, typed, "%s; write %s", fault, shape->form) : GB_OK;
}

static bool is_escape(const char *at)
{
    return at[0] == '\\' && (at[1] == ',' || at[1] == ':');
}

/* In place: at commas, or in a text with none at colons. */
static bool split_choices(char *text, gb_words *choices)
{
    const char separator = strchr(text, ',') ? ',' : ':';
    bool has_room = GB_PUSH(choices, text);
    char *to = text;
    for (const char *at = text; *at && has_room; at++) {
        if (*at == separator) {
            *to++ = '\0';
            has_room = GB_PUSH(choices, to);
        } else {
            at += is_escape(at);
            *to++ = *at;
        }
    }
    *to = '\0';
    return has_room;
}

static gb_status take_fixed(gb_param *param, const char *text, gb_error *err)
{
    param->kind = GB_PARAM_CHOICE;
    return GB_PUSH(&param->choices, text) ? GB_OK : gb_fail_no_memory(err);
}

static gb_status parse_value(const char *typed, char *text, gb_param *param, gb_error *err)
{
    const size_t word = strcspn(text, ":(");
    if (strncmp(text, "value:", word + 1) == 0) {
        return take_fixed(param, text + word + 1, err);
    }
    for (size_t i = 0; i < GB_COUNT_OF(distributions) && text[word]; i++) {
        const distribution *shape = &distributions[i];
        if (strlen(shape->word) != word || strncasecmp(text, shape->word, word) != 0) {
            continue;
        }
        if (text[word] != ':' || !text[word + 1]) {
            return refuse(err, typed, "write %s", shape->form);
        }
        if (shape->kind != GB_PARAM_CHOICE) {
            return parse_numbers(typed, shape, text + word + 1, param, err);
        }
        param->kind = GB_PARAM_CHOICE;
        return split_choices(text + word + 1, &param->choices) ? GB_OK : gb_fail_no_memory(err);
    }
    if (text[word] != ':') {
        return take_fixed(param, text, err);
    }
    if (strspn(text, "0123456789+-.,eE") == word && strcspn(text, "0123456789") < word) {
        return parse_numbers(typed, &distributions[0], text, param, err);
    }
    /* A misspelt distribution must not pass for text. */
    if (isalpha((unsigned char)*text) && strcspn(text, " \"'") > word && text[word + 1] != '/' &&
        text[word + 1] != '\\') {
        return refuse(err, typed, "%s",
                      "no such distribution; use uniform, loguniform, int, normal or choice, or "
                      "value:TEXT for text");
    }
    return take_fixed(param, text, err);
}

static gb_status parse_param(const char *typed, gb_param *param, gb_error *err)
{
    param->name = param->storage = strdup(typed);
    if (!param->storage) {
        return gb_fail_no_memory(err);
    }
    char *value = strchr(param->storage, '=');
    if (!value) {
        return refuse(err, typed, "%s", "it has no '='; write it like speed=uniform:5:20");
    }
    *value++ = '\0';
    const char *fault = gb_param_name_fault(param->name);
    if (fault) {
        return refuse(err, typed, "%s", fault);
    }
    if (strlen(value) > GB_MAX_PARAM_VALUE) {
        return refuse(err, typed, "it is over the limit of %d bytes; pass a file's name instead",
                      GB_MAX_PARAM_VALUE);
    }
    return parse_value(typed, value, param, err);
}

gb_status gb_params_parse(const gb_words *texts, gb_params *out, gb_error *err)
{
    *out = (gb_params){0};
    if (texts->count > GB_MAX_PARAMS) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "there are over %d parameters; give the model the fixed ones in a file",
                       GB_MAX_PARAMS);
    }
    out->items = calloc(texts->count + 1, sizeof *out->items);
    out->names = calloc(texts->count + 1, sizeof *out->names);
    if (!out->items || !out->names) {
        return gb_fail_no_memory(err);
    }
    for (size_t i = 0; i < texts->count; i++) {
        const gb_status status = parse_param(texts->items[i], &out->items[out->count++], err);
        if (status != GB_OK) {
            return status;
        }
        out->names[i] = out->items[i].name;
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (strcmp(out->names[earlier], out->names[i]) == 0) {
                return refuse(err, texts->items[i], "%s is given twice; keep one", out->names[i]);
            }
        }
    }
    return GB_OK;
}

void gb_params_free(gb_params *params)
{
    for (uint32_t i = 0; i < params->count; i++) {
        free(params->items[i].storage);
        GB_ARRAY_FREE(&params->items[i].choices);
    }
    free(params->items);
    free(params->names);
    *params = (gb_params){0};
}

static double between(double low, double high, double share)
{
    return low * (1 - share) + high * share;
}

static double real_at(const gb_param *param, double share)
{
    const double bound = share == 0 ? param->low : param->high;
    if ((share == 0 || share == 1) && isfinite(bound)) {
        return bound;
    }
    if (param->kind == GB_PARAM_NORMAL) {
        const cut shares = cut_of(param);
        return param->mean +
               shares.deviation * gb_normal_quantile(between(shares.from, shares.to, share));
    }
    return param->kind == GB_PARAM_LOG_UNIFORM
               ? exp(between(log(param->low), log(param->high), share))
               : between(param->low, param->high, share);
}

static double part_at(double parts, double share)
{
    return fmin(floor(parts * share), parts - 1);
}

const char *gb_param_at(const gb_param *param, double share, gb_digits *digits)
{
    share = fmin(fmax(share, 0), 1);
    if (param->kind == GB_PARAM_CHOICE) {
        return param->choices.items[(size_t)part_at((double)param->choices.count, share)];
    }
    if (param->kind == GB_PARAM_INTEGER) {
        snprintf(digits->text, sizeof digits->text, "%.0f",
                 param->low + part_at(param->high - param->low + 1, share));
    } else {
        *digits = gb_exact_digits(fmin(fmax(real_at(param, share), param->low), param->high));
    }
    return digits->text;
}

/* A Feistel network shuffles all 32-bit numbers. Applied until the result is in range, it shuffles
 * the range. */
uint64_t gb_model_seed(uint64_t batch_seed, uint32_t index)
{
    uint32_t bits = index % INT32_MAX;
    do {
        for (uint64_t round = 0; round < 4; round++) {
            const uint32_t right = bits & UINT16_MAX;
            const uint32_t mask = (uint32_t)gb_hash(batch_seed, round << 16 | right) & UINT16_MAX;
            bits = right << 16 | (bits >> 16 ^ mask);
        }
    } while (bits >= INT32_MAX);
    return bits + 1;
}
