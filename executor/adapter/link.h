/* What the parts of the adapter share: the federate, and the run that it serves. */
#ifndef GB_EXECUTOR_ADAPTER_LINK_H
#define GB_EXECUTOR_ADAPTER_LINK_H

#include "base/error.h"
#include "executor/engine/engine.h"
#include "guardband/rti.h"

typedef struct gb_rti_link {
    const gb_executor_federation *federation;
    const gb_engine_plan *plan;
    const gb_blueprint *blueprint;
    gb_engine *engine;
    gb_federate *federate;

    /* The first failure, which lasts. Each part reports to it, so callbacks can fail too. */
    gb_error failure;
} gb_rti_link;

static inline bool gb_is_sound(const gb_rti_link *link)
{
    return link->failure.code == GB_OK;
}

/* The last argument of a call whose failure ends the run. */
static inline gb_error *gb_first_failure(gb_rti_link *link)
{
    return gb_is_sound(link) ? &link->failure : NULL;
}

static inline gb_status gb_report_failure(const gb_rti_link *link, gb_error *err)
{
    if (err && !gb_is_sound(link)) {
        *err = link->failure;
    }
    return link->failure.code;
}

/* Fails the link unless the allocation has succeeded, and says which. */
static inline bool gb_has_memory(gb_rti_link *link, bool has_succeeded)
{
    return has_succeeded || gb_fail_no_memory(gb_first_failure(link)) == GB_OK;
}

static inline void gb_warn_user(const gb_rti_link *link, const char *message)
{
    if (link->federation->on_warning) {
        link->federation->on_warning(link->plan->options->context, message);
    }
}

#endif
