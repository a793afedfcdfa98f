#include "scenarios/trace/columns.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "table/number.h"

/* The lower a heading's rank for a role, the better it fits. */
enum {
    RANK_OF_GUESS = 1000,
    RANK_OF_MISFIT = INT_MAX
};

static const struct {
    gb_quantity quantity;
    const char *names; /* The best first. */
    const char *last_words;
} roles[GB_ROLE_COUNT] = {
    [GB_ROLE_TIME] = {GB_QUANTITY_TIME,
                      "time timestamp datetime basedatetime simtime simulationtime timesteptime t "
                      "ts epoch unix utc elapsed seconds secs sec milliseconds millis ms zeit "
                      "zeitstempel uhrzeit heure hora",
                      "timestamp datetime time"},
    [GB_ROLE_DATE] = {GB_QUANTITY_TIME, "date utcdate gpsdate datum fecha", ""},
    [GB_ROLE_ENTITY] = {GB_QUANTITY_NONE,
                        "entity entityid entityname mmsi icao24 icao individuallocalidentifier "
                        "vehicleid vesselid shipid aircraftid agentid objectid playerid unitid "
                        "deviceid trackid trajectoryid trajid vehicle vessel ship aircraft agent "
                        "object player id callsign name unit device uid",
                        "id name"},
    [GB_ROLE_NODE] = {GB_QUANTITY_NONE, "node nodeid nodename federate federateid host hostname",
                      ""},
    [GB_ROLE_X] = {GB_QUANTITY_LENGTH,
                   "x posx xpos positionx xposition locationx locx xcoord coordx xcoordinate "
                   "easting east utmx utmeasting globalx worldx localx vehiclex",
                   ""},
    [GB_ROLE_Y] = {GB_QUANTITY_LENGTH,
                   "y posy ypos positiony yposition locationy locy ycoord coordy ycoordinate "
                   "northing north utmy utmnorthing globaly worldy localy vehicley",
                   ""},
    [GB_ROLE_LAT] = {GB_QUANTITY_ANGLE, "lat latitude breite breitengrad latitud", "lat latitude"},
    [GB_ROLE_LON] = {GB_QUANTITY_ANGLE,
                     "lon longitude long lng l\u00e4nge l\u00e4ngengrad longitud",
                     "lon longitude long lng"},
    [GB_ROLE_RANGE] = {GB_QUANTITY_LENGTH,
                       "range sensorrange sensingrange detectionrange viewrange radius", ""},
    [GB_ROLE_LIFETIME] = {GB_QUANTITY_TIME, "expiresafter", ""},
    [GB_ROLE_EXERCISE] = {GB_QUANTITY_NONE, "disexercise", ""},
};

gb_quantity gb_role_quantity(gb_trace_role role)
{
    return roles[role].quantity;
}

static unsigned rank_as_usual_name(const gb_heading *heading, gb_trace_role role)
{
    unsigned place = gb_place_in_list(heading->name, roles[role].names);
    if (place > 0) {
        return place;
    }
    place = gb_place_in_list(heading->last_word, roles[role].last_words);
    return place > 0 ? RANK_OF_GUESS + place : RANK_OF_MISFIT;
}

static unsigned rank_as_wanted(const char *cell, const gb_heading *heading, const char *wanted,
                               gb_trace_role role)
{
    if (strcmp(cell, wanted) == 0) {
        return 1;
    }
    gb_heading asked = gb_parse_heading(wanted, roles[role].quantity);
    if (!*asked.name || strcmp(asked.name, heading->name) != 0) {
        return RANK_OF_MISFIT;
    }
    return asked.unit.scale == heading->unit.scale ? 2 : asked.unit.scale == 0 ? 3 : RANK_OF_MISFIT;
}

static bool is_taken(const gb_columns *columns, size_t index)
{
    for (size_t role = 0; role < GB_ROLE_COUNT; role++) {
        if (columns->of[role].found && columns->of[role].index == index) {
            return true;
        }
    }
    return false;
}

