/* What a federation's nodes add to a recording: the application's side of what they send.
 * docs/rti-protocol.md gives every field.
 *
 * A snapshot is a federation note, the modules, and a note for each own instance and for each
 * class that is subscribed to without regions.
 * Classes, attributes and dimensions have the numbers that merging the modules in order gives. */
#ifndef GB_RTI_CORE_NOTES_NOTES_H
#define GB_RTI_CORE_NOTES_NOTES_H

#include "rti-core/node/content.h"
#include "rti-core/node/placement.h"

#define GB_RTI_NOTES_VERSION 1

typedef enum gb_rti_note_kind {
    GB_NOTED_FEDERATION = 1,
    GB_NOTED_MODULES = 2,
    GB_NOTED_INSTANCE = 3, /* It is new, or its regions or its owned attributes have changed. */
    GB_NOTED_UPDATE = 4,   /* One for each callback that a subscriber to everything would get. */
    GB_NOTED_INTERACTION = 5,
    GB_NOTED_DELETION = 6,
    GB_NOTED_RETRACTION = 7,
    GB_NOTED_SUBSCRIPTION = 8, /* Whether any of its federates subscribes without regions. */
} gb_rti_note_kind;

#define GB_NOTE_HAS_TIME 1u
#define GB_NOTE_IS_ORDERED 2u

/* It points into the note's bytes. Fields that its kind lacks are 0. */
typedef struct gb_rti_note {
    gb_rti_note_kind kind;
    const char *name; /* Of a federation or an instance. Empty if the RTI made it up. */
    gb_time_type time_type;
    uint32_t ordinal; /* Of a batch of modules, from 0. */
    gb_bytes modules; /* For gb_merge_modules. */
    uint64_t instance;
    gb_topic topic; /* Of an instance, its update, an interaction or a subscription. */
    bool is_subscribed;
    gb_placement placement; /* Of an instance or an interaction. Read it with gb_read_patch_of. */
    gb_stamp stamp;         /* With no rank or audience. Of a retraction, just the sequence. */

    /* Of an update, an interaction or a deletion, as rti-core/node/content.h has it. It is empty if
     * payloads were not recorded. */
    gb_bytes content;
} gb_rti_note;

/* What reading the notes of one federation has learned. Start with gb_rti_notebook_init. */
typedef struct gb_rti_notebook {
    gb_fom fom;
    gb_sets sets;
    uint32_t batches; /* Merged so far. */
} gb_rti_notebook;

gb_status gb_rti_notebook_init(gb_rti_notebook *out, gb_error *err);
void gb_rti_notebook_free(gb_rti_notebook *notebook); /* Accepts one of all zeros. */

/* Takes any bytes at all, checks them against the FOM, and merges modules that are new. A note of a
 * kind that later versions add is given with just that kind. A failure gives only the cause. */
gb_status gb_read_rti_note(gb_rti_notebook *notebook, gb_bytes note, gb_bytes payload,
                           gb_rti_note *out, gb_error *err);

#endif
