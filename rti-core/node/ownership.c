#include "rti-core/node/ownership.h"

#include "rti-core/node/scope.h"
#include "rti-core/notes/writing.h"

bool gb_take_ownership(gb_federate *federate, gb_instance *instance)
{
    gb_rti_node *node = federate->rti->node;
    instance->own = calloc(1, sizeof *instance->own);
    if (!gb_allocated(node, instance->own)) {
        return false;
    }
    instance->own->federate = federate;
    node->own_instances++;
    return true;
}

void gb_ownership_destroy(gb_ownership *own)
{
    if (own) {
        GB_ARRAY_FREE(&own->associations);
        free(own->holders);
        free(own);
    }
}

void gb_end_ownership(gb_rti_node *node, gb_instance *instance)
{
    gb_ownership *own = instance->own;
    while (own->associations.count > 0) {
        gb_associate(node, instance, own->associations.items[0].region, NULL);
    }
    gb_remove_route(node, GB_UPDATE_REGION, &own->route);
    if (own->has_timer) {
        gb_timers_set(&node->quiet, instance->slot, GB_NEVER);
    }
    gb_ownership_destroy(own);
    instance->own = NULL;
    node->own_instances--;
}

static gb_association *association_of(const gb_instance *instance, const gb_federate_region *region)
{
    GB_EACH (gb_association, association, &instance->own->associations) {
        if (association->region == region) {
            return association;
        }
    }
    return NULL;
}

const gb_set *gb_associated(const gb_instance *instance, const gb_federate_region *region)
{
    const gb_association *association = association_of(instance, region);
    return association ? association->attributes : NULL;
}

void gb_associate(gb_rti_node *node, gb_instance *instance, gb_federate_region *region,
                  const gb_set *attributes)
{
    gb_ownership *own = instance->own;
    gb_association *association = association_of(instance, region);
    if (association && attributes) {
        association->attributes = attributes;
    } else if (association) {
        const gb_instance *last = region->instances.items[region->instances.count - 1];
        association_of(last, region)->position = association->position;
        GB_SWAP_REMOVE(&region->instances, association->position);
        GB_SWAP_REMOVE(&own->associations, association - own->associations.items);
    } else if (attributes &&
               gb_allocated(node, GB_RESERVE(&region->instances, region->instances.count + 1) &&
                                      GB_PUSH(&own->associations,
                                              (gb_association){region, attributes,
                                                               region->instances.count}))) {
        region->instances.items[region->instances.count++] = instance;
    }
}

void gb_replace(gb_rti_node *node, gb_instance *instance, const gb_set *owned)
{
    gb_placement placement = {owned, .unplaced = owned};
    bool has_empty_patch = false;
    gb_buffer_reset(&node->scratch);
    GB_EACH (const gb_association, association, &instance->own->associations) {
        gb_put_patch(&node->scratch, association->attributes,
                     gb_region_extent(association->region));
        placement.unplaced = gb_set_minus(&node->sets, placement.unplaced, association->attributes);
        has_empty_patch |= association->region->count == 0;
    }
    if (!node->scratch.failed) {
        placement.patches = gb_buffer_bytes(&node->scratch);
    }
    placement.nowhere =
        has_empty_patch ? gb_placed_nowhere(&node->fom, &node->sets, placement.patches) : NULL;
    instance->version++;
    gb_place_instance(node, instance, &placement);
    gb_mark_for_review(node, instance);
    gb_record_instance(node, instance);
}

static void advise(const gb_instance *instance, gb_call_kind kind, const gb_set *attributes)
{
    if (attributes) {
        gb_queue_call(
            instance->own->federate,
            (gb_call){(uint8_t)kind, .instance = instance->handle, .attributes = attributes});
    }
}

void gb_advise_owner(gb_rti_node *node, gb_instance *instance)
{
    gb_ownership *own = instance->own;
    gb_sets *sets = &node->sets;
    if (!own->federate->switches[GB_ATTRIBUTE_RELEVANCE_ADVISORY]) {
        own->turned_on = NULL;
        return;
    }
    const gb_set *wanted = gb_wanted_here(node, instance);
    for (uint32_t i = 0; i < own->holder_count; i++) {
        const gb_holder *holder = &own->holders[i];
        wanted = gb_set_union(sets, wanted, holder->contact->is_gone ? NULL : holder->wanted);
    }
    wanted = gb_set_intersection(sets, wanted, instance->placement.owned);
    advise(instance, GB_CALL_UPDATES_OFF, gb_set_minus(sets, own->turned_on, wanted));
    advise(instance, GB_CALL_UPDATES_ON, gb_set_minus(sets, wanted, own->turned_on));
    own->turned_on = wanted;
}
