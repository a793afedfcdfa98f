#include "batch/worker/log.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/numbers.h"

static void say(gb_speech *speech, const char *bytes, size_t size)
{
    if (size > 0) {
        gb_speech_begin(speech, GB_SAY_LOG);
        gb_speech_bytes(speech, bytes, size);
        gb_speech_end(speech);
    }
}

void gb_run_log_add(gb_run_log *log, const char *bytes, size_t size, gb_speech *speech)
{
    size_t done = log->size < GB_LOG_START_BYTES ? GB_MIN(size, GB_LOG_START_BYTES - log->size) : 0;
    say(speech, bytes, done);
    for (log->size += done; done < size; done++, log->size++) {
        log->end[(log->size - GB_LOG_START_BYTES) % GB_LOG_END_BYTES] = bytes[done];
    }
}

void gb_run_log_finish(gb_run_log *log, gb_speech *speech)
{
    const uint64_t rest = log->size - GB_MIN(log->size, GB_LOG_START_BYTES);
    const size_t next = rest % GB_LOG_END_BYTES;
    if (rest > GB_LOG_END_BYTES) {
        char note[80];
        snprintf(note, sizeof note, "\nguardband: %" PRIu64 " bytes are left out here\n",
                 rest - GB_LOG_END_BYTES);
        say(speech, note, strlen(note));
    }
    if (rest >= GB_LOG_END_BYTES) {
        say(speech, log->end + next, GB_LOG_END_BYTES - next);
    }
    say(speech, log->end, next);
    log->size = 0;
}
