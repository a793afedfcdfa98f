#include "ddm/recording/story.h"

#include "base/numbers.h"
#include "ddm/box.h"

typedef struct known_region {
    gb_region_kind kind;
    gb_topic topic;
    uint32_t gaps; /* That the node had had when this was last created. */
    gb_range range[];
} known_region;

void gb_story_free(gb_story *story)
{
    gb_map_free_with_pointers(&story->regions);
    GB_ARRAY_FREE(&story->vanished);
}

static size_t box_bytes(const gb_story *story)
{
    return story->node.description.space.dimensions * sizeof(gb_range);
}

static gb_story_verdict begin_gap(gb_story *story, gb_entry *entry)
{
    story->node.gaps++;
    story->node.lost_sends += entry->lost_sends;
    story->in_snapshot = true;
    return GB_STORY_TELL;
}

/* A second begin is that of a later stream, so something may be missing before it. */
static gb_story_verdict begin(gb_story *story, const gb_node_description *description,
                              gb_entry *entry)
{
    gb_journal_node *node = &story->node;
    if (node->is_recorded) {
        if (memcmp(&description->space, &node->description.space, sizeof(gb_space)) != 0) {
            return GB_STORY_DAMAGED;
        }
        story->told_before_ns = entry->from_start ? story->clock_ns + 1 : 0;
        *entry = (gb_entry){.kind = GB_ENTRY_GAP, .time_ns = entry->time_ns};
        return begin_gap(story, entry);
    }
    node->description = *description;
    node->is_recorded = story->in_snapshot = true;
    node->from_start = entry->from_start;
    return GB_STORY_TELL;
}

static gb_story_verdict create(gb_story *story, gb_entry *entry)
{
    const size_t size = box_bytes(story);
    known_region *region = gb_map_pointer(&story->regions, entry->region);
    if (entry->region == 0 || (region && (!story->in_snapshot || region->topic != entry->topic ||
                                          region->kind != entry->region_kind))) {
        return GB_STORY_DAMAGED;
    }
    const bool is_unchanged = region && memcmp(region->range, entry->box.range, size) == 0;
    if (region) {
        entry->kind = GB_ENTRY_MOVE;
    } else if (!(region = gb_map_put_new(&story->regions, entry->region, sizeof *region + size))) {
        return GB_STORY_NO_MEMORY;
    }
    *region = (known_region){entry->region_kind, entry->topic, story->node.gaps};
    memcpy(region->range, entry->box.range, size);
    return is_unchanged ? GB_STORY_SKIP : GB_STORY_TELL;
}

/* For a move, a delete or a send. */
static gb_story_verdict use_region(gb_story *story, gb_entry *entry)
{
    gb_map_entry *place = gb_map_find(&story->regions, entry->region);
    known_region *region = place ? place->pointer : NULL;
    if (!region || (entry->kind == GB_ENTRY_SEND && region->kind != GB_UPDATE_REGION)) {
        return GB_STORY_DAMAGED;
    }
    entry->region_kind = region->kind;
    entry->topic = region->topic;
    if (entry->kind == GB_ENTRY_MOVE) {
        memcpy(region->range, entry->box.range, box_bytes(story));
    } else {
        memcpy(entry->box.range, region->range, box_bytes(story));
    }
    if (entry->kind == GB_ENTRY_DELETE) {
        free(region);
        gb_map_remove(&story->regions, place);
    }
    return GB_STORY_TELL;
}

static gb_story_verdict note_send(gb_story *story, gb_entry *entry)
{
    if (entry->time_ns < story->told_before_ns) {
        return GB_STORY_SKIP;
    }
    const bool needs_region = entry->region != 0 || !story->node.description.has_layer;
    const gb_story_verdict verdict = needs_region ? use_region(story, entry) : GB_STORY_TELL;
    story->node.sends += verdict == GB_STORY_TELL;
    return verdict;
}

static void rename_node(gb_node_description *description, const gb_entry *entry)
{
    const size_t length = GB_MIN(entry->note_size, sizeof description->name - 1);
    memcpy(description->name, entry->note, length);
    description->name[length] = '\0';
}

static gb_story_verdict follow(gb_story *story, gb_entry *entry)
{
    entry->in_snapshot = story->in_snapshot && entry->kind < GB_ENTRY_NAME;
    switch (entry->kind) {
    case GB_ENTRY_CREATE:
        return create(story, entry);
    case GB_ENTRY_MOVE:
    case GB_ENTRY_DELETE:
        return use_region(story, entry);
    case GB_ENTRY_SEND:
        return note_send(story, entry);
    case GB_ENTRY_TRANSPORT:
        return GB_STORY_TELL;
    case GB_ENTRY_NOTE:
        return entry->time_ns < story->told_before_ns ? GB_STORY_SKIP : GB_STORY_TELL;
    case GB_ENTRY_NAME:
        rename_node(&story->node.description, entry);
        return GB_STORY_TELL;
    case GB_ENTRY_GAP:
        return begin_gap(story, entry);
    case GB_ENTRY_READY:
        story->in_snapshot = false;
        return GB_STORY_TELL;
    case GB_ENTRY_END:
        story->node.has_ended = true;
        return GB_STORY_TELL;
    default:
        return GB_STORY_SKIP;
    }
}

gb_story_verdict gb_story_read(gb_story *story, gb_reader bytes, gb_entry *entry)
{
    gb_reader head = bytes;
    if (gb_read_entry_head(&head).kind == GB_ENTRY_BEGIN) {
        gb_node_description description;
        return gb_read_entry(&bytes, &description, entry) ? begin(story, &description, entry)
                                                          : GB_STORY_DAMAGED;
    }
    if (!story->node.is_recorded || !gb_read_entry(&bytes, &story->node.description, entry)) {
        return GB_STORY_DAMAGED;
    }
    story->clock_ns = GB_MAX(story->clock_ns, entry->time_ns);
    return follow(story, entry);
}

static bool list_vanished(gb_story *story)
{
    GB_MAP_EACH (place, &story->regions) {
        const known_region *region = place->pointer;
        if (region->gaps != story->node.gaps && !GB_PUSH(&story->vanished, place->key)) {
            return false;
        }
    }
    return true;
}

gb_story_verdict gb_story_take_vanished(gb_story *story, gb_entry *entry)
{
    if (story->in_snapshot && story->vanished.count == 0 && !list_vanished(story)) {
        return GB_STORY_NO_MEMORY;
    }
    if (story->vanished.count == 0) {
        return GB_STORY_SKIP;
    }
    *entry = (gb_entry){.kind = GB_ENTRY_DELETE,
                        .in_snapshot = true,
                        .region = story->vanished.items[--story->vanished.count],
                        .has_payload = true};
    return use_region(story, entry);
}
