/* The agenda against qsort, on times that suit no calendar. */
#include <float.h>
#include <math.h>

#include "base/numbers.h"
#include "base/random.h"
#include "executor/engine/agenda.h"
#include "support/testing.h"

enum {
    ROUNDS = 24,
    LARGEST_BATCH = 600
};

typedef struct entry {
    double time;
    int8_t priority;
    uint64_t sender;
    uint64_t serial;
} entry;

typedef double distribution(gb_rng *rng, double now);

typedef struct bench {
    gb_agenda agenda;
    GB_ARRAY(entry) expected;
    gb_rng rng;
    uint64_t serials;
    double now;
} bench;

static double exponential(gb_rng *rng, double now)
{
    return now - log(1 - gb_rng_between(rng, 0, 1));
}

static double all_at_once(gb_rng *rng, double now)
{
    (void)rng;
    return now;
}

static double whole_numbers(gb_rng *rng, double now)
{
    return floor(now) + (double)gb_rng_below(rng, 3);
}

static double near_and_far(gb_rng *rng, double now)
{
    return now + gb_rng_between(rng, 0, 1) * (gb_rng_below(rng, 10) ? 1e-9 : 1e9);
}

static double of_every_magnitude(gb_rng *rng, double now)
{
    (void)now;
    return ldexp(gb_rng_between(rng, 1, 2), (int)gb_rng_below(rng, 2090) - 1070);
}

static double neighbouring_doubles(gb_rng *rng, double now)
{
    return gb_rng_below(rng, 2) ? nextafter(now, DBL_MAX) : now;
}

static double beyond_whole_doubles(gb_rng *rng, double now)
{
    return fmax(now, 1e18) + 128 * (double)gb_rng_below(rng, 50);
}

static double also_in_the_past(gb_rng *rng, double now)
{
    return fmax(0, now + gb_rng_between(rng, -50, 100));
}

static double now_or_never(gb_rng *rng, double now)
{
    return gb_rng_below(rng, 20) ? exponential(rng, now) : DBL_MAX;
}

static distribution *const distributions[] = {
    exponential,          all_at_once,          whole_numbers,    near_and_far, of_every_magnitude,
    neighbouring_doubles, beyond_whole_doubles, also_in_the_past, now_or_never,
};

static int latest_first(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    const double differences[] = {b->time - a->time, b->priority - a->priority,
                                  (double)b->sender - (double)a->sender,
                                  (double)b->serial - (double)a->serial};
    for (size_t i = 0; i < GB_COUNT_OF(differences); i++) {
        if (differences[i] != 0) {
            return differences[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

static void add(bench *b, entry e)
{
    const gb_parcel parcel = {
        .time = e.time, .priority = e.priority, .sender = e.sender, .serial = e.serial};
    require(gb_agenda_add_copy(&b->agenda, &parcel));
}

static void add_some(bench *b, distribution *draw, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        entry e = {.time = draw(&b->rng, b->now), .serial = 2 * b->serials++ + 1};
        e.priority = (int8_t)((int)gb_rng_below(&b->rng, 3) - 1);
        e.sender = gb_rng_below(&b->rng, 4);
        add(b, e);
        require(GB_PUSH(&b->expected, e));
    }
}

static void cancel_some(bench *b, size_t count)
{
    for (size_t i = 0; i < count && b->expected.count > 0; i++) {
        const size_t position = gb_rng_below(&b->rng, b->expected.count);
        entry cancellation = b->expected.items[position];
        cancellation.serial--;
        for (uint64_t times = 1 + gb_rng_below(&b->rng, 2); times > 0; times--) {
            add(b, cancellation);
        }
        GB_SWAP_REMOVE(&b->expected, position);
    }
}

static bool is_of_sender_zero(void *context, const gb_parcel *parcel)
{
    (void)context;
    return parcel->sender == 0;
}

static void sift(bench *b)
{
    gb_agenda_sift(&b->agenda, is_of_sender_zero, NULL);
    for (size_t i = b->expected.count; i-- > 0;) {
        if (b->expected.items[i].sender == 0) {
            GB_SWAP_REMOVE(&b->expected, i);
        }
    }
}

static void take_some(bench *b, size_t count)
{
    require(b->expected.items);
    qsort(b->expected.items, b->expected.count, sizeof(entry), latest_first);
    for (size_t i = 0; i < count && b->expected.count > 0; i++) {
        const entry *next = &b->expected.items[--b->expected.count];
        gb_parcel *first = gb_agenda_first(&b->agenda);
        require(first && first->serial == next->serial && first->time == next->time);
        b->now = first->time < 1e300 ? first->time : b->now;
        gb_agenda_remove_first(&b->agenda);
        gb_stock_give_back(&b->agenda.stock, first);
    }
    assert_true((gb_agenda_first(&b->agenda) == NULL) == (b->expected.count == 0));
}

/* The first distribution gives way to the second, so the pace that it has learned is wrong. */
static void exercise(uint64_t seed, distribution *first, distribution *second)
{
    bench b = {.rng = {seed}};
    for (size_t round = 0; round < ROUNDS; round++) {
        add_some(&b, round < ROUNDS / 2 ? first : second, 1 + gb_rng_below(&b.rng, LARGEST_BATCH));
        cancel_some(&b, gb_rng_below(&b.rng, 20));
        if (gb_rng_below(&b.rng, 10) == 0) {
            sift(&b);
        }
        take_some(&b, gb_rng_below(&b.rng, LARGEST_BATCH));
    }
    take_some(&b, seed % 2 ? SIZE_MAX : 0);
    gb_agenda_free(&b.agenda);
    GB_ARRAY_FREE(&b.expected);
}

TEST(parcels_leave_in_their_order_whatever_their_times)
{
    const size_t count = GB_COUNT_OF(distributions);
    for (uint64_t seed = 0; seed < count * count * seed_multiplier(); seed++) {
        exercise(seed, distributions[seed % count], distributions[seed / count % count]);
    }
}

TEST(a_cancellation_whose_event_has_left_takes_no_other)
{
    bench b = {0};
    const entry later = {.time = 1, .serial = 5};
    add(&b, (entry){.time = 1, .serial = 2});
    add(&b, later);
    require(GB_PUSH(&b.expected, later));
    take_some(&b, 1);
    gb_agenda_free(&b.agenda);
    GB_ARRAY_FREE(&b.expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parcels_leave_in_their_order_whatever_their_times),
        cmocka_unit_test(a_cancellation_whose_event_has_left_takes_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
