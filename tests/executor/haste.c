#include "haste.h"

static uint64_t haste = 1;
static uint64_t origin_ns;

uint64_t real_now_ns(void) __asm__("__real_gb_clock_now_ns");
uint64_t hasty_now_ns(void) __asm__("__wrap_gb_clock_now_ns");

void hasten_clock(uint64_t factor)
{
    haste = factor;
    origin_ns = real_now_ns();
}

uint64_t hasty_now_ns(void)
{
    return (real_now_ns() - origin_ns) * haste;
}
