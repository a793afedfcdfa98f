#include "scenarios/replay/federation/places.h"

static bool next_patch(gb_replay_member *member, gb_reader *reader, gb_patch *out)
{
    gb_rti_notebook *notebook = &member->outline->notebook;
    return gb_read_patch_of(reader, &notebook->fom, &notebook->sets, out);
}

static uint64_t shape_of(gb_replay_member *member, gb_bytes patches)
{
    uint64_t shape = 0;
    gb_patch patch;
    for (gb_reader reader = gb_reader_of(patches); next_patch(member, &reader, &patch);) {
        shape = gb_hash(gb_hash(shape, (uintptr_t)patch.attributes), patch.count + 1);
        for (size_t d = 0; d < patch.count; d++) {
            shape = gb_hash(shape, patch.ranges[d].dimension.value);
        }
    }
    return shape;
}

static gb_status add_region(gb_replay_member *member, gb_places *places, const gb_set *attributes,
                            const gb_dimension_handle *dimensions, size_t count, gb_error *err)
{
    gb_region_handle region;
    const gb_status status = gb_create_region(member->federate, dimensions, count, &region, err);
    if (status == GB_OK &&
        !(GB_PUSH(&places->attributes, attributes) && GB_PUSH(&places->regions, region))) {
        return gb_fail_no_memory(err);
    }
    return status;
}

static gb_status put_region(gb_replay_member *member, gb_places *places, size_t position,
                            const gb_patch *patch, gb_error *err)
{
    gb_dimension_handle live[GB_MAX_REGION_DIMENSIONS] = {{0}};
    for (size_t d = 0; d < patch->count; d++) {
        live[d].value = member->dimensions.items[patch->ranges[d].dimension.value];
    }
    gb_status status = position < places->regions.count
                           ? GB_OK
                           : add_region(member, places, patch->attributes, live, patch->count, err);
    for (size_t d = 0; status == GB_OK && d < patch->count; d++) {
        status = gb_set_range_bounds(member->federate, places->regions.items[position], live[d],
                                     patch->ranges[d].lower, patch->ranges[d].upper, err);
    }
    return status;
}

gb_status gb_places_follow(gb_replay_member *member, gb_places *places, gb_bytes patches,
                           gb_places *old, gb_error *err)
{
    const uint64_t shape = shape_of(member, patches);
    *old = (gb_places){0};
    if (shape != places->shape) {
        *old = *places;
        *places = (gb_places){.shape = shape};
    }
    gb_status status = GB_OK;
    gb_reader reader = gb_reader_of(patches);
    gb_patch patch;
    for (size_t position = 0; status == GB_OK && next_patch(member, &reader, &patch); position++) {
        status = put_region(member, places, position, &patch, err);
    }
    return status == GB_OK ? gb_commit_region_modifications(member->federate, places->regions.items,
                                                            places->regions.count, err)
                           : status;
}

gb_status gb_places_delete(gb_replay_member *member, gb_places *places, gb_error *err)
{
    gb_status status = GB_OK;
    for (size_t i = 0; status == GB_OK && i < places->regions.count; i++) {
        status = gb_delete_region(member->federate, places->regions.items[i], err);
    }
    gb_places_free(places);
    return status;
}

void gb_places_free(gb_places *places)
{
    GB_ARRAY_FREE(&places->regions);
    GB_ARRAY_FREE(&places->attributes);
}
