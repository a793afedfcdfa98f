#include "executor/adapter/crew.h"

#include <math.h>
#include <stdio.h>

#include "base/bytes.h"
#include "base/numbers.h"
#include "executor/adapter/header.h"

#define FAREWELL_PREFIX "Guardband.Farewell."

typedef struct introduction {
    uint32_t rank;
    uint32_t executors;
    uint64_t fingerprint;
    uint32_t newest_partner; /* 0 while it gathers. */
} introduction;

static void introduce(gb_crew *crew)
{
    gb_rti_link *link = crew->link;
    uint8_t bytes[21];
    gb_writer writer = {.start = bytes, .capacity = sizeof bytes};
    gb_write_u8(&writer, GB_ADAPTER_VERSION);
    gb_write_u32(&writer, link->plan->share.rank);
    gb_write_u32(&writer, link->plan->share.executors);
    gb_write_u64(&writer, crew->fingerprint);
    gb_write_u32(&writer, crew->newest_partner);
    const gb_attribute_value value = {crew->introduction, bytes, writer.size};
    gb_update_attribute_values(link->federate, crew->own, &value, 1, NULL, gb_first_failure(link));
}

static bool read_introduction(const gb_attribute_value *value, introduction *out)
{
    gb_reader reader = {.next = value->data, .left = value->size};
    const uint8_t version = gb_read_u8(&reader);
    out->rank = gb_read_u32(&reader);
    out->executors = gb_read_u32(&reader);
    out->fingerprint = gb_read_u64(&reader);
    out->newest_partner = gb_read_u32(&reader);
    return version == GB_ADAPTER_VERSION && !reader.failed && out->rank < out->executors;
}

void gb_crew_refuse_rank(gb_crew *crew)
{
    gb_rti_link *link = crew->link;
    gb_error_set(gb_first_failure(link), GB_ERR_INVALID_STATE,
                 "the federation '%.100s' has an executor of rank %u already; give each executor a "
                 "rank of its own, or, if a run is under way there, use another federation",
                 link->federation->name, (unsigned)link->plan->share.rank);
}

/* It subscribes before it can be discovered, so it hears each answer. */
void gb_crew_open(gb_crew *crew)
{
    gb_rti_link *link = crew->link;
    gb_federate *federate = link->federate;
    char name[48];
    snprintf(name, sizeof name, "Guardband.Rank%u", (unsigned)link->plan->share.rank);
    gb_reserve_object_instance_name(federate, name, gb_first_failure(link));
    while (gb_is_sound(link) && !crew->is_rank_reserved) {
        gb_evoke_callback(federate, GB_WAIT_FOREVER, gb_first_failure(link));
    }
    if (!gb_is_sound(link)) {
        return;
    }
    gb_get_object_class_handle(federate, "Guardband.Executor", &crew->class,
                               gb_first_failure(link));
    gb_get_attribute_handle(federate, crew->class, "Introduction", &crew->introduction,
                            gb_first_failure(link));
    gb_publish_object_class_attributes(federate, crew->class, &crew->introduction, 1,
                                       gb_first_failure(link));
    gb_subscribe_object_class_attributes(federate, crew->class, &crew->introduction, 1, GB_ACTIVE,
                                         gb_first_failure(link));
    gb_register_object_instance(federate, crew->class, name, &crew->own, gb_first_failure(link));
    introduce(crew);
}

void gb_crew_free(gb_crew *crew)
{
    gb_map_free_with_pointers(&crew->colleagues);
}

bool gb_crew_is_complete(const gb_crew *crew)
{
    return crew->partners == crew->link->plan->share.executors - 1 &&
           crew->partners == crew->colleagues.count;
}

void gb_crew_fix_partners(gb_crew *crew)
{
    crew->newest_partner = gb_get_own_handle(crew->link->federate).value;
    GB_MAP_EACH (entry, &crew->colleagues) {
        crew->newest_partner = GB_MAX(crew->newest_partner, (uint32_t)entry->key);
    }
}

void gb_crew_discover(gb_crew *crew, const gb_object_discovery *discovery)
{
    if (discovery->object_class.value != crew->class.value ||
        gb_crew_find(crew, discovery->producer)) {
        return;
    }
    gb_colleague *added =
        gb_map_put_new(&crew->colleagues, discovery->producer.value, sizeof *added);
    if (gb_has_memory(crew->link, added)) {
        added->instance = discovery->instance;
        crew->owes_introduction = true;
    }
}

void gb_crew_answer_newcomers(gb_crew *crew)
{
    if (crew->owes_introduction) {
        crew->owes_introduction = false;
        introduce(crew);
    }
}

