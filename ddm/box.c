#include "ddm/box.h"

#include <inttypes.h>

#include "base/error.h"

gb_status gb_check_space(const gb_space *space, gb_error *err)
{
    if (space->dimensions < 1 || space->dimensions > GB_MAX_DIMENSIONS) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "the space has %" PRIu32 " dimensions; give it 1 to %d", space->dimensions,
                       GB_MAX_DIMENSIONS);
    }
    for (uint32_t d = 0; d < space->dimensions; d++) {
        if (space->size[d] == 0) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "dimension %" PRIu32 " of the space has size 0; make it at least 1", d);
        }
    }
    return GB_OK;
}

gb_status gb_check_box(const gb_space *space, const gb_box *box, gb_error *err)
{
    if (!box) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the box is NULL; pass the region's ranges");
    }
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_range range = box->range[d];
        if (range.lower >= range.upper || range.upper > space->size[d]) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "the range [%" PRIu32 ", %" PRIu32 ") of dimension %" PRIu32
                           " %s; use lower < upper <= %" PRIu32,
                           range.lower, range.upper, d,
                           range.lower >= range.upper ? "is empty" : "leaves the space",
                           space->size[d]);
        }
    }
    return GB_OK;
}
