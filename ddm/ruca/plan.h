/* What all nodes of an adaptive run must agree on. */
#ifndef GB_DDM_RUCA_PLAN_H
#define GB_DDM_RUCA_PLAN_H

#include "ddm/routing/cells.h"

typedef enum gb_scheme {
    GB_SCHEME_GRID,
    GB_SCHEME_BANDS,
} gb_scheme;
#define GB_SCHEMES 2

/* One way to route. */
typedef struct gb_layout {
    uint32_t epoch; /* Counts the changes of layout. */
    uint32_t tag;   /* Random, so that rival layouts of one epoch differ. */
    gb_scheme scheme;
    uint32_t cell_groups; /* For the grid, or for each of its two uses under bands. */
    gb_grid grid;
} gb_layout;

typedef struct gb_plan {
    gb_layout layout;
    gb_layout previous;      /* It runs on until the change ends. */
    uint64_t change_ends_ns; /* On this node's clock. */

    uint32_t round;     /* A new round begins a new survey. */
    gb_node_id steward; /* The node that reads the surveys and changes the plan, or zero. */
    gb_scale base;      /* The usual subscription's size. The survey tries cells around it. */
    gb_scale fitted;    /* The finest cells of that shape with a group each. It tries these too. */
    uint32_t quota;     /* About the cost after which a node asks for a new round. */
    float lost;         /* Packets, as last surveyed. */
    float arrived;
    uint32_t nodes; /* As last surveyed, or 0. */
} gb_plan;

/* A change of layout takes so many settle times. Senders move to the new one half-way through. */
#define GB_CHANGE_SETTLES 32

/* About the most nodes that report in one round. In a larger run, chance picks them. */
#define GB_MAX_REPORTS 256

/* A run starts with this scheme, and may use it and those after it. A layer needs adverts under any
 * layout, so it has no use for a grid, whose merit is that it needs none. */
gb_scheme gb_first_scheme(const gb_settings *settings);

/* The plan that a node follows until it hears of another. It follows from the settings. */
gb_plan gb_first_plan(const gb_settings *settings);

/* Where a node that needs the steward calls. Only the steward listens there. */
gb_group gb_lobby(const gb_settings *settings);

/* The groups that layouts may use. */
gb_group_range gb_layout_groups(const gb_settings *settings);

/* A layout whose groups fit the cells of a busy box. Its epoch and tag are 0. */
gb_layout gb_layout_for(const gb_settings *settings, gb_scheme scheme, const gb_scale *scale,
                        const gb_box *busy, uint32_t topics);

/* Above 0 if a supersedes b, below if b supersedes a. */
int gb_plan_compare(const gb_plan *a, const gb_plan *b);

void gb_write_plan(gb_writer *writer, const gb_link *link, const gb_plan *plan);
void gb_read_plan(gb_reader *reader, const gb_link *link, gb_plan *plan);

#endif
