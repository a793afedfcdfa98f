/* The pieces of a scenario file's lines. These cut the text up where it lies, and their messages
 * leave the line to gb_refuse_at. */
#ifndef GB_SCENARIOS_FILE_SYNTAX_H
#define GB_SCENARIOS_FILE_SYNTAX_H

#include "scenarios/file/file.h"
#include "table/source.h"

#define GB_BLANKS " \t"

#define gb_refuse(err, ...) gb_fail(err, GB_ERR_INVALID_INPUT, __VA_ARGS__)

/* Fails with the cause, after the file's name and the line, which may be GB_WHOLE_FILE. */
gb_status gb_refuse_at(const gb_scenario_file *file, unsigned line, const gb_error *cause,
                       gb_error *err);

char *gb_trim(char *text);

/* Ends *text at the first mark, and gives what follows that, or NULL if there is none. Trims both.
 */
char *gb_cut_at(char **text, const char *mark);

/* Each names the key if it refuses the value. */
gb_status gb_read_whole(const char *key, const char *value, uint32_t least, uint32_t most,
                        uint32_t *out, gb_error *err);
gb_status gb_read_seconds(const char *key, const char *value, double *out, gb_error *err);
gb_status gb_read_seed(const char *value, uint64_t *out, gb_error *err);
gb_status gb_read_space(char *value, gb_space *out, gb_error *err);

gb_status gb_check_population_name(const char *name, gb_error *err);

/* Such as "clerk[2].done -> till.in". */
gb_status gb_read_wire(char *line, gb_file_wire *out, gb_error *err);

#endif
