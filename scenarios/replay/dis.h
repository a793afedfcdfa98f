/* Sends a capture's DIS datagrams as they were, all to one address. */
#ifndef GB_SCENARIOS_REPLAY_DIS_H
#define GB_SCENARIOS_REPLAY_DIS_H

#include "netsim/capture/reading.h"
#include "scenarios/replay/session.h"

gb_status gb_replay_dis(gb_replay_session *session, gb_capture_reader *reader, gb_error *err);

#endif
