/* What is wrong with the DIS in a capture, counted for one warning of each kind. */
#ifndef GB_SCENARIOS_DIS_FLAWS_H
#define GB_SCENARIOS_DIS_FLAWS_H

#include <stdint.h>

#include "table/source.h"

typedef enum gb_dis_flaw {
    GB_DIS_PARTIAL_PDU,
    GB_DIS_SHORT_STATE,
    GB_DIS_NOT_ON_EARTH,
    GB_DIS_CAME_BACK,
    GB_DIS_FLAW_COUNT
} gb_dis_flaw;

/* One of all zeros has none. Their lines are the numbers of frames. */
typedef struct gb_dis_flaws {
    gb_row_count of[GB_DIS_FLAW_COUNT];
} gb_dis_flaws;

static inline void gb_dis_flaws_add(gb_dis_flaws *flaws, gb_dis_flaw flaw, uint64_t frame)
{
    gb_row_count_add(&flaws->of[flaw], (size_t)frame);
}

void gb_dis_flaws_warn(const gb_dis_flaws *flaws, const gb_source *source);

#endif
