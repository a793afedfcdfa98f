#ifndef GB_BASE_CORES_H
#define GB_BASE_CORES_H

#include <sched.h>
#include <stdint.h>

/* Those that this thread may run on. */
static inline uint32_t gb_usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint32_t)CPU_COUNT(&cores) : 1;
}

#endif
