#include "rti-core/node/scope.h"

#include "base/numbers.h"
#include "rti-core/node/content.h"
#include "rti-core/node/messages.h"
#include "rti-core/node/ownership.h"

static gb_call call_about(const gb_instance *instance, const gb_view *view, gb_call_kind kind)
{
    return (gb_call){.kind = (uint8_t)kind,
                     .number = view->serial,
                     .producer = instance->owner,
                     .instance = instance->handle};
}

static void advise(const gb_instance *instance, const gb_view *view, gb_call_kind kind,
                   const gb_set *attributes)
{
    if (attributes) {
        gb_call call = call_about(instance, view, kind);
        call.attributes = attributes;
        gb_queue_call(view->declaration->federate, call);
    }
}

static void set_scope(gb_rti_node *node, const gb_instance *instance, gb_view *view,
                      gb_subscribed scope)
{
    const gb_set *before = view->scope.attributes;
    view->scope = scope;
    if (view->declaration->federate->switches[GB_ATTRIBUTE_SCOPE_ADVISORY]) {
        advise(instance, view, GB_CALL_OUT_OF_SCOPE,
               gb_set_minus(&node->sets, before, scope.attributes));
        advise(instance, view, GB_CALL_IN_SCOPE,
               gb_set_minus(&node->sets, scope.attributes, before));
    }
}

static bool is_closest_subscription(const gb_rti_node *node, const gb_declaration *declaration,
                                    gb_topic registered)
{
    for (gb_topic at = registered; at != declaration->topic; at = gb_topic_parent(&node->fom, at)) {
        const gb_declaration *closer = gb_declaration_of(declaration->federate, at);
        if (closer && gb_declared_subscribes(&closer->declared)) {
            return false;
        }
    }
    return true;
}

static void discover(gb_rti_node *node, gb_instance *instance, gb_declaration *declaration)
{
    gb_federate *federate = declaration->federate;
    gb_view *view = malloc(sizeof *view);
    if (!gb_allocated(node, view)) {
        return;
    }
    *view = (gb_view){instance->views, declaration, .serial = ++federate->last_view};
    instance->views = view;
    gb_name room;
    const char *name = gb_instance_name(instance, &room);
    gb_call_with_bytes(federate, call_about(instance, view, GB_CALL_DISCOVER),
                       (gb_bytes){name, strlen(name) + 1});
    set_scope(node, instance, view, declaration->found);
    if (federate->switches[GB_AUTO_PROVIDE]) {
        gb_ask_owner(node, instance, federate->handle, view->scope.attributes, (gb_bytes){0});
    }
}

bool gb_update_views(gb_rti_node *node, gb_instance *instance)
{
    const bool has_overlap = gb_find_matches(node, instance->topic, &instance->placement);
    for (gb_view *view = instance->views; view; view = view->next) {
        view->declaration->federate->search = node->search;
        set_scope(node, instance, view, gb_found_for(node, view->declaration));
    }
    GB_EACH (gb_declaration *, match, &node->matches) {
        const gb_federate *federate = (*match)->federate;
        if (federate->search != node->search && federate->handle != instance->owner &&
            federate->membership == GB_JOINED &&
            is_closest_subscription(node, *match, instance->topic)) {
            discover(node, instance, *match);
        }
    }
    return has_overlap;
}

const gb_set *gb_wanted_here(gb_rti_node *node, const gb_instance *instance)
{
    const gb_set *wanted = NULL;
    for (const gb_view *view = instance->views; view; view = view->next) {
        wanted = gb_set_union(&node->sets, wanted, view->scope.active);
    }
    return wanted;
}

void gb_report_interest(gb_rti_node *node, gb_instance *instance, bool claims)
{
    instance->reported = gb_wanted_here(node, instance);
    instance->owes_report = false;
    instance->is_claimed |= claims;
    gb_buffer *letter = gb_begin_letter(node, instance->source, GB_SAY_INTEREST, 0);
    gb_put_u64(letter, instance->handle);
    gb_put_u8(letter, claims);
    gb_put_set(letter, instance->reported);
}

/* An update that was only overheard is enough for a discovery. But the owner must then learn of
 * this node, or it would not tell it of the next move, or of the deletion. */
static void review_remote(gb_rti_node *node, gb_instance *instance, bool has_overlap)
{
    const bool is_near = instance->standing & GB_HELD_NEAR;
    const bool claims = !instance->is_claimed &&
                        ((has_overlap && !is_near) || (instance->views && !instance->is_confirmed));
    if (claims ||
        ((instance->standing & GB_OWNER_ADVISES) &&
         (instance->owes_report || gb_wanted_here(node, instance) != instance->reported))) {
        gb_report_interest(node, instance, claims);
    }
    if (!is_near && !has_overlap) {
        gb_placement unknown = instance->placement;
        unknown.patches = (gb_bytes){0};
        gb_place_instance(node, instance, &unknown);
    }
}

/* An owner never sees its own instance, however many of its regions overlap it. */
static bool has_only_its_owner_here(const gb_rti_node *node, const gb_instance *instance)
{
    return instance->own && !instance->views && node->federates.count == 1 &&
           node->federates.items[0]->handle == instance->owner;
}

