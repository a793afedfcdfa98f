/* Sets up a capture as a user orders it: finds the interface from the settings that nodes read,
 * joins the groups, and makes the file. */
#ifndef GB_NETSIM_CAPTURE_STATION_H
#define GB_NETSIM_CAPTURE_STATION_H

#include "ddm/socket/site.h"
#include "netsim/capture/held_groups.h"
#include "netsim/capture/live.h"

/* The least limit of size: a file's header, and a few frames. */
#define GB_LEAST_CAPTURE_BYTES 1000

/* What is not given is 0. */
typedef struct gb_capture_orders {
    const char *path; /* By default, a name with the date and time. */
    bool may_overwrite;

    gb_node_options node;    /* Its settings. Only a run that stands here limits who is asked. */
    const char *more_groups; /* Addresses, or ranges FIRST-LAST, with commas between. */
    const char *filter;
    bool is_passive; /* It then sends nothing, and joins only more_groups. */
    bool payloads;

    double duration_s;
    uint64_t most_bytes;
} gb_capture_orders;

/* It points into itself. */
typedef struct gb_station {
    gb_live *live;
    const char *path;
    const char *interface;
    bool is_passive;
    gb_held_groups groups;
    gb_site site;
    char default_path[48];
} gb_station;

/* On GB_OK the capture has begun. Whatever the outcome, the caller then closes *out. No file is
 * touched until all else is ready. */
gb_status gb_station_open(const gb_capture_orders *orders, gb_station *out, gb_error *err);

/* Fails if the file could not be completed. */
gb_status gb_station_close(gb_station *station, gb_error *err);

#endif
