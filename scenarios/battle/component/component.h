/* The fight on the executor: each tank is an entity, and a platoon of its own. */
#ifndef GB_SCENARIOS_BATTLE_COMPONENT_COMPONENT_H
#define GB_SCENARIOS_BATTLE_COMPONENT_COMPONENT_H

#include "guardband/component.h"

#define GB_FINGERPRINT_PARAMETER "fingerprint" /* No tank reads it. */

/* Its argument is a gb_rules, and its population has all the tanks. Its time is in milliseconds,
 * its lookahead is the rules' delay, and each of its records is a gb_deed. */
extern const gb_component gb_tank_component;

/* The field, and the side that an event can affect. So no tank hears its friends. */
extern const gb_space gb_tank_space;

#endif
