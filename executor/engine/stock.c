#include "executor/engine/stock.h"

#define SLAB_BYTES 32768

gb_parcel *gb_stock_allocate(gb_stock *stock, size_t lines_less_one)
{
    size_t bytes = (lines_less_one + 1) * GB_CACHE_LINE;
    if (lines_less_one >= GB_STOCK_SIZES) {
        return malloc(bytes);
    }
    uint8_t *slab = aligned_alloc(GB_CACHE_LINE, SLAB_BYTES);
    if (!slab || !GB_PUSH(&stock->slabs, slab)) {
        free(slab);
        return NULL;
    }
    for (size_t block = SLAB_BYTES / bytes - 1; block > 0; block--) {
        gb_parcel *parcel = (gb_parcel *)(slab + block * bytes);
        parcel->next = stock->unused[lines_less_one];
        stock->unused[lines_less_one] = parcel;
    }
    return (gb_parcel *)slab;
}

gb_parcel *gb_stock_copy(gb_stock *stock, const gb_parcel *parcel)
{
    gb_parcel *copy = gb_stock_take(stock, parcel->size);
    if (copy) {
        *copy = *parcel;
        gb_copy_body(copy->body, parcel->body, parcel->size);
    }
    return copy;
}

void gb_stock_free(gb_stock *stock)
{
    GB_EACH (void *, slab, &stock->slabs) {
        free(*slab);
    }
    free(stock->slabs.items);
    *stock = (gb_stock){0};
}
