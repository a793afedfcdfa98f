/* What `tune` says of a capture that has guardband's traffic, and no recording. */
#ifndef GB_CLI_OVERHEARD_H
#define GB_CLI_OVERHEARD_H

#include "scenarios/recording/overheard.h"

void gb_print_overheard(const gb_overheard *overheard);
bool gb_print_overheard_json(const gb_overheard *overheard); /* False when memory runs out. */

#endif
