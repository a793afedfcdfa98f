#include "executor/engine/resident.h"

gb_resident *gb_resident_create(const gb_kind *kind, uint64_t id, uint64_t seed)
{
    size_t lines = (sizeof(gb_resident) + kind->component->state_size - 1) / GB_CACHE_LINE + 1;
    gb_resident *resident = aligned_alloc(GB_CACHE_LINE, lines * GB_CACHE_LINE);
    if (resident) {
        memset(resident, 0, lines * GB_CACHE_LINE);
        resident->id = id;
        resident->kind = kind;
        resident->traits = (gb_traits){.rng = {gb_hash(seed, id)}, .serial = 1, .chain = id};
    }
    return resident;
}

gb_ties *gb_resident_ties(gb_resident *resident, const gb_space *space)
{
    if (!resident->ties) {
        resident->ties = calloc(1, sizeof(gb_ties) + space->dimensions * sizeof(gb_range));
    }
    return resident->ties;
}

void gb_resident_destroy(gb_resident *resident)
{
    if (resident->ties) {
        gb_map_free(&resident->ties->children);
        GB_ARRAY_FREE(&resident->ties->couplings);
        free(resident->ties);
    }
    free(resident);
}
