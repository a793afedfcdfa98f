#include "rti-core/protocol/time.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/digits.h"

static gb_instant bits_of(double value)
{
    gb_instant bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static double real_of(gb_instant bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

gb_instant gb_final_instant(gb_time_type type)
{
    return type == GB_INTEGER64_TIME ? INT64_MAX : bits_of(DBL_MAX);
}

gb_instant gb_instant_plus(gb_time_type type, gb_instant time, gb_instant interval)
{
    const gb_instant final = gb_final_instant(type);
    if (time > final || interval > final) {
        return GB_NO_INSTANT;
    }
    const gb_instant sum =
        type == GB_INTEGER64_TIME ? time + interval : bits_of(real_of(time) + real_of(interval));
    return sum > final ? GB_NO_INSTANT : sum;
}

gb_instant gb_instant_minus(gb_time_type type, gb_instant later, gb_instant earlier)
{
    if (later <= earlier || type == GB_INTEGER64_TIME) {
        return later <= earlier ? 0 : later - earlier;
    }
    const gb_instant rounded = bits_of(real_of(later) - real_of(earlier));
    return rounded + (gb_instant_plus(type, earlier, rounded) < later);
}

gb_instant gb_instant_share(gb_time_type type, gb_instant interval, uint32_t divisor)
{
    return type == GB_INTEGER64_TIME ? interval / divisor : bits_of(real_of(interval) / divisor);
}

gb_bound gb_bound_plus(gb_time_type type, gb_bound reached, gb_instant lookahead)
{
    const gb_instant sum = gb_instant_plus(type, gb_instant_of(reached), lookahead);
    return sum == gb_instant_of(reached) ? reached : gb_from(sum);
}

bool gb_instant_from_time(gb_time_type type, gb_time time, gb_instant *out)
{
    *out = type == GB_INTEGER64_TIME ? (gb_instant)time.integer
           : time.real == 0          ? 0
                                     : bits_of(time.real);
    return time.type == type && *out <= gb_final_instant(type);
}

gb_time gb_time_from_instant(gb_time_type type, gb_instant instant)
{
    instant = instant < gb_final_instant(type) ? instant : gb_final_instant(type);
    return type == GB_INTEGER64_TIME ? gb_integer_time((int64_t)instant)
                                     : gb_real_time(real_of(instant));
}

gb_time_text gb_time_to_text(gb_time time)
{
    gb_time_text words = {"none"};
    if (time.type == GB_INTEGER64_TIME) {
        snprintf(words.text, sizeof words.text, "%" PRId64, time.integer);
    } else if (time.type == GB_FLOAT64_TIME) {
        snprintf(words.text, sizeof words.text, "%s", gb_exact_digits(time.real).text);
    }
    return words;
}

void gb_put_laggard(gb_buffer *buffer, const gb_laggard *laggard)
{
    gb_put_u64(buffer, laggard->bound);
    gb_put_u32(buffer, laggard->federate);
    gb_put_u64(buffer, laggard->time);
    gb_put_u64(buffer, laggard->lookahead);
}

gb_laggard gb_read_laggard(gb_reader *reader)
{
    gb_laggard laggard = {.bound = gb_read_u64(reader)};
    laggard.federate = gb_read_u32(reader);
    laggard.time = gb_read_u64(reader);
    laggard.lookahead = gb_read_u64(reader);
    return laggard;
}

/* The steps rise in mark and in time, so the first is the earliest. */
void gb_floors_add(gb_floors *floors, uint64_t mark, gb_instant earliest)
{
    while (floors->count > 0 && floors->steps[floors->count - 1].earliest >= earliest) {
        floors->count--;
    }
    if (floors->count == GB_MOST_FLOORS ||
        (floors->count > 0 && floors->steps[floors->count - 1].mark >= mark)) {
        floors->steps[floors->count - 1].mark = mark;
    } else {
        floors->steps[floors->count++] = (struct gb_floor){mark, earliest};
    }
}

void gb_floors_lift(gb_floors *floors, uint64_t through_mark)
{
    uint32_t lifted = 0;
    while (lifted < floors->count && floors->steps[lifted].mark <= through_mark) {
        lifted++;
    }
    floors->count -= lifted;
    memmove(floors->steps, floors->steps + lifted, floors->count * sizeof *floors->steps);
}
