/* What one node's entries have said so far. It checks that each makes sense, and completes it. */
#ifndef GB_DDM_RECORDING_STORY_H
#define GB_DDM_RECORDING_STORY_H

#include "base/map.h"
#include "ddm/recording/journal.h"

typedef struct gb_story {
    gb_journal_node node;
    gb_map regions;
    bool in_snapshot;
    GB_ARRAY(uint64_t) vanished; /* Regions that went in a gap, and are yet to be deleted. */
    uint64_t clock_ns;           /* Of the latest entry. */
    uint64_t told_before_ns;     /* A second stream's sends and notes may repeat the first's. */
} gb_story;

typedef enum gb_story_verdict {
    GB_STORY_TELL,
    GB_STORY_SKIP,
    GB_STORY_DAMAGED,
    GB_STORY_NO_MEMORY,
} gb_story_verdict;

/* Reads one whole entry, whose time is left on the node's clock. */
gb_story_verdict gb_story_read(gb_story *story, gb_reader bytes, gb_entry *entry);

/* Call before a ready is read, until it skips: gives a delete for each region that the snapshot
 * lacks. */
gb_story_verdict gb_story_take_vanished(gb_story *story, gb_entry *entry);

void gb_story_free(gb_story *story);

#endif
