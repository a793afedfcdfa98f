/* Replays a federation: one new federate does what all the recorded ones sent. */
#include "scenarios/replay/player.h"

#include "scenarios/replay/federation/objects.h"
#include "scenarios/replay/federation/places.h"

typedef struct player {
    gb_replay_member member;
    gb_replay_objects objects;
    gb_map outlets; /* By recorded node and class: the gb_places of its interactions. */
    GB_ARRAY(gb_parameter_value) values;
} player;

static gb_status open_player(gb_replay_session *session, gb_replay_source *source, void **out,
                             gb_error *err)
{
    player *self = *out = calloc(1, sizeof *self);
    if (!self) {
        return gb_fail_no_memory(err);
    }
    self->member = (gb_replay_member){.session = session,
                                      .outline = &source->outline,
                                      .provide = gb_objects_provide,
                                      .context = &self->objects};
    self->objects.member = &self->member;
    return gb_replay_member_open(&self->member, err);
}

static gb_status place_outlet(player *self, const gb_journal_node *node, const gb_rti_note *note,
                              const gb_places **out, gb_error *err)
{
    const uint64_t key = (uint64_t)node->index << 32 | note->topic;
    gb_places *outlet = gb_map_pointer(&self->outlets, key);
    if (!outlet && !(outlet = gb_map_put_new(&self->outlets, key, sizeof *outlet))) {
        return gb_fail_no_memory(err);
    }
    *out = outlet;
    gb_places old;
    gb_status status = gb_places_follow(&self->member, outlet, note->placement.patches, &old, err);
    status = status == GB_OK ? gb_places_delete(&self->member, &old, err) : status;
    gb_places_free(&old);
    return status;
}

/* outlet is NULL for the default region. */
static gb_status send_interaction(player *self, const gb_rti_note *note, const gb_places *outlet,
                                  const gb_bytes *tag, gb_error *err)
{
    gb_federate *federate = self->member.federate;
    const gb_interaction_class_handle sent = {gb_replay_class(&self->member, note->topic)};
    const gb_parameter_value *values = self->values.items;
    const size_t count = self->values.count;
    if (!note->stamp.has_time) {
        return outlet ? gb_send_interaction_with_regions(federate, sent, values, count,
                                                         outlet->regions.items,
                                                         outlet->regions.count, tag, err)
                      : gb_send_interaction(federate, sent, values, count, tag, err);
    }
    const gb_time time = gb_replay_time(&self->member, note->stamp.time);
    const gb_status status = gb_change_interaction_order_type(
        federate, sent, gb_replay_order_for(&self->member, &note->stamp), err);
    if (status != GB_OK) {
        return status;
    }
    return outlet ? gb_send_interaction_with_regions_at(federate, sent, values, count,
                                                        outlet->regions.items,
                                                        outlet->regions.count, tag, time, NULL, err)
                  : gb_send_interaction_at(federate, sent, values, count, tag, time, NULL, err);
}

static gb_status interact(player *self, const gb_journal_node *node, const gb_rti_note *note,
                          gb_error *err)
{
    gb_replay_result *result = self->member.session->result;
    if (note->content.size == 0) {
        result->skipped++;
        return GB_OK;
    }
    gb_reader content = gb_reader_of(note->content);
    const gb_bytes tag = gb_read_blob(&content);
    self->values.count = 0;
    for (gb_content_value value; gb_read_value(&content, &value);) {
        const gb_parameter_handle live = {
            self->member.members[GB_INTERACTION_CLASS].items[value.member]};
        if (!GB_PUSH(&self->values,
                     (gb_parameter_value){live, value.bytes.data, value.bytes.size})) {
            return gb_fail_no_memory(err);
        }
    }
    const gb_places *outlet = NULL;
    const gb_status status =
        note->placement.unplaced ? GB_OK : place_outlet(self, node, note, &outlet, err);
    result->interactions++;
    return status == GB_OK ? send_interaction(self, note, outlet, &tag, err) : status;
}

static gb_status begin(player *self, gb_error *err)
{
    gb_replay_session *session = self->member.session;
    gb_status status = gb_objects_register(&self->objects, err);
    if (status == GB_OK) {
        status = gb_replay_pause(session, session->options->wait_s, err);
    }
    return status == GB_OK ? gb_objects_restate(&self->objects, err) : status;
}

static gb_status play_note(player *self, const gb_journal_node *node, uint64_t time_ns,
                           const gb_rti_note *note, gb_error *err)
{
    gb_replay_session *session = self->member.session;
    if (note->stamp.is_ordered && gb_map_find(&self->member.outline->retracted,
                                              gb_retraction_key(node->index, &note->stamp))) {
        session->result->retracted += time_ns >= session->from_ns;
        return GB_OK;
    }
    /* The latest values must go out from where their objects were at the start. */
    const bool begins = !session->has_begun && time_ns >= session->from_ns &&
                        (gb_note_is_a_send(note) || session->options->start_s > 0);
    gb_status status = begins ? begin(self, err) : GB_OK;
    if (status == GB_OK && (begins || session->has_begun)) {
        status = gb_replay_await(session, time_ns, err);
    }
    if (status != GB_OK) {
        return status;
    }
    if (note->kind == GB_NOTED_INTERACTION) {
        return session->has_begun ? interact(self, node, note, err) : GB_OK;
    }
    return gb_objects_take(&self->objects, node, note, err);
}

static gb_status take_note(player *self, const gb_journal_node *node, const gb_entry *entry,
                           gb_error *err)
{
    gb_federation_outline *outline = self->member.outline;
    gb_rti_note note;
    gb_status status =
        gb_read_rti_note(&outline->notebook, gb_note_in(entry), gb_payload_in(entry), &note, NULL);
    if (status != GB_OK) { /* The survey has warned of it. */
        return status == GB_ERR_NO_MEMORY ? gb_fail_no_memory(err) : GB_OK;
    }
    if (note.kind != GB_NOTED_SUBSCRIPTION && note.topic &&
        gb_map_find(&outline->published, note.topic)) {
        status = play_note(self, node, entry->time_ns, &note, err);
    }
    self->member.ordered_passed += note.stamp.is_ordered;
    return status;
}

static gb_status take(void *context, const gb_journal_node *node, const gb_entry *entry,
                      gb_error *err)
{
    player *self = context;
    gb_replay_session *session = self->member.session;
    if (entry->kind == GB_ENTRY_NOTE) {
        return take_note(self, node, entry, err);
    }
    const bool has_left = entry->kind == GB_ENTRY_END && entry->has_left;
    if (!has_left && !(entry->kind == GB_ENTRY_READY && node->gaps > 0)) {
        return GB_OK;
    }
    const gb_status status =
        session->has_begun ? gb_replay_await(session, entry->time_ns, err) : GB_OK;
    return status == GB_OK ? gb_objects_sweep(&self->objects, node, has_left, err) : status;
}

static void close_player(void *context)
{
    player *self = context;
    if (!self) {
        return;
    }
    gb_replay_member_close(&self->member);
    gb_objects_free(&self->objects);
    GB_MAP_EACH (entry, &self->outlets) {
        gb_places_free(entry->pointer);
    }
    gb_map_free_with_pointers(&self->outlets);
    GB_ARRAY_FREE(&self->values);
    free(self);
}

const gb_replay_player gb_federation_replayer = {open_player, take, close_player};
