/* The second pass: publishing the entries of one recorded run again.
 *
 * Until the first send that is due, a player only follows the state. It then creates that state in
 * the new run, gives listeners time to learn of it, and starts the clock. */
#ifndef GB_SCENARIOS_REPLAY_PLAYER_H
#define GB_SCENARIOS_REPLAY_PLAYER_H

#include "scenarios/replay/survey.h"

typedef struct gb_replay_player {
    /* Sets *self also on failure. */
    gb_status (*open)(gb_replay_session *session, gb_replay_source *source, void **self,
                      gb_error *err);
    gb_status (*take)(void *self, const gb_journal_node *node, const gb_entry *entry,
                      gb_error *err);
    void (*close)(void *self); /* Leaves the run. Accepts NULL. */
} gb_replay_player;

extern const gb_replay_player gb_run_replayer;
extern const gb_replay_player gb_federation_replayer;

#endif
