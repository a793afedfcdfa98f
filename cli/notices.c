#include "cli/notices.h"

#include "base/numbers.h"
#include "cli/text.h"

#define MOST_NODES_NAMED 5

/* The notices of one kind about one receiver. */
typedef struct story {
    uint64_t count;
    double first_s;
    double last_s;
} story;

/* Notices come in order of time. Some are told to the receiver, and the others to a sender. */
static story story_of(const gb_run_details *details, gb_notice_kind kind, uint32_t receiver)
{
    story told = {0};
    GB_EACH (const gb_run_notice, notice, &details->notices) {
        if (notice->kind == kind &&
            (kind == GB_NOTICE_UPDATES_LOST ? notice->node : notice->peer) == receiver) {
            told.first_s = told.count++ ? told.first_s : notice->time_s;
            told.last_s = notice->time_s;
        }
    }
    return told;
}

static void tell_of_multicast(const gb_run_details *details, const char *name, uint32_t node,
                              story failed)
{
    story restored = story_of(details, GB_NOTICE_MULTICAST_TO_PEER_RESTORED, node);
    char ending[160] = "multicast did not resume";
    if (restored.count > 0) {
        snprintf(ending, sizeof ending, "multicast had resumed on %s by %.1f s",
                 gb_count(restored.count).text, restored.last_s);
    }
    gb_warn("multicast to '%.64s' failed on %s, first at %.1f s, and unicast took over; %s", name,
            gb_count_of(failed.count, "path", "paths").text, failed.first_s, ending);
}

static void tell_of_drops(const gb_run_details *details, const char *name, uint32_t node,
                          story dropped)
{
    (void)details;
    (void)node;
    gb_warn("'%.64s' stopped answering and was dropped by %s, first at %.1f s", name,
            gb_count_of(dropped.count, "sender", "senders").text, dropped.first_s);
}

static void tell_of_gaps(const gb_run_details *details, const char *name, uint32_t node, story lost)
{
    (void)details;
    (void)node;
    gb_warn("'%.64s' was told of %s in its reliable updates, first at %.1f s", name,
            gb_count_of(lost.count, "gap", "gaps").text, lost.first_s);
}

static const struct trouble {
    gb_notice_kind kind;
    void (*tell)(const gb_run_details *details, const char *name, uint32_t node, story told);
} troubles[] = {
    {GB_NOTICE_MULTICAST_TO_PEER_FAILED, tell_of_multicast},
    {GB_NOTICE_RECEIVER_DROPPED, tell_of_drops},
    {GB_NOTICE_UPDATES_LOST, tell_of_gaps},
};

static void warn_of(const struct trouble *trouble, const gb_script *script,
                    const gb_run_details *details)
{
    uint64_t troubled = 0;
    for (uint32_t node = 0; node < script->nodes.count; node++) {
        story told = story_of(details, trouble->kind, node);
        if (told.count > 0 && ++troubled <= MOST_NODES_NAMED) {
            trouble->tell(details, script->nodes.items[node], node, told);
        }
    }
    if (troubled > MOST_NODES_NAMED) {
        gb_warn("likewise %s; --json lists the notices",
                gb_count_of(troubled - MOST_NODES_NAMED, "more node", "more nodes").text);
    }
}

static void warn_of_federates(const gb_script *script, const gb_run_details *details)
{
    size_t named = GB_MIN(details->troubles.count, MOST_NODES_NAMED);
    for (size_t i = 0; i < named; i++) {
        const gb_run_trouble *trouble = &details->troubles.items[i];
        gb_warn("'%.64s' %s: %s", script->nodes.items[trouble->node],
                trouble->is_lost ? "lost its connection" : "was warned", trouble->text);
    }
    if (details->troubles.count > named) {
        gb_warn(
            "likewise %s",
            gb_count_of(details->troubles.count - named, "more federate", "more federates").text);
    }
}

void gb_warn_of_notices(const gb_script *script, const gb_run_details *details)
{
    warn_of_federates(script, details);
    for (size_t i = 0; i < GB_COUNT_OF(troubles); i++) {
        warn_of(&troubles[i], script, details);
    }
    if (details->notices_left_out > 0) {
        gb_warn("%s not kept, and count only in the totals",
                gb_count_of(details->notices_left_out, "notice was", "notices were").text);
    }
}
