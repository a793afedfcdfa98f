/* A splay tree (Sleator and Tarjan, 1985), top down, with its links inside the parcels. */
#include <assert.h>
#include <stdlib.h>

#include "bench/executor/queue/queue.h"

enum {
    EARLIER,
    LATER
};

static_assert(2 * sizeof(gb_parcel *) <= QUEUE_BODY_BYTES, "the links fit");

static gb_parcel **children(gb_parcel *parcel)
{
    return (gb_parcel **)(void *)parcel->body;
}

static void *open_tree(size_t capacity)
{
    (void)capacity;
    return calloc(1, sizeof(gb_parcel *));
}

/* Hands over to one of the parcel's subtrees the run of nodes that lie on that side of it, with a
 * rotation for every two. Gives the first node of the other side, or NULL. */
static inline gb_parcel *split_off(gb_parcel *node, const gb_parcel *parcel, int side,
                                   gb_parcel ***hook)
{
    const int inward = !side;
    for (;;) {
        gb_parcel *child = children(node)[inward];
        const bool goes_on = child && gb_parcel_precedes(parcel, child) == side;
        if (goes_on) {
            children(node)[inward] = children(child)[side];
            children(child)[side] = node;
            node = child;
        }
        **hook = node;
        *hook = &children(node)[inward];
        node = **hook;
        if (!goes_on || !node || gb_parcel_precedes(parcel, node) != side) {
            return node;
        }
    }
}

/* The parcel becomes the root. It is compared once with each node of its path. */
static void add(void *tree, gb_parcel *parcel)
{
    gb_parcel **root = tree;
    gb_parcel **earlier = &children(parcel)[EARLIER];
    gb_parcel **later = &children(parcel)[LATER];
    gb_parcel *node = *root;
    if (node && gb_parcel_precedes(parcel, node)) {
        node = split_off(node, parcel, LATER, &later);
    }
    while (node && (node = split_off(node, parcel, EARLIER, &earlier))) {
        node = split_off(node, parcel, LATER, &later);
    }
    *earlier = *later = NULL;
    *root = parcel;
}

/* Halves the path to the first parcel on its way down, and compares nothing. */
static gb_parcel *take(void *tree)
{
    gb_parcel **link = tree;
    for (gb_parcel *child; (child = children(*link)[EARLIER]);) {
        if (!children(child)[EARLIER]) {
            link = &children(*link)[EARLIER];
            break;
        }
        children(*link)[EARLIER] = children(child)[LATER];
        children(child)[LATER] = *link;
        *link = child;
        link = &children(child)[EARLIER];
    }
    gb_parcel *first = *link;
    *link = children(first)[LATER];
    return first;
}

const queue_kind splay_queue = {"splay", "a splay tree", open_tree, add, take, free};