static gb_column best_column(const gb_rows *header, const gb_columns *so_far, gb_trace_role role,
                             const char *wanted)
{
    gb_column column = {0};
    unsigned best = RANK_OF_MISFIT;
    unsigned second = RANK_OF_MISFIT;
    for (size_t i = 0; i < header->cells.count; i++) {
        const char *cell = header->cells.items[i];
        if (!*cell || (!wanted && (gb_is_digit(cell[*cell == '-']) || is_taken(so_far, i)))) {
            continue;
        }
        gb_heading heading = gb_parse_heading(cell, roles[role].quantity);
        unsigned rank = wanted ? rank_as_wanted(cell, &heading, wanted, role)
                               : rank_as_usual_name(&heading, role);
        if (rank < best) {
            column = (gb_column){.found = true,
                                 .index = i,
                                 .heading = gb_excerpt_of(cell),
                                 .unit = heading.unit,
                                 .is_guess = rank > RANK_OF_GUESS,
                                 .rival = column.heading};
            second = best;
            best = rank;
        } else if (rank < second) {
            column.rival = gb_excerpt_of(cell);
            second = rank;
        }
    }
    column.is_tied = column.found && second == best;
    bool is_beyond_doubt = wanted || best == 1 || (!column.is_guess && second > RANK_OF_GUESS);
    if (is_beyond_doubt && !column.is_tied) {
        column.rival = (gb_excerpt){0};
    }
    return column;
}

static bool is_named(const gb_trace_options *options, gb_trace_role role)
{
    return options->columns[role] && *options->columns[role];
}

static void choose_position(const gb_trace_options *options, gb_columns *columns)
{
    gb_column *of = columns->of;
    int planar = of[GB_ROLE_X].found + of[GB_ROLE_Y].found;
    int angular = of[GB_ROLE_LAT].found + of[GB_ROLE_LON].found;
    bool asks_planar = is_named(options, GB_ROLE_X) || is_named(options, GB_ROLE_Y);
    bool asks_angular = is_named(options, GB_ROLE_LAT) || is_named(options, GB_ROLE_LON);
    columns->geographic = asks_angular || (!asks_planar && angular > planar);
    columns->has_both_positions = planar + angular == 4 && !asks_planar && !asks_angular;
    columns->east = columns->geographic ? GB_ROLE_LON : GB_ROLE_X;
    columns->north = columns->geographic ? GB_ROLE_LAT : GB_ROLE_Y;
    of[columns->geographic ? GB_ROLE_X : GB_ROLE_LON] = (gb_column){0};
    of[columns->geographic ? GB_ROLE_Y : GB_ROLE_LAT] = (gb_column){0};
}

void gb_columns_match(const gb_rows *header, const gb_trace_options *options, gb_columns *out)
{
    *out = (gb_columns){0};
    gb_column *of = out->of;
    for (gb_trace_role role = 0; role < GB_ROLE_COUNT; role++) {
        if (options->columns[role]) {
            of[role] = best_column(header, out, role, options->columns[role]);
        }
    }
    /* Backwards, so that node_id is the node before "id" can make it a guess for the entity. */
    for (gb_trace_role role = GB_ROLE_COUNT; role-- > 0;) {
        if (!options->columns[role] && !(role == GB_ROLE_RANGE && options->has_range)) {
            of[role] = best_column(header, out, role, NULL);
        }
    }
    if (!of[GB_ROLE_TIME].found && !is_named(options, GB_ROLE_TIME)) {
        of[GB_ROLE_TIME] = of[GB_ROLE_DATE];
    }
    if (!of[GB_ROLE_ENTITY].found && !is_named(options, GB_ROLE_ENTITY)) {
        of[GB_ROLE_ENTITY] = of[GB_ROLE_NODE];
        of[GB_ROLE_ENTITY].is_guess = of[GB_ROLE_NODE].found;
    }
    choose_position(options, out);
}

unsigned gb_columns_score(const gb_columns *columns)
{
    const gb_column *of = columns->of;
    return (unsigned)(of[GB_ROLE_TIME].found + of[GB_ROLE_ENTITY].found + of[columns->east].found +
                      of[columns->north].found);
}

typedef struct heading_list {
    char text[176];
} heading_list;

