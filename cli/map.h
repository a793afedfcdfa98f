/* A run seen from above, drawn over and over on standard error, which is a terminal. */
#ifndef GB_CLI_MAP_H
#define GB_CLI_MAP_H

#include "scenarios/battle/chronicle.h"
#include "scenarios/run/scenario.h"
#include "scenarios/script/stage.h"

/* One of all zeros has drawn nothing yet. */
typedef struct gb_live_map {
    gb_stage stage;
    struct gb_mapped_entity *entities;
    unsigned lines_drawn;
} gb_live_map;

/* A battle's two forces get a colour each. False if the terminal or the memory is too small. */
bool gb_live_map_draw(gb_live_map *map, const gb_scenario *scenario, bool is_battle,
                      const gb_progress *progress);
bool gb_live_map_draw_fight(gb_live_map *map, const gb_chronicle *chronicle);

void gb_live_map_free(gb_live_map *map);

/* The scenario's clock and the counts so far, without an end of line. */
void gb_print_run_status(const gb_script *script, const gb_progress *progress);
void gb_print_fight_status(const gb_chronicle *chronicle);

#endif
