#ifndef GB_EXECUTOR_BLUEPRINT_SHARED_OBJECT_H
#define GB_EXECUTOR_BLUEPRINT_SHARED_OBJECT_H

#include <stdbool.h>

/* Whether the file ends before its segments do, for which dlopen would raise SIGBUS. False for any
 * other fault, since dlopen reports those. */
bool gb_shared_object_is_cut_short(const char *path);

#endif