static heading_list list_headings(const gb_rows *header)
{
    static const char more[] = ", ...";
    heading_list list = {0};
    size_t size = 0;
    GB_EACH (const char *, cell, &header->cells) {
        gb_excerpt shown = gb_excerpt_of(*cell);
        if (size + strlen(shown.text) + sizeof ", ''" + sizeof more > sizeof list.text) {
            memcpy(list.text + size, more, sizeof more);
            break;
        }
        size += (size_t)snprintf(list.text + size, sizeof list.text - size, "%s'%s'",
                                 size ? ", " : "", shown.text);
    }
    return list;
}

static gb_status check_found(const gb_source *source, const gb_rows *header,
                             const gb_trace_options *options, const gb_columns *columns)
{
    size_t line = header->start.line;
    for (gb_trace_role role = 0; role < GB_ROLE_COUNT; role++) {
        const char *name = gb_trace_role_name(role);
        if (columns->geographic && (role == GB_ROLE_X || role == GB_ROLE_Y) &&
            is_named(options, role)) {
            return gb_reject(source, line,
                             "--column names %s beside lat or lon; give x and y, or lat and lon",
                             name);
        }
        if (is_named(options, role) && !columns->of[role].found) {
            return gb_reject(source, line, "there is no column '%s'; give --column %s= one of %s",
                             GB_SHOWN(options->columns[role]), name, list_headings(header).text);
        }
    }
    const gb_trace_role needed[] = {GB_ROLE_TIME, GB_ROLE_ENTITY, columns->east, columns->north};
    for (size_t i = 0; i < GB_COLUMNS_FULL_SCORE; i++) {
        const char *name = gb_trace_role_name(needed[i]);
        if (!columns->of[needed[i]].found) {
            bool no_position = needed[i] == GB_ROLE_X && !columns->of[GB_ROLE_Y].found;
            return gb_reject(source, line, "no column for %s among %s; give --column %s=NAME%s%s",
                             name, list_headings(header).text, name,
                             no_position ? " and y=NAME, or lat=NAME and lon=NAME" : "",
                             gb_columns_score(columns) ? "" : ", or add a row of column names");
        }
    }
    if (!columns->of[GB_ROLE_RANGE].found && !options->has_range) {
        return gb_reject(source, line,
                         "no column says how far entities sense; give --range METRES, or --column "
                         "range=NAME");
    }
    return GB_OK;
}

static void warn_of_choices(const gb_source *source, size_t line, const gb_columns *columns)
{
    for (gb_trace_role role = 0; role < GB_ROLE_COUNT; role++) {
        const gb_column *column = &columns->of[role];
        const char *name = gb_trace_role_name(role);
        if (*column->rival.text) {
            gb_source_warn(source, line,
                           "%s is read from '%s' and not from '%s'; to choose, give --column "
                           "%s=NAME",
                           name, column->heading.text, column->rival.text, name);
        } else if (column->is_guess && role == GB_ROLE_ENTITY) {
            gb_source_warn(source, line,
                           "entity is read from '%s'; to choose, give --column entity=NAME",
                           column->heading.text);
        }
        bool is_length = roles[role].quantity == GB_QUANTITY_LENGTH;
        if (column->unit.is_unknown && (is_length || roles[role].quantity == GB_QUANTITY_ANGLE)) {
            gb_source_warn(source, line,
                           "'%s' names no known unit, so it is read as %s; if that is wrong, put "
                           "the unit in the heading, as in '%s (%s)'",
                           column->heading.text, is_length ? "metres" : "degrees", name,
                           is_length ? "km" : "rad");
        }
    }
    if (columns->has_both_positions) {
        gb_source_warn(source, line,
                       "positions are read from x and y, and not from latitude and longitude; to "
                       "choose those, give --column lat=NAME");
    }
}

gb_status gb_columns_check(const gb_source *source, const gb_rows *header,
                           const gb_trace_options *options, const gb_columns *columns)
{
    gb_status status = check_found(source, header, options, columns);
    for (gb_trace_role role = 0; role < GB_ROLE_COUNT && status == GB_OK; role++) {
        const gb_column *column = &columns->of[role];
        const char *name = gb_trace_role_name(role);
        if (column->is_tied) {
            status = gb_reject(source, header->start.line,
                               "'%s' and '%s' could both be the column for %s; give --column "
                               "%s=NAME, or rename one",
                               column->heading.text, column->rival.text, name, name);
        }
    }
    if (status == GB_OK) {
        warn_of_choices(source, header->start.line, columns);
    }
    return status;
}
