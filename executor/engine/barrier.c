#include "executor/engine/barrier.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "executor/engine/stock.h"

#define LONGEST_SPIN_NS GB_MILLISECOND
#define HALVINGS 9 /* Of that, to the shortest. */
#define SLEEPS_TO_A_TRIAL                                                                          \
    256 /* Sleeping makes the others wait, and sleep. A long spin ends that. */
#define POLLS_TO_A_CLOCK 64

typedef struct booth {
    alignas(GB_CACHE_LINE) _Atomic uint64_t round;
    gb_ballot ballot;
} booth;

struct gb_barrier {
    uint32_t threads;
    bool may_spin;
    _Atomic uint32_t sleepers;
    pthread_mutex_t lock;
    pthread_cond_t opened;

    /* Two for each thread, since one may be a round ahead of another that is still reading. */
    booth booths[];
};

gb_barrier *gb_barrier_create(uint32_t threads, bool may_spin)
{
    size_t size = sizeof(gb_barrier) + 2 * sizeof(booth) * threads;
    gb_barrier *barrier = aligned_alloc(GB_CACHE_LINE, size);
    if (barrier) {
        memset(barrier, 0, size);
        barrier->threads = threads;
        barrier->may_spin = may_spin;
        pthread_mutex_init(&barrier->lock, NULL);
        pthread_cond_init(&barrier->opened, NULL);
    }
    return barrier;
}

void gb_barrier_destroy(gb_barrier *barrier)
{
    if (barrier) {
        pthread_mutex_destroy(&barrier->lock);
        pthread_cond_destroy(&barrier->opened);
        free(barrier);
    }
}

static booth *booth_of(const gb_attendance *attendance, uint32_t thread)
{
    return &attendance->barrier->booths[2 * (size_t)thread + attendance->round % 2];
}

bool gb_barrier_is_open(gb_attendance *attendance)
{
    for (; attendance->arrived < attendance->barrier->threads; attendance->arrived++) {
        if (atomic_load(&booth_of(attendance, attendance->arrived)->round) != attendance->round) {
            return false;
        }
    }
    return true;
}

/* The store, the loads and a sleeper's count are sequentially consistent. So either a sleeper sees
 * the last arrival, or the last to arrive sees the sleeper. */
void gb_barrier_arrive(gb_attendance *attendance, gb_ballot ballot)
{
    gb_barrier *barrier = attendance->barrier;
    attendance->round++;
    attendance->arrived = 0;
    booth *own = booth_of(attendance, attendance->thread);
    own->ballot = ballot;
    atomic_store(&own->round, attendance->round);
    if (atomic_load(&barrier->sleepers) > 0 && gb_barrier_is_open(attendance)) {
        pthread_mutex_lock(&barrier->lock);
        pthread_mutex_unlock(&barrier->lock);
        pthread_cond_broadcast(&barrier->opened);
    }
}

static void relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

static bool opens_soon(gb_attendance *attendance)
{
    for (int poll = 0; poll < POLLS_TO_A_CLOCK; poll++) {
        if (gb_barrier_is_open(attendance)) {
            return true;
        }
        relax();
    }
    return false;
}

static bool spin(gb_attendance *attendance)
{
    if (opens_soon(attendance)) {
        return true;
    }
    uint32_t *disappointments = &attendance->disappointments;
    uint64_t until_ns = gb_clock_now_ns() + (LONGEST_SPIN_NS >> GB_MIN(*disappointments, HALVINGS));
    while (!opens_soon(attendance)) {
        if (gb_clock_now_ns() >= until_ns) {
            *disappointments = *disappointments < SLEEPS_TO_A_TRIAL ? *disappointments + 1 : 2;
            return false;
        }
    }
    *disappointments = *disappointments > 0 ? GB_MIN(*disappointments, HALVINGS) - 1 : 0;
    return true;
}

static void sleep_until_open(gb_attendance *attendance)
{
    gb_barrier *barrier = attendance->barrier;
    pthread_mutex_lock(&barrier->lock);
    atomic_fetch_add(&barrier->sleepers, 1);
    while (!gb_barrier_is_open(attendance)) {
        pthread_cond_wait(&barrier->opened, &barrier->lock);
    }
    atomic_fetch_sub(&barrier->sleepers, 1);
    pthread_mutex_unlock(&barrier->lock);
}

gb_ballot gb_barrier_await(gb_attendance *attendance)
{
    if (!gb_barrier_is_open(attendance) && !(attendance->barrier->may_spin && spin(attendance))) {
        sleep_until_open(attendance);
    }
    gb_ballot verdict = booth_of(attendance, 0)->ballot;
    for (uint32_t thread = 1; thread < attendance->barrier->threads; thread++) {
        const gb_ballot *ballot = &booth_of(attendance, thread)->ballot;
        verdict.next_time = GB_MIN(verdict.next_time, ballot->next_time);
        verdict.wishes |= ballot->wishes;
    }
    return verdict;
}

const gb_ballot *gb_barrier_ballot_of(const gb_attendance *attendance, uint32_t thread)
{
    return &booth_of(attendance, thread)->ballot;
}
