#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

#include "base/numbers.h"

static atomic_int noted_signal;

static void note(int number)
{
    atomic_store(&noted_signal, number);
}

void gb_catch_interrupts(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction noting = {.sa_handler = note, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < GB_COUNT_OF(numbers); i++) {
        struct sigaction before;
        /* What nohup has silenced stays silent. */
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            sigaction(numbers[i], &noting, NULL);
        }
    }
}

bool gb_is_interrupted(void)
{
    return atomic_load(&noted_signal) != 0;
}

void gb_forget_interrupt(void)
{
    atomic_store(&noted_signal, 0);
}

void gb_die_if_interrupted(void)
{
    if (gb_is_interrupted()) {
        raise(atomic_load(&noted_signal));
    }
}
