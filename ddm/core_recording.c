/* The calls that a driver or a layer makes about recordings. */
#include "ddm/core_state.h"

bool gb_core_owes_recording(const gb_core *core)
{
    return core->recorder.tape_count > 0;
}

void gb_core_set_name(gb_core *core, const char *name)
{
    gb_recorder_set_name(&core->recorder, name);
}

bool gb_core_is_recording(const gb_core *core)
{
    return core->recorder.is_active;
}

bool gb_core_is_recording_behind(const gb_core *core)
{
    return gb_recorder_is_behind(&core->recorder);
}

void gb_core_note(gb_core *core, uint64_t now_ns, const void *note, size_t note_size,
                  const void *payload, size_t payload_size)
{
    if (core->recorder.is_active) {
        core->link.now_ns = GB_MAX(core->link.now_ns, now_ns);
        gb_record_note(&core->recorder, note, note_size, payload, payload_size);
    }
}

void gb_core_on_snapshot(gb_core *core, void (*write_notes)(void *layer), void *layer)
{
    core->recorder.write_notes = write_notes;
    core->recorder.layer = layer;
}
