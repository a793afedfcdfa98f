/* Copies of parcels, end to end. One of all zeros is empty, and GB_ARRAY_FREE frees it. */
#ifndef GB_EXECUTOR_ENGINE_BAG_H
#define GB_EXECUTOR_ENGINE_BAG_H

#include "base/array.h"
#include "executor/engine/parcel.h"

typedef GB_ARRAY(uint8_t) gb_bag;

static inline size_t gb_bagged_size(const gb_parcel *parcel)
{
    return sizeof *parcel + gb_aligned(parcel->size);
}

/* False when memory runs out. */
static inline bool gb_bag_put(gb_bag *bag, const gb_parcel *parcel)
{
    size_t end = bag->count + gb_bagged_size(parcel);
    if (!GB_RESERVE(bag, end)) {
        return false;
    }
    gb_parcel *copy = (gb_parcel *)(bag->items + bag->count);
    *copy = *parcel;
    gb_copy_body(copy->body, parcel->body, parcel->size);
    bag->count = end;
    return true;
}

/* The parcel after the given one, or the first after NULL. */
static inline const gb_parcel *gb_bag_next(const gb_bag *bag, const gb_parcel *parcel)
{
    size_t at =
        parcel ? (size_t)((const uint8_t *)parcel - bag->items) + gb_bagged_size(parcel) : 0;
    return at < bag->count ? (const gb_parcel *)(bag->items + at) : NULL;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): parcel is a name being declared. */
#define GB_BAG_EACH(parcel, bag)                                                                   \
    for (const gb_parcel *parcel = NULL; (parcel = gb_bag_next(bag, parcel));)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
