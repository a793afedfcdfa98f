#include "executor/engine/agenda.h"

#include <math.h>

#include "base/numbers.h"

#define LEAST_CAPACITY 64
#define PARCELS_A_DAY 2.0
#define LEAST_SAMPLE 32 /* Of parcels taken, to tell their pace. */
#define LAST_DAY 0x1p62
#define DAYS_TO_PREFETCH 8

static int64_t day_of(const gb_agenda *agenda, double time)
{
    double day = (time - agenda->origin) * agenda->days_per_time + 1;
    return (int64_t)GB_CLAMP(day, 0, LAST_DAY);
}

static gb_parcel **list_of(const gb_agenda *agenda, int64_t day)
{
    return &agenda->days[(size_t)day & (agenda->capacity - 1)];
}

static void raise_from(gb_parcel **heap, size_t at, gb_parcel *parcel)
{
    for (; at > 0 && gb_parcel_precedes(parcel, heap[(at - 1) / 2]); at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = parcel;
}

static void pop_heap(gb_agenda *agenda)
{
    gb_parcel **heap = agenda->heap;
    size_t count = --agenda->heap_count;
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * hole + 1) {
        child += child + 1 < count && gb_parcel_precedes(heap[child + 1], heap[child]);
        heap[hole] = heap[child];
    }
    raise_from(heap, hole, heap[count]);
    agenda->count--;
}

static void file(gb_agenda *agenda, gb_parcel *parcel)
{
    int64_t day = day_of(agenda, parcel->time);
    if (day <= agenda->today) {
        raise_from(agenda->heap, agenda->heap_count++, parcel);
        return;
    }
    gb_parcel **list = list_of(agenda, day);
    parcel->next = *list;
    *list = parcel;
}

/* Empties the days into the heap's array, in no order. */
static void gather(gb_agenda *agenda)
{
    for (size_t day = 0; day < agenda->capacity; day++) {
        for (gb_parcel *parcel = agenda->days[day]; parcel; parcel = parcel->next) {
            agenda->heap[agenda->heap_count++] = parcel;
        }
        agenda->days[day] = NULL;
    }
}

/* 0 if the spell tells nothing. */
static double measured_days_per_time(const gb_agenda *agenda, double now)
{
    double days_per_time = (double)agenda->taken / PARCELS_A_DAY / (now - agenda->spell_began);
    bool is_sound = agenda->taken >= LEAST_SAMPLE && days_per_time > 0 && isfinite(days_per_time);
    return is_sound ? days_per_time : 0;
}

static void begin_spell(gb_agenda *agenda, double now)
{
    agenda->spell_began = now;
    agenda->taken = agenda->wasted = 0;
}

/* Starts a new calendar at the earliest of the gathered parcels. */
static void scatter(gb_agenda *agenda)
{
    double earliest = agenda->count > 0 ? INFINITY : agenda->spell_began;
    double mean = 0;
    for (size_t i = 0; i < agenda->count; i++) {
        earliest = GB_MIN(earliest, agenda->heap[i]->time);
        mean += agenda->heap[i]->time / (double)agenda->count;
    }
    double measured = measured_days_per_time(agenda, earliest);
    double guessed = (double)agenda->count / PARCELS_A_DAY / (mean - earliest);
    if (measured > 0 || (guessed > 0 && isfinite(guessed))) {
        agenda->days_per_time = measured > 0 ? measured : guessed;
    }
    agenda->origin = earliest;
    agenda->today = 0;
    agenda->heap_count = 0;
    for (size_t i = 0; i < agenda->count; i++) {
        file(agenda, agenda->heap[i]);
    }
    begin_spell(agenda, earliest);
}

static void replan(gb_agenda *agenda)
{
    gather(agenda);
    scatter(agenda);
}

static bool grow(gb_agenda *agenda)
{
    size_t capacity = GB_MAX(2 * agenda->capacity, LEAST_CAPACITY);
    gb_parcel **heap = reallocarray(agenda->heap, capacity, sizeof *heap);
    if (!heap) {
        return false;
    }
    agenda->heap = heap;
    gb_parcel **days = calloc(capacity, sizeof *days);
    if (!days) {
        return false;
    }
    gather(agenda);
    free(agenda->days);
    agenda->days = days;
    agenda->capacity = capacity;
    scatter(agenda);
    return true;
}

