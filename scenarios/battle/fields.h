/* The parts of a sight or a shell, as bytes that every host reads alike. */
#ifndef GB_SCENARIOS_BATTLE_FIELDS_H
#define GB_SCENARIOS_BATTLE_FIELDS_H

#include "base/bytes.h"
#include "base/error.h"
#include "scenarios/battle/model/model.h"

/* A tank's attributes. A shell has the first two as its parameters. */
enum {
    GB_NUMBER_FIELD,
    GB_POSITION_FIELD,
    GB_SHELL_FIELDS,
    GB_VELOCITY_FIELD = GB_SHELL_FIELDS,
    GB_ARMOUR_FIELD,
    GB_TANK_FIELDS
};

static inline void gb_write_fight_field(gb_writer *writer, size_t field,
                                        const gb_fight_event *event)
{
    if (field == GB_NUMBER_FIELD || field == GB_ARMOUR_FIELD) {
        gb_write_u32(writer, field == GB_NUMBER_FIELD ? event->tank : event->armour);
    } else {
        gb_vector vector = field == GB_POSITION_FIELD ? event->at : event->velocity;
        gb_write_u32(writer, (uint32_t)vector.x);
        gb_write_u32(writer, (uint32_t)vector.y);
    }
}

static inline void gb_read_fight_field(gb_reader *reader, size_t field, gb_fight_event *event)
{
    if (field == GB_NUMBER_FIELD || field == GB_ARMOUR_FIELD) {
        *(field == GB_NUMBER_FIELD ? &event->tank : &event->armour) = gb_read_u32(reader);
    } else {
        gb_vector *vector = field == GB_POSITION_FIELD ? &event->at : &event->velocity;
        vector->x = (int32_t)gb_read_u32(reader);
        vector->y = (int32_t)gb_read_u32(reader);
    }
}

/* Refuses what no tank under the rules could have sent. */
static inline gb_status gb_check_fight_event(const gb_rules *rules, bool is_whole,
                                             const gb_fight_event *event, gb_error *err)
{
    if (is_whole && event->tank < gb_tank_count(rules) && (uint32_t)event->at.x <= rules->field &&
        (uint32_t)event->at.y <= rules->field) {
        return GB_OK;
    }
    return gb_fail(err, GB_ERR_INVALID_STATE,
                   "a message came that no tank of this battle could send; let only its own nodes "
                   "publish in the federation");
}

#endif
