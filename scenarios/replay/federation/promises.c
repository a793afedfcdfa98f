#include "scenarios/replay/federation/promises.h"

#include "base/numbers.h"

bool gb_promises_add(gb_promises *promises, gb_instant time)
{
    gb_instant *steps = promises->steps.items;
    if (promises->count >> promises->shift == GB_MOST_PROMISES) {
        promises->shift++;
        promises->steps.count /= 2;
        for (size_t i = 0; i < promises->steps.count; i++) {
            steps[i] = GB_MIN(steps[2 * i], steps[2 * i + 1]);
        }
    }
    const size_t step = promises->count++ >> promises->shift;
    if (step == promises->steps.count) {
        return GB_PUSH(&promises->steps, time);
    }
    steps[step] = GB_MIN(steps[step], time);
    return true;
}

void gb_promises_finish(gb_promises *promises)
{
    gb_instant *steps = promises->steps.items;
    for (size_t i = promises->steps.count; i-- > 1;) {
        steps[i - 1] = GB_MIN(steps[i - 1], steps[i]);
    }
}

gb_instant gb_promise_at(const gb_promises *promises, uint64_t place)
{
    return place < promises->count ? promises->steps.items[place >> promises->shift]
                                   : GB_NO_INSTANT;
}
