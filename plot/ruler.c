#include "plot/ruler.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/numbers.h"

#define ROUNDING 1e-9

static double round_step(double least_step)
{
    double power = pow(10, floor(log10(least_step)));
    double digit = least_step / power - ROUNDING;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static void add_tick(gb_ruler *ruler, double value)
{
    if (ruler->tick_count < GB_MAX_TICKS) {
        ruler->ticks[ruler->tick_count++] = value;
    }
}

gb_ruler gb_linear_ruler(double least, double most, unsigned ticks, bool ends_on_ticks)
{
    if (!(least <= most)) {
        least = most = 0;
    }
    if (most - least <= ROUNDING * fabs(most)) {
        most = least + (least != 0 ? fabs(least) : 1);
    }
    const double step = round_step((most - least) / GB_CLAMP(ticks, 1, GB_MAX_TICKS - 3));
    gb_ruler ruler = {.least = ends_on_ticks ? step * floor(least / step + ROUNDING) : least,
                      .most = ends_on_ticks ? step * ceil(most / step - ROUNDING) : most,
                      .step = step};
    const double first = ceil(ruler.least / step - ROUNDING);
    for (unsigned i = 0; i < GB_MAX_TICKS && first + i <= ruler.most / step + ROUNDING; i++) {
        add_tick(&ruler, (first + i) * step);
    }
    return ruler;
}

gb_ruler gb_log_ruler(double least, double most, unsigned ticks)
{
    static const double few_digits[] = {1, 2, 5};
    static const double many_digits[] = {1, 2, 3, 4, 6, 8};
    if (!(least > 0 && least <= most)) {
        least = most = 1;
    }
    /* Any span of a factor of 2.5 holds a tick. */
    const double margin = fmax(pow(most / least, 0.04), sqrt(2.5 * least / most));
    gb_ruler ruler = {.least = least / margin, .most = most * margin, .is_log = true};
    const double decades = log10(ruler.most / ruler.least);
    const double *digits = few_digits;
    size_t digit_count = 3 * decades <= ticks + 3 ? GB_COUNT_OF(few_digits) : 1;
    if (decades < 1) {
        digits = many_digits;
        digit_count = GB_COUNT_OF(many_digits);
    }
    const int stride = (int)ceil(decades / GB_MAX(ticks, 1));
    for (int power = (int)floor(log10(ruler.least)); power <= log10(ruler.most); power += stride) {
        for (size_t i = 0; i < digit_count; i++) {
            double value = digits[i] * pow(10, power);
            if (value >= ruler.least && value <= ruler.most) {
                add_tick(&ruler, value);
            }
        }
    }
    return ruler;
}

double gb_ruler_share(const gb_ruler *ruler, double value)
{
    return ruler->is_log ? log(value / ruler->least) / log(ruler->most / ruler->least)
                         : (value - ruler->least) / (ruler->most - ruler->least);
}

static gb_label with_commas(double value, int decimals, const char *suffix)
{
    gb_label label = {""};
    if (!(fabs(value) < 1e15) || decimals > 6) {
        snprintf(label.text, sizeof label.text, "%.10g%s", value, suffix);
        return label;
    }
    char digits[24];
    snprintf(digits, sizeof digits, "%.*f", decimals, fabs(value));
    const size_t whole = strcspn(digits, ".");
    size_t used = 0;
    if (value < 0) {
        label.text[used++] = '-';
    }
    for (size_t i = 0; digits[i]; i++) {
        if (i > 0 && i < whole && (whole - i) % 3 == 0) {
            label.text[used++] = ',';
        }
        label.text[used++] = digits[i];
    }
    label.text[used] = *suffix;
    return label;
}

gb_label gb_tick_label(const gb_ruler *ruler, size_t tick)
{
    static const char *const suffixes[] = {"", "k", "M", "G", "T"};
    double value = ruler->ticks[tick];
    if (value == 0) {
        return (gb_label){"0"};
    }
    double step = ruler->is_log ? value : ruler->step;
    double largest = fmax(fabs(ruler->least), fabs(ruler->most));
    size_t thousands = 0;
    while (thousands + 1 < GB_COUNT_OF(suffixes) && step >= (ruler->is_log ? 1000 : 100) &&
           largest >= (thousands == 0 ? 10000 : 1000)) {
        value /= 1000;
        step /= 1000;
        largest /= 1000;
        thousands++;
    }
    return with_commas(value, (int)fmax(0, ceil(-log10(step) - ROUNDING)), suffixes[thousands]);
}

gb_label gb_value_label(double value)
{
    if (fabs(value) >= 100) {
        return with_commas(value, 0, "");
    }
    gb_label label;
    snprintf(label.text, sizeof label.text, "%.3g", value);
    return label;
}
