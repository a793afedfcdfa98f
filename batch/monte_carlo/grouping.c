#include "batch/monte_carlo/grouping.h"

#include "batch/monte_carlo/numerals.h"
#include "batch/statistics.h"

typedef struct sorting {
    const gb_design *design;
    const uint32_t *runs;
    size_t count;
    double *numbers; /* Of each run, if all are numbers. */
    gb_grouping *grouping;
} sorting;

static const char *value_of(const sorting *s, size_t i, gb_digits *digits)
{
    return gb_design_value(s->design, s->runs[i], s->grouping->parameter, digits);
}

static const gb_words *choices_of(const sorting *s)
{
    const size_t columns = s->design->table.columns.count;
    const size_t parameter = s->grouping->parameter;
    const gb_param *param =
        parameter < columns ? NULL : &s->design->params.items[parameter - columns];
    return param && param->kind == GB_PARAM_CHOICE ? &param->choices : NULL;
}

/* Texts keep the order of their choice or their table. */
static double rank_of_text(const sorting *s, const char *text, size_t position)
{
    const gb_words *choices = choices_of(s);
    for (size_t i = 0; choices && i < choices->count; i++) {
        if (strcmp(choices->items[i], text) == 0) {
            return (double)i;
        }
    }
    return (double)position;
}

static size_t find_level(const sorting *s, size_t i, const char *text)
{
    const gb_grouping *grouping = s->grouping;
    size_t level = 0;
    while (level < grouping->count &&
           (grouping->is_numeric ? grouping->levels[level].low != s->numbers[i]
                                 : strcmp(grouping->levels[level].value, text) != 0)) {
        level++;
    }
    return level;
}

/* Leaves no levels if there would be too many. */
static bool list_values(const sorting *s)
{
    gb_grouping *grouping = s->grouping;
    const size_t most =
        grouping->is_numeric && !choices_of(s) ? GB_MAX_NUMERIC_LEVELS : GB_MAX_LEVELS;
    for (size_t i = 0; i < s->count; i++) {
        gb_digits digits;
        const char *text = value_of(s, i, &digits);
        if (find_level(s, i, text) < grouping->count) {
            continue;
        }
        if (grouping->count == most) {
            gb_grouping_free(grouping);
            return true;
        }
        const double rank = grouping->is_numeric ? s->numbers[i] : rank_of_text(s, text, i);
        size_t place = grouping->count++;
        for (; place > 0 && grouping->levels[place - 1].low > rank; place--) {
            grouping->levels[place] = grouping->levels[place - 1];
        }
        grouping->levels[place] = (gb_level){.value = strdup(text), .low = rank, .high = rank};
        if (!grouping->levels[place].value) {
            return false;
        }
    }
    return true;
}

/* Equal values stay together. */
static bool cut_bins(const sorting *s)
{
    double *sorted = calloc(s->count + 1, sizeof *sorted);
    if (!sorted) {
        return false;
    }
    memcpy(sorted, s->numbers, s->count * sizeof *sorted);
    gb_sort_numbers(sorted, s->count);
    gb_grouping *grouping = s->grouping;
    grouping->is_binned = true;
    for (size_t first = 0, end; first < s->count; first = end) {
        const size_t bins_left = GB_BINS - grouping->count;
        end = first + (s->count - first + bins_left - 1) / bins_left;
        while (end < s->count && sorted[end] == sorted[end - 1]) {
            end++;
        }
        grouping->levels[grouping->count++] =
            (gb_level){.low = sorted[first], .high = sorted[end - 1]};
    }
    free(sorted);
    return true;
}

static size_t level_of_run(const sorting *s, size_t i)
{
    gb_digits digits;
    if (!s->grouping->is_numeric) {
        return find_level(s, i, value_of(s, i, &digits));
    }
    size_t level = 0;
    while (s->numbers[i] > s->grouping->levels[level].high) {
        level++;
    }
    return level;
}

bool gb_group_runs(const gb_design *design, size_t parameter, const uint32_t *runs, size_t count,
                   uint8_t *level_of, gb_grouping *out)
{
    *out = (gb_grouping){.parameter = parameter, .is_numeric = count > 0};
    const sorting s = {design, runs, count, calloc(count + 1, sizeof *s.numbers), out};
    if (!s.numbers) {
        return false;
    }
    for (size_t i = 0; i < count && out->is_numeric; i++) {
        gb_digits digits;
        out->is_numeric = gb_read_plain_number(value_of(&s, i, &digits), &s.numbers[i]);
    }
    const bool has_room = list_values(&s) && (out->count > 0 || !out->is_numeric || cut_bins(&s));
    for (size_t i = 0; i < count && has_room && out->count > 0; i++) {
        level_of[i] = (uint8_t)level_of_run(&s, i);
        gb_level *level = &out->levels[level_of[i]];
        level->runs++;
        level->centre += (s.numbers[i] - level->centre) / level->runs;
    }
    free(s.numbers);
    return has_room;
}

void gb_grouping_free(gb_grouping *grouping)
{
    for (size_t i = 0; i < grouping->count; i++) {
        free(grouping->levels[i].value);
    }
    grouping->count = 0;
}
