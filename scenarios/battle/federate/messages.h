/* The model's events as updates and interactions of TankBattle.xml. */
#ifndef GB_SCENARIOS_BATTLE_FEDERATE_MESSAGES_H
#define GB_SCENARIOS_BATTLE_FEDERATE_MESSAGES_H

#include "guardband/rti.h"
#include "scenarios/battle/fields.h"

typedef struct gb_battle_fom {
    gb_object_class_handle tank;
    gb_attribute_handle attributes[GB_TANK_FIELDS];
    gb_interaction_class_handle shell;
    gb_parameter_handle parameters[GB_SHELL_FIELDS];
    gb_dimension_handle dimensions[2];
} gb_battle_fom;

gb_fom_file gb_battle_fom_file(void);
gb_status gb_battle_fom_look_up(gb_federate *federate, gb_battle_fom *out, gb_error *err);

/* An event, ready to send. It points into itself. */
typedef struct gb_battle_message {
    gb_bytes tag; /* As bytes, tags are in the order in which events of one time must run. */
    gb_attribute_value attributes[GB_TANK_FIELDS];
    gb_parameter_value parameters[GB_SHELL_FIELDS];
    uint8_t bytes[32];
} gb_battle_message;

void gb_encode_event(const gb_battle_fom *fom, const gb_fight_event *event, gb_battle_message *out);

/* These fill in all but the time, and refuse what no tank under the rules could have sent. */
gb_status gb_decode_sight(const gb_battle_fom *fom, const gb_rules *rules,
                          const gb_reflection *reflection, gb_fight_event *out, gb_error *err);
gb_status gb_decode_shell(const gb_battle_fom *fom, const gb_rules *rules,
                          const gb_interaction *interaction, gb_fight_event *out, gb_error *err);

#endif
