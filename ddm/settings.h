/* A node's options, checked, with the defaults filled in. */
#ifndef GB_DDM_SETTINGS_H
#define GB_DDM_SETTINGS_H

#include <stdbool.h>

#include "guardband/ddm.h"

typedef struct gb_filter_type gb_filter_type;

typedef struct gb_settings {
    gb_space space;
    const gb_filter_type *filter;
    bool has_layer;        /* See ddm/layer.h. */
    uint32_t group_budget; /* Of the run. */
    uint32_t groups;       /* The first so many are the filter's, and the rest a layer's. */
    uint32_t cells;
    uint32_t band;     /* As in gb_node_options: its default depends on the subscription. */
    uint32_t aru_step; /* Likewise. */
    uint32_t aru_threshold;
    uint64_t aru_period_ns;
    uint64_t settle_ns;
    gb_transport transport;
    size_t send_buffer_bytes;
    uint64_t peer_timeout_ns;
    uint32_t run_hash;    /* Of the run's name. */
    uint32_t shared_hash; /* Of the settings that all its nodes must share. */
} gb_settings;

/* Copies the caller's options, which may come from an older or a newer header. */
gb_status gb_options_copy(const gb_node_options *options, gb_node_options *out, gb_error *err);

gb_status gb_check_filter(const char *name, gb_error *err);
gb_status gb_check_transport(gb_transport transport, gb_error *err);

/* The finest grid that has a group for each cell. */
uint32_t gb_most_cells_a_side(uint32_t groups, uint32_t dimensions);

gb_status gb_settings_resolve(const gb_node_options *options, gb_settings *out, gb_error *err);

uint32_t gb_run_hash(const char *run);

void gb_settings_add_layer(gb_settings *settings);

#endif
