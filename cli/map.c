#include "cli/map.h"

#include <inttypes.h>
#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "cli/text.h"
#include "scenarios/battle/battle.h"

enum {
    MOST_COLUMNS = 120,
    MOST_LINES = 36,
    FEWEST_COLUMNS = 16,
    FEWEST_LINES = 4,
    OTHER_COLUMNS = 3, /* The frame, and one to spare so that no line wraps. */
    OTHER_LINES = 5    /* The frame, the legend, the status and the cursor. */
};

/* A character is about twice as tall as it is wide. */
#define CHARACTER_ASPECT 2.0

/* The steps of its last two updates, plus 1. The latest may still be on its way, so the one before
 * counts. */
typedef struct gb_mapped_entity {
    uint32_t latest;
    uint32_t previous;
} mapped_entity;

/* Where several share a character, the later in this list shows. */
typedef enum symbol {
    EMPTY,
    WRECK_BLUE,
    WRECK_RED,
    QUIET,
    QUIET_BLUE,
    QUIET_RED,
    HEARD,
    HEARD_BLUE,
    HEARD_RED
} symbol;

static const struct {
    char letter;
    const char *colour;
} looks[] = {
    [EMPTY] = {' ', NULL},   [WRECK_BLUE] = {'x', "2;34"}, [WRECK_RED] = {'x', "2;31"},
    [QUIET] = {'o', "2"},    [QUIET_BLUE] = {'b', "34"},   [QUIET_RED] = {'r', "31"},
    [HEARD] = {'O', "1;32"}, [HEARD_BLUE] = {'B', "1;94"}, [HEARD_RED] = {'R', "1;91"},
};

typedef struct picture {
    unsigned columns;
    unsigned lines;
    uint8_t symbols[MOST_LINES][MOST_COLUMNS];
} picture;

/* The largest picture of the space's shape that the terminal holds. */
static bool fit(picture *image, const gb_space *space)
{
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0) {
        window = (struct winsize){.ws_row = 24, .ws_col = 80};
    }
    int columns = GB_MIN(window.ws_col - OTHER_COLUMNS, MOST_COLUMNS);
    int lines = GB_MIN(window.ws_row - OTHER_LINES, MOST_LINES);
    if (columns < FEWEST_COLUMNS || lines < FEWEST_LINES) {
        return false;
    }
    double columns_a_line = CHARACTER_ASPECT * space->size[0] / space->size[1];
    image->columns = (unsigned)GB_CLAMP(round(lines * columns_a_line), FEWEST_COLUMNS, columns);
    image->lines = (unsigned)GB_CLAMP(round(columns / columns_a_line), FEWEST_LINES, lines);
    return true;
}

static void follow(gb_live_map *map, size_t steps_played)
{
    for (size_t number = map->stage.steps_played; number < steps_played; number++) {
        const gb_step *step = &map->stage.script->steps.items[number];
        if (step->actions & GB_STEP_SEND) {
            mapped_entity *entity = &map->entities[step->entity];
            entity->previous = entity->latest ? entity->latest : (uint32_t)number + 1;
            entity->latest = (uint32_t)number + 1;
        }
    }
    gb_stage_play_steps(&map->stage, steps_played);
}

static uint32_t middle_of(gb_range range)
{
    return range.lower + (range.upper - range.lower) / 2;
}

static void plot(picture *image, const gb_space *space, uint64_t x, uint64_t y, symbol shown)
{
    uint64_t column = x * image->columns / space->size[0];
    uint64_t height = y * image->lines / space->size[1];
    uint8_t *cell = &image->symbols[image->lines - 1 - height][column];
    *cell = GB_MAX(*cell, (uint8_t)shown);
}

static void print_border(unsigned columns)
{
    fputc('+', stderr);
    for (unsigned column = 0; column < columns; column++) {
        fputc('-', stderr);
    }
    fputs("+\033[K\n", stderr);
}

static void print_picture(const picture *image)
{
    const char *no_colour = getenv("NO_COLOR");
    bool has_colour = !no_colour || !*no_colour;
    print_border(image->columns);
    for (unsigned line = 0; line < image->lines; line++) {
        fputc('|', stderr);
        for (unsigned column = 0; column < image->columns; column++) {
            uint8_t shown = image->symbols[line][column];
            if (has_colour && looks[shown].colour) {
                fprintf(stderr, "\033[%sm%c\033[m", looks[shown].colour, looks[shown].letter);
            } else {
                fputc(looks[shown].letter, stderr);
            }
        }
        fputs("|\033[K\n", stderr);
    }
    print_border(image->columns);
}

