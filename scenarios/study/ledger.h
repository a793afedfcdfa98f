/* Charges each datagram of a run to the entity that it is for, through a probe in every core. */
#ifndef GB_SCENARIOS_STUDY_LEDGER_H
#define GB_SCENARIOS_STUDY_LEDGER_H

#include "base/map.h"
#include "ddm/probe.h"
#include "scenarios/study/spending.h"

#define GB_NO_ENTITY UINT32_MAX

/* Where an entity's subscription lives. The core is NULL while it has none. */
typedef struct gb_lodging {
    gb_core *core;
    uint32_t slot;
} gb_lodging;

/* Its probe points at it, so it must not be moved. */
typedef struct gb_entity_ledger {
    gb_probe probe;
    uint32_t playing;      /* A new region is this entity's. The caller keeps it up to date. */
    gb_spending *accounts; /* By entity, and borrowed. */
    gb_lodging *lodgings;  /* By entity. */
    uint64_t data;         /* Datagrams with an update, whether or not it is an entity's. */
    gb_map nodes;
    bool is_short_of_memory;
} gb_entity_ledger;

/* False if memory is short. Either way the caller frees it, after the cores. */
bool gb_entity_ledger_init(gb_entity_ledger *ledger, gb_spending *accounts, size_t entities);
void gb_entity_ledger_free(gb_entity_ledger *ledger);

#endif