void gb_review(gb_rti_node *node, gb_instance *instance)
{
    if (!instance->is_removed) {
        const bool has_overlap =
            !has_only_its_owner_here(node, instance) && gb_update_views(node, instance);
        if (instance->own) {
            gb_advise_owner(node, instance);
        } else if (instance->source) {
            review_remote(node, instance, has_overlap);
        }
    }
    if (!instance->views && !instance->own &&
        !(instance->standing & (GB_HELD_BY_CLASS | GB_HELD_NEAR))) {
        gb_drop_instance(node, instance);
    }
}

void gb_mark_for_review(gb_rti_node *node, gb_instance *instance)
{
    if (!instance->is_marked) {
        instance->is_marked = gb_allocated(node, GB_PUSH(&node->to_review, instance->handle));
    }
}

void gb_mark_class_for_review(gb_rti_node *node, gb_topic ancestor)
{
    for (gb_topic topic = ancestor; topic < node->classes.count; topic += GB_CLASS_KINDS) {
        const gb_class_state *state = gb_class_at(node, topic);
        if (state->instances.count > 0 && gb_topic_is_a(&node->fom, topic, ancestor)) {
            GB_EACH (gb_instance *, instance, &state->instances) {
                gb_mark_for_review(node, *instance);
            }
        }
    }
}

void gb_review_marked(gb_rti_node *node)
{
    GB_EACH (const uint64_t, handle, &node->to_review) {
        gb_instance *instance = gb_find_instance(node, *handle);
        if (instance) {
            instance->is_marked = false;
            gb_review(node, instance);
        }
    }
    node->to_review.count = 0;
}

static bool has_any(gb_bytes content, const gb_set *attributes)
{
    gb_reader reader = gb_reader_of(content);
    gb_read_blob(&reader);
    for (gb_content_value value; attributes && gb_read_value(&reader, &value);) {
        if (gb_set_has(attributes, value.member)) {
            return true;
        }
    }
    return false;
}

static void reflect_to(const gb_instance *instance, gb_view *view, const gb_set *attributes,
                       gb_transport transport, gb_bytes patches, gb_bytes content)
{
    if (has_any(content, attributes)) {
        const gb_stamp *stamp = &view->declaration->federate->rti->node->stamp;
        view->reflected_until =
            GB_MAX(view->reflected_until, stamp->is_ordered ? gb_after(stamp->time) : 0);
        gb_call call = call_about(instance, view, GB_CALL_REFLECT);
        call.transport = (uint8_t)transport;
        call.attributes = attributes;
        gb_call_with_content(view->declaration->federate, call, patches, content);
    }
}

void gb_reflect(const gb_instance *instance, gb_transport transport, gb_bytes patches,
                gb_bytes content)
{
    for (gb_view *view = instance->views; view; view = view->next) {
        reflect_to(instance, view, view->scope.attributes, transport, patches, content);
    }
}

void gb_reflect_without_regions(gb_rti_node *node, const gb_instance *instance, gb_bytes patches,
                                gb_bytes content)
{
    for (gb_view *view = instance->views; view; view = view->next) {
        const gb_set *plain = view->declaration->declared.plain.attributes;
        reflect_to(instance, view, gb_set_intersection(&node->sets, view->scope.attributes, plain),
                   GB_RELIABLE, patches, content);
    }
}

void gb_reflect_overtaken(gb_rti_node *node, const gb_instance *instance,
                          const gb_placement *sent_from, gb_bytes content)
{
    gb_find_matches(node, instance->topic, sent_from);
    for (gb_view *view = instance->views; view; view = view->next) {
        const gb_set *reached = gb_found_for(node, view->declaration).attributes;
        reflect_to(instance, view,
                   gb_set_intersection(&node->sets, view->scope.attributes, reached),
                   GB_BEST_EFFORT, sent_from->patches, content);
    }
}

void gb_remove_instance(gb_rti_node *node, gb_instance *instance, gb_bytes tag)
{
    for (const gb_view *view = instance->views; view; view = view->next) {
        gb_call call = call_about(instance, view, GB_CALL_REMOVE);
        call.size = (uint32_t)tag.size;
        gb_writer writer =
            gb_queue_message_behind(view->declaration->federate, call, view->reflected_until);
        gb_write_bytes(&writer, tag.data, tag.size);
    }
    instance->is_removed = true;
    instance->source = NULL;
    instance->standing = 0;
    gb_place_instance(node, instance, &(gb_placement){0});
    gb_review(node, instance);
}

void gb_forget_view(gb_rti_node *node, gb_instance *instance, gb_federate *federate)
{
    gb_view **link = &instance->views;
    while ((*link)->declaration->federate != federate) {
        link = &(*link)->next;
    }
    gb_view *view = *link;
    *link = view->next;
    free(view);
    gb_sift_mail(federate);
    gb_review(node, instance);
}

void gb_ask_owner(gb_rti_node *node, const gb_instance *instance, uint32_t asker,
                  const gb_set *attributes, gb_bytes tag)
{
    attributes = gb_set_intersection(&node->sets, attributes, instance->placement.owned);
    if (!attributes || asker == instance->owner) {
        return;
    }
    if (instance->own) {
        const gb_call call = {GB_CALL_PROVIDE, .instance = instance->handle,
                              .attributes = attributes};
        gb_call_with_bytes(instance->own->federate, call, tag);
    } else if (instance->source) {
        gb_buffer *letter = gb_begin_letter(node, instance->source, GB_SAY_PROVIDE, asker);
        gb_put_u64(letter, instance->handle);
        gb_put_set(letter, attributes);
        gb_put_blob(letter, tag);
    }
}
