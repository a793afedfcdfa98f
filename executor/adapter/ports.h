/* The blueprint's ports as a tree of names, and what this share needs to hear of each. */
#ifndef GB_EXECUTOR_ADAPTER_PORTS_H
#define GB_EXECUTOR_ADAPTER_PORTS_H

#include "base/names.h"
#include "executor/blueprint/blueprint.h"

/* A port, or the first words of some. Each becomes a class. */
typedef struct gb_port_class {
    const char *name;
    const char *last_word;
    struct gb_port_class *parent;
    struct gb_port_class *first_child;
    struct gb_port_class *next_sibling;
    bool is_object;
    bool is_port;
    bool is_sent;
    bool is_heard_everywhere;
    uint32_t handle; /* Of the class, once the federation is joined. */
} gb_port_class;

typedef GB_ARRAY(gb_port_class *) gb_port_classes;

/* One of all zeros is empty. */
typedef struct gb_ports {
    gb_name_map by_name;
    gb_port_classes all; /* A parent before its children. */
    gb_port_classes by_outlet;
    GB_ARRAY(gb_port_classes) nearby; /* By kind: the ports that its entities' regions stand for. */
} gb_ports;

/* False when memory runs out. They must be freed either way. */
bool gb_ports_gather(gb_ports *ports, const gb_blueprint *blueprint, gb_share share);
void gb_ports_free(gb_ports *ports);

#endif
