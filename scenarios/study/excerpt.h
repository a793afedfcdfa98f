/* A script with only some of its nodes. */
#ifndef GB_SCENARIOS_STUDY_EXCERPT_H
#define GB_SCENARIOS_STUDY_EXCERPT_H

#include "scenarios/script/script.h"

/* Keeps node 0 and every so many after it. An entity that goes to another node is removed. All but
 * the steps and the list of nodes is borrowed from the whole.
 * False if memory is short. Either way the caller frees *out, with gb_excerpt_free. */
bool gb_excerpt(const gb_script *whole, uint32_t stride, gb_script *out);
void gb_excerpt_free(gb_script *excerpt);

#endif
