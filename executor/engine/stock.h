/* One thread's memory for parcels. Blocks of up to a kilobyte are reused, so an ordinary event
 * costs no allocation. A stock of all zeros is empty. */
#ifndef GB_EXECUTOR_ENGINE_STOCK_H
#define GB_EXECUTOR_ENGINE_STOCK_H

#include "base/array.h"
#include "executor/engine/parcel.h"

#define GB_CACHE_LINE 64
#define GB_STOCK_SIZES 16

typedef struct gb_stock {
    gb_parcel *unused[GB_STOCK_SIZES]; /* By cache lines, less one. */
    GB_ARRAY(void *) slabs;
} gb_stock;

gb_parcel *gb_stock_allocate(gb_stock *stock, size_t lines_less_one);

static inline size_t gb_stock_size_for(size_t body_size)
{
    return (sizeof(gb_parcel) + body_size - 1) / GB_CACHE_LINE;
}

/* The caller fills it in, with that size. NULL when memory runs out. */
static inline gb_parcel *gb_stock_take(gb_stock *stock, size_t body_size)
{
    size_t size = gb_stock_size_for(body_size);
    if (size >= GB_STOCK_SIZES || !stock->unused[size]) {
        return gb_stock_allocate(stock, size);
    }
    gb_parcel *parcel = stock->unused[size];
    stock->unused[size] = parcel->next;
    return parcel;
}

static inline void gb_stock_give_back(gb_stock *stock, gb_parcel *parcel)
{
    size_t size = gb_stock_size_for(parcel->size);
    if (size >= GB_STOCK_SIZES) {
        free(parcel);
        return;
    }
    parcel->next = stock->unused[size];
    stock->unused[size] = parcel;
}

/* NULL when memory runs out. */
gb_parcel *gb_stock_copy(gb_stock *stock, const gb_parcel *parcel);

/* Every parcel has been given back. */
void gb_stock_free(gb_stock *stock);

#endif