static void welcome(gb_crew *crew, gb_colleague *colleague, const introduction *told)
{
    gb_rti_link *link = crew->link;
    const gb_share share = link->plan->share;
    const bool is_of_earlier_run =
        told->newest_partner != 0 && told->newest_partner < gb_get_own_handle(link->federate).value;
    if (is_of_earlier_run) {
        /* If that run had this rank, it has lost it and is ending, so this one waits. */
        if (share.rank >= told->executors) {
            gb_error_set(gb_first_failure(link), GB_ERR_INVALID_STATE,
                         "a run of %u executors is under way in the federation '%.100s'; wait for "
                         "its end, or use another federation",
                         (unsigned)told->executors, link->federation->name);
        }
    } else if (told->executors != share.executors) {
        gb_error_set(
            gb_first_failure(link), GB_ERR_INVALID_INPUT,
            "executor %u is one of %u, and this executor one of %u; give all the same number",
            (unsigned)told->rank, (unsigned)told->executors, (unsigned)share.executors);
    } else if (told->fingerprint != crew->fingerprint) {
        gb_error_set(gb_first_failure(link), GB_ERR_INVALID_INPUT,
                     "executors %u and %u have different scenarios; give all the same seed, "
                     "lookahead, space and number of federates, and the same components, "
                     "populations, parameters, wires and ignores in the same order",
                     (unsigned)told->rank, (unsigned)share.rank);
    } else {
        colleague->is_partner = true;
        colleague->rank = told->rank;
        crew->partners++;
    }
}

bool gb_crew_reflect(gb_crew *crew, const gb_reflection *reflection)
{
    if (reflection->values[0].attribute.value != crew->introduction.value) {
        return false;
    }
    gb_colleague *colleague = gb_crew_find(crew, reflection->producer);
    if (!colleague || colleague->is_partner || crew->stage != GB_GATHERING) {
        return true;
    }
    introduction told;
    if (read_introduction(&reflection->values[0], &told)) {
        welcome(crew, colleague, &told);
    } else {
        gb_error_set(gb_first_failure(crew->link), GB_ERR_COULD_NOT_DECODE,
                     "another executor's introduction cannot be read; run the same version of "
                     "guardband everywhere");
    }
    return true;
}

static void lower_horizon(gb_crew *crew, const gb_colleague *leaver, double time, bool has_crashed)
{
    if (leaver && leaver->is_partner && crew->stage != GB_GATHERING && time < crew->horizon) {
        crew->horizon = time;
        crew->leaver = leaver->rank;
        crew->has_leaver_crashed = has_crashed;
    }
}

/* A farewell is a synchronisation point, since that goes by way of the coordinator, and so comes
 * before any grant that the resignation allows. */
gb_status gb_crew_say_farewell(gb_crew *crew, double time, gb_error *err)
{
    gb_federate *federate = crew->link->federate;
    const uint32_t own = gb_get_own_handle(federate).value;
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    uint8_t bytes[13];
    gb_writer writer = {.start = bytes, .capacity = sizeof bytes};
    gb_write_u8(&writer, GB_ADAPTER_VERSION);
    gb_write_u32(&writer, own);
    gb_write_u64(&writer, bits);
    const gb_bytes tag = {bytes, writer.size};
    char label[48];
    snprintf(label, sizeof label, FAREWELL_PREFIX "%u", (unsigned)own);
    const gb_status status =
        gb_register_federation_synchronization_point(federate, label, &tag, NULL, 0, err);
    return status ? status : gb_delete_object_instance(federate, crew->own, &tag, err);
}

static bool hear_farewell(gb_crew *crew, gb_bytes tag, double granted)
{
    gb_reader reader = {.next = tag.data, .left = tag.size};
    const uint8_t version = gb_read_u8(&reader);
    const gb_federate_handle federate = {gb_read_u32(&reader)};
    const uint64_t bits = gb_read_u64(&reader);
    if (version != GB_ADAPTER_VERSION || reader.failed) {
        return false;
    }
    double time;
    memcpy(&time, &bits, sizeof time);
    lower_horizon(crew, gb_crew_find(crew, federate), fmax(time, granted), false);
    return true;
}

void gb_crew_hear_point(gb_crew *crew, const char *label, gb_bytes tag, double granted)
{
    if (strncmp(label, FAREWELL_PREFIX, strlen(FAREWELL_PREFIX)) == 0) {
        gb_rti_link *link = crew->link;
        hear_farewell(crew, tag, granted);
        gb_synchronization_point_achieved(link->federate, label, true, gb_first_failure(link));
    }
}

/* A removal that bears the farewell is the executor's own, and follows all its messages. Any other
 * is the coordinator's, and comes before any grant that the crash allows. */
void gb_crew_remove(gb_crew *crew, const gb_object_removal *removal, double granted)
{
    gb_map_entry *entry = gb_map_find(&crew->colleagues, removal->producer.value);
    gb_colleague *gone = entry ? entry->pointer : NULL;
    if (!gone || gone->instance.value != removal->instance.value) {
        return;
    }
    if (!hear_farewell(crew, removal->tag, granted)) {
        lower_horizon(crew, gone, granted, true);
    }
    /* A partner in a run stays listed, since its last events may still wait for a grant. */
    if (!gone->is_partner || crew->stage == GB_GATHERING) {
        crew->partners -= gone->is_partner;
        free(gone);
        gb_map_remove(&crew->colleagues, entry);
    }
}

void gb_crew_fail_at_horizon(gb_crew *crew)
{
    gb_error_set(gb_first_failure(crew->link), GB_ERR_LOST,
                 crew->has_leaver_crashed
                     ? "executor %u crashed or was cut off, so the run cannot go past time %.15g; "
                       "see what its host says, and start all executors again"
                     : "executor %u has stopped, so the run cannot go past time %.15g; see whether "
                       "it failed, and run all executors to the same time",
                 (unsigned)crew->leaver, crew->horizon);
}
