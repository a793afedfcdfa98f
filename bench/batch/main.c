/* The model of the batch benchmarks: guardband-bench-model STEPS RUN. */
#include <stdio.h>
#include <stdlib.h>

#include "base/random.h"

int main(int argc, char **argv)
{
    if (argc != 3) {
        return EXIT_FAILURE;
    }
    uint64_t bits = strtoull(argv[2], NULL, 10) + 1;
    for (uint64_t steps = strtoull(argv[1], NULL, 10); steps > 0; steps--) {
        bits = gb_mix(bits);
    }
    printf("{\"value\": %u}\n", (unsigned)(bits >> 48));
    return EXIT_SUCCESS;
}
