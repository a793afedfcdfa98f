/* What a node records: its calls, its prelude and its snapshots. */
#include "ddm/recording/recorder.h"

#include <stdio.h>

#include "ddm/filters/filter.h"

void gb_recorder_init(gb_recorder *recorder, gb_link *link, const gb_node_options *options)
{
    *recorder = (gb_recorder){.link = link, .is_allowed = options->recording != GB_OFF};
    snprintf(recorder->description.run, sizeof recorder->description.run, "%s",
             options->run ? options->run : "");
}

static void describe(gb_node_description *node, const gb_settings *settings)
{
    snprintf(node->filter, sizeof node->filter, "%s", settings->filter->info.name);
    node->space = settings->space;
    node->has_layer = settings->has_layer;
    node->groups = settings->group_budget;
    node->cells = settings->cells;
    node->band = settings->band;
    node->aru_step = settings->aru_step;
    node->aru_threshold = settings->aru_threshold;
    node->aru_period_ms = (uint32_t)(settings->aru_period_ns / GB_MILLISECOND);
    node->settle_ms = (uint32_t)(settings->settle_ns / GB_MILLISECOND);
    node->transport = settings->transport;
}

void gb_recorder_start(gb_recorder *recorder)
{
    describe(&recorder->description, &recorder->link->settings);
    recorder->is_running = true;
    recorder->is_active = recorder->has_prelude = recorder->is_allowed;
    recorder->started_ns = recorder->link->now_ns;
}

static void drop_prelude(gb_recorder *recorder)
{
    GB_QUEUE_FREE(&recorder->prelude);
    recorder->has_prelude = false;
    recorder->is_active = recorder->tape_count > 0;
}

/* A timer would wake an idle node, so the prelude's age is looked at only when it is used. */
static bool still_has_prelude(gb_recorder *recorder)
{
    const gb_link *link = recorder->link;
    if (recorder->has_prelude && link->first_sent_ns != GB_NEVER &&
        link->now_ns - link->first_sent_ns > GB_PRELUDE_NS) {
        drop_prelude(recorder);
    }
    return recorder->has_prelude;
}

static void add_to_prelude(gb_recorder *recorder, const gb_entry *entry)
{
    const size_t size = (size_t)entry->note_size + (entry->has_payload ? entry->size : 0);
    if (recorder->prelude.count + size + GB_ENTRY_FIELD_BYTES > GB_PRELUDE_BYTES ||
        !gb_append_entry(&recorder->prelude, &recorder->description, entry)) {
        drop_prelude(recorder);
    }
}

static void record(gb_recorder *recorder, gb_entry *entry)
{
    entry->time_ns = recorder->link->now_ns;
    if (recorder->snapshot_for) {
        gb_tape_add(recorder->snapshot_for, entry);
        return;
    }
    if (still_has_prelude(recorder)) {
        add_to_prelude(recorder, entry);
    }
    for (size_t i = 0; i < recorder->tape_count; i++) {
        gb_tape_add(recorder->tapes[i], entry);
    }
}

void gb_record_region(gb_recorder *recorder, gb_entry_kind what, gb_region_kind kind,
                      const gb_region *region)
{
    record(recorder, &(gb_entry){.kind = what,
                                 .region_kind = kind,
                                 .region = region->handle,
                                 .topic = region->topic,
                                 .box = region->box});
}

void gb_record_send(gb_recorder *recorder, const gb_region *region, const gb_dispatch *dispatch,
                    const void *data, size_t size)
{
    record(recorder, &(gb_entry){.kind = GB_ENTRY_SEND,
                                 .region = region ? region->handle : 0,
                                 .transport = dispatch->transport == GB_RELIABLE ? GB_RELIABLE
                                                                                 : GB_BEST_EFFORT,
                                 .key = dispatch->key,
                                 .peer_count = (uint32_t)dispatch->peer_count,
                                 .size = (uint32_t)size,
                                 .has_payload = !recorder->description.has_layer,
                                 .payload = data});
}

void gb_record_transport(gb_recorder *recorder, gb_topic topic, gb_transport transport)
{
    record(recorder,
           &(gb_entry){.kind = GB_ENTRY_TRANSPORT, .topic = topic, .transport = transport});
}

void gb_record_note(gb_recorder *recorder, const void *note, size_t note_size, const void *payload,
                    size_t payload_size)
{
    record(recorder, &(gb_entry){.kind = GB_ENTRY_NOTE,
                                 .note = note,
                                 .note_size = (uint32_t)GB_MIN(note_size, UINT32_MAX),
                                 .size = (uint32_t)GB_MIN(payload_size, UINT32_MAX),
                                 .has_payload = true,
                                 .payload = payload});
}

void gb_recorder_set_name(gb_recorder *recorder, const char *name)
{
    char *kept = recorder->description.name;
    snprintf(kept, sizeof recorder->description.name, "%s", name);
    const gb_entry entry = {.kind = GB_ENTRY_NAME,
                            .time_ns = recorder->link->now_ns,
                            .note = (const uint8_t *)kept,
                            .note_size = (uint32_t)strlen(kept)};
    for (size_t i = 0; i < recorder->tape_count; i++) {
        gb_tape_add(recorder->tapes[i], &entry);
    }
}

static void record_regions(gb_recorder *recorder, gb_region_kind kind)
{
    GB_EACH_REGION (region, &recorder->link->regions[kind]) {
        if (!region->deleted) {
            gb_record_region(recorder, GB_ENTRY_CREATE, kind, region);
        }
    }
}

void gb_recorder_snapshot(gb_recorder *recorder, gb_tape *tape)
{
    const gb_topics *topics = &recorder->link->topics;
    recorder->snapshot_for = tape;
    GB_MAP_EACH (known, &topics->by_topic) {
        const gb_topic topic = (gb_topic)known->key;
        gb_record_transport(recorder, topic, gb_topics_transport(topics, topic));
    }
    record_regions(recorder, GB_SUBSCRIPTION);
    record_regions(recorder, GB_UPDATE_REGION);
    if (recorder->write_notes) {
        recorder->write_notes(recorder->layer);
    }
    record(recorder, &(gb_entry){.kind = GB_ENTRY_READY});
    recorder->snapshot_for = NULL;
}

void gb_recorder_begin_tape(gb_recorder *recorder, gb_tape *tape)
{
    const bool from_start = still_has_prelude(recorder);
    gb_entry entry = {.kind = GB_ENTRY_BEGIN,
                      .time_ns = from_start ? recorder->started_ns : recorder->link->now_ns,
                      .from_start = from_start};
    gb_tape_add(tape, &entry);
    if (!from_start) {
        gb_recorder_snapshot(recorder, tape);
        return;
    }
    gb_tape_add(tape, &(gb_entry){.kind = GB_ENTRY_READY, .time_ns = recorder->started_ns});
    gb_reader prelude = gb_spool_reader(&recorder->prelude, 0);
    while (prelude.left > 0 && gb_read_entry(&prelude, &recorder->description, &entry)) {
        gb_tape_add(tape, &entry);
    }
}

void gb_recorder_leave(gb_recorder *recorder)
{
    recorder->is_running = false;
    drop_prelude(recorder);
    for (size_t i = 0; i < recorder->tape_count; i++) {
        gb_tape_end(recorder->tapes[i], true);
    }
}

void gb_recorder_free(gb_recorder *recorder)
{
    while (recorder->tape_count > 0) {
        gb_tape_destroy(recorder->tapes[--recorder->tape_count]);
    }
    drop_prelude(recorder);
    GB_ARRAY_FREE(&recorder->peers);
    gb_map_free(&recorder->peer_ids);
}
