#include "batch/worker/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/clock.h"
#include "base/random.h"

typedef struct ticks {
    double idle;
    double all;
} ticks;

/* The first line gives user, nice, system, idle, iowait, irq, softirq and steal: proc(5). */
static ticks read_ticks(void)
{
    ticks sum = {0};
    char line[256];
    FILE *file = fopen("/proc/stat", "re");
    if (file && fgets(line, sizeof line, file)) {
        char *next = line + strcspn(line, " ");
        for (int field = 0; field < 8; field++) {
            const double count = strtod(next, &next);
            sum.all += count;
            sum.idle += field == 3 || field == 4 ? count : 0;
        }
    }
    if (file) {
        fclose(file);
    }
    return sum;
}

static double measure_free_cpu(void)
{
    const ticks before = read_ticks();
    nanosleep(&(struct timespec){.tv_nsec = 50 * GB_MILLISECOND}, NULL);
    const ticks after = read_ticks();
    const double idle = after.idle - before.idle;
    return idle > 0 && after.all - before.all >= idle ? idle / (after.all - before.all) : 0;
}

static double read_free_bytes(void)
{
    static const char label[] = "MemAvailable:";
    FILE *file = fopen("/proc/meminfo", "re");
    if (!file) {
        return 0;
    }
    double kibibytes = 0;
    for (char line[128]; fgets(line, sizeof line, file);) {
        if (strncmp(line, label, sizeof label - 1) == 0) {
            kibibytes = strtod(line + sizeof label - 1, NULL);
        }
    }
    fclose(file);
    return kibibytes * 1024;
}

static double cpu_microseconds(void)
{
    struct timespec used = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec * 1e6 + (double)used.tv_nsec / 1e3;
}

/* By the core's time, since the machine's load is measured apart. */
static double measure_speed(void)
{
    const int steps = 1 << 20;
    const double start = cpu_microseconds();
    volatile uint64_t bits = 1;
    for (int i = 0; i < steps; i++) {
        bits = gb_mix(bits);
    }
    const double taken = cpu_microseconds() - start;
    return taken > 0 ? steps / taken : 0;
}

gb_machine_measures gb_measure_machine(void)
{
    /* First, before the workers that start together load the machine themselves. */
    const double free_cpu = measure_free_cpu();
    return (gb_machine_measures){
        .speed = measure_speed(), .free_cpu = free_cpu, .free_bytes = read_free_bytes()};
}
