/* The names that a message offers in place of an unknown one. */
#ifndef GB_EXECUTOR_BLUEPRINT_CHOICES_H
#define GB_EXECUTOR_BLUEPRINT_CHOICES_H

#include <stdio.h>
#include <string.h>

typedef struct gb_choices {
    char text[200];
} gb_choices;

/* The list ends in dots once it is full. */
static inline void gb_choices_add(gb_choices *choices, const char *name)
{
    size_t length = strlen(choices->text);
    size_t room = sizeof choices->text - length;
    if ((size_t)snprintf(choices->text + length, room, "%s'%s'", length ? ", " : "", name) >=
        room) {
        memcpy(choices->text + sizeof choices->text - sizeof "...", "...", sizeof "...");
    }
}

static inline const char *gb_choices_text(const gb_choices *choices)
{
    return choices->text[0] ? choices->text : "none";
}

#endif