/* Wrapping is off meanwhile, so that a narrow terminal does not upset the count of lines. */
static void begin_frame(gb_live_map *map, const picture *image, const char *legend)
{
    if (map->lines_drawn > 0) {
        fprintf(stderr, "\r\033[%uA", map->lines_drawn);
    }
    fputs("\033[?7l", stderr);
    print_picture(image);
    fprintf(stderr, "%s\033[K\n", legend);
    map->lines_drawn = image->lines + OTHER_LINES - 1;
}

/* After the status. */
static void end_frame(void)
{
    fputs("\033[K\n\033[J\033[?7h", stderr);
}

bool gb_live_map_draw(gb_live_map *map, const gb_scenario *scenario, bool is_battle,
                      const gb_progress *progress)
{
    const gb_script *script = scenario->script;
    if (!map->stage.script && gb_stage_init(script, &map->stage)) {
        map->entities = calloc(script->entities.count, sizeof *map->entities);
    }
    const gb_space plane = {.size = {script->space.size[0], GB_MAX(script->space.size[1], 1)}};
    picture image = {0};
    if (!map->entities || !fit(&image, &plane)) {
        return false;
    }
    follow(map, progress->steps_played);
    for (uint32_t entity = 0; entity < script->entities.count; entity++) {
        const uint32_t step = map->stage.latest[entity];
        if (step != GB_NO_STEP && script->roles.items[entity].sends) {
            const uint32_t heard = progress->last_heard[entity];
            const bool is_heard =
                heard != GB_NO_STEP && heard + 1 >= map->entities[entity].previous;
            unsigned force =
                is_battle ? 1U + gb_battle_is_westbound(script->entities.items[entity]) : 0;
            const gb_box box = gb_step_box(script, step);
            plot(&image, &plane, middle_of(box.range[0]), middle_of(box.range[1]),
                 (is_heard ? HEARD : QUIET) + force);
        }
    }
    begin_frame(map, &image,
                is_battle
                    ? "B R: a blue or red tank that another node senses.  b r: one that none does."
                    : "O: an entity that another node senses.  o: one that none does.");
    gb_print_run_status(script, progress);
    end_frame();
    return true;
}

bool gb_live_map_draw_fight(gb_live_map *map, const gb_chronicle *chronicle)
{
    const gb_rules *rules = &chronicle->fight->rules;
    const gb_space field = {.size = {rules->field + 1, rules->field + 1}};
    picture image = {0};
    if (!fit(&image, &field)) {
        return false;
    }
    GB_EACH (const gb_deed, deed, &chronicle->latest) {
        if (deed->armour > 0 || deed->kind != GB_MOVES) { /* It has shown itself. */
            symbol blue = deed->armour == GB_FULL_ARMOUR ? HEARD_BLUE
                          : deed->armour > 0             ? QUIET_BLUE
                                                         : WRECK_BLUE;
            plot(&image, &field, (uint64_t)deed->at.x, (uint64_t)deed->at.y,
                 blue + (gb_side_of(rules, deed->tank) == GB_RED));
        }
    }
    begin_frame(map, &image, "B R: a blue or red tank.  b r: one that has been hit.  x: a wreck.");
    gb_print_fight_status(chronicle);
    end_frame();
    return true;
}

void gb_live_map_free(gb_live_map *map)
{
    gb_stage_free(&map->stage);
    free(map->entities);
    *map = (gb_live_map){0};
}

static void print_clock(double done, uint64_t seconds)
{
    fprintf(stderr, "%3d%%  at %" PRIu64 ":%02" PRIu64 ":%02" PRIu64 "  ", (int)(100 * done),
            seconds / 3600, seconds / 60 % 60, seconds % 60);
}

void gb_print_run_status(const gb_script *script, const gb_progress *progress)
{
    size_t latest_step = GB_MAX(progress->steps_played, 1) - 1;
    print_clock(progress->done, script->steps.items[latest_step].time_ns / GB_SECOND);
    fprintf(stderr, "%s, %s", gb_count_of(progress->updates_played, "update", "updates").text,
            gb_count_of(progress->delivered, "delivery", "deliveries").text);
}

void gb_print_fight_status(const gb_chronicle *chronicle)
{
    print_clock(gb_chronicle_share_done(chronicle), (uint64_t)chronicle->time_ms / 1000);
    fprintf(stderr, "%s; lost: %s blue, %s red",
            gb_count_of(chronicle->shots, "shot", "shots").text,
            gb_count(chronicle->losses[GB_BLUE]).text, gb_count(chronicle->losses[GB_RED]).text);
}