bool gb_agenda_add(gb_agenda *agenda, gb_parcel *parcel)
{
    if (agenda->count == agenda->capacity && !grow(agenda)) {
        gb_stock_give_back(&agenda->stock, parcel);
        return false;
    }
    agenda->count++;
    file(agenda, parcel);
    return true;
}

bool gb_agenda_add_copy(gb_agenda *agenda, const gb_parcel *parcel)
{
    gb_parcel *copy = gb_stock_copy(&agenda->stock, parcel);
    return copy && gb_agenda_add(agenda, copy);
}

static void turn_day(gb_agenda *agenda)
{
    int64_t today = ++agenda->today;
    __builtin_prefetch(*list_of(agenda, today + DAYS_TO_PREFETCH));
    gb_parcel **link = list_of(agenda, today);
    for (gb_parcel *parcel = *link; parcel; parcel = *link) {
        if (day_of(agenda, parcel->time) == today) {
            *link = parcel->next;
            raise_from(agenda->heap, agenda->heap_count++, parcel);
        } else {
            link = &parcel->next;
            agenda->wasted++;
        }
    }
    agenda->wasted += agenda->heap_count == 0;
}

/* An event may have been cancelled twice, or after it left. */
static void annihilate(gb_agenda *agenda)
{
    gb_parcel *cancellation = agenda->heap[0];
    pop_heap(agenda);
    cancellation->serial += 2;
    while (agenda->heap_count > 0 && gb_parcel_precedes(agenda->heap[0], cancellation)) {
        gb_parcel *cancelled = agenda->heap[0];
        pop_heap(agenda);
        gb_stock_give_back(&agenda->stock, cancelled);
    }
    gb_stock_give_back(&agenda->stock, cancellation);
}

gb_parcel *gb_agenda_find_first(gb_agenda *agenda)
{
    while (agenda->count > 0) {
        if (agenda->heap_count > 0 && !gb_is_cancellation(agenda->heap[0])) {
            return agenda->heap[0];
        }
        if (agenda->heap_count > 0) {
            annihilate(agenda);
        } else if (agenda->wasted <= 2 * agenda->capacity + 4 * agenda->taken) {
            turn_day(agenda);
        } else {
            replan(agenda);
        }
    }
    return NULL;
}

/* A spell takes as many parcels as a new plan has to touch, so plans add a constant to each. */
static void end_spell(gb_agenda *agenda, double now)
{
    double measured = measured_days_per_time(agenda, now);
    bool is_off_pace = measured > 1.5 * agenda->days_per_time ||
                       (measured > 0 && agenda->days_per_time > 1.5 * measured);
    if (is_off_pace || day_of(agenda, now) < agenda->today - LEAST_SAMPLE) {
        replan(agenda);
    } else {
        begin_spell(agenda, now);
    }
}

void gb_agenda_remove_first(gb_agenda *agenda)
{
    double now = agenda->heap[0]->time;
    pop_heap(agenda);
    if (++agenda->taken >= agenda->capacity) {
        end_spell(agenda, now);
    }
}

void gb_agenda_sift(gb_agenda *agenda, bool (*takes)(void *context, const gb_parcel *parcel),
                    void *context)
{
    gather(agenda);
    size_t kept = 0;
    for (size_t i = 0; i < agenda->count; i++) {
        if (takes(context, agenda->heap[i])) {
            gb_stock_give_back(&agenda->stock, agenda->heap[i]);
        } else {
            agenda->heap[kept++] = agenda->heap[i];
        }
    }
    agenda->count = kept;
    scatter(agenda);
}

void gb_agenda_free(gb_agenda *agenda)
{
    gather(agenda);
    for (size_t i = 0; i < agenda->count; i++) {
        gb_stock_give_back(&agenda->stock, agenda->heap[i]);
    }
    gb_stock_free(&agenda->stock);
    free(agenda->heap);
    free(agenda->days);
    *agenda = (gb_agenda){0};
}
