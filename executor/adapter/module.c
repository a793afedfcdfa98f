#include "executor/adapter/module.h"

#include <stdio.h>

typedef struct module {
    FILE *out;
    const gb_ports *ports;
    const gb_space *space;
} module;

static const char *class_element(bool is_object)
{
    return is_object ? "objectClass" : "interactionClass";
}

/* The blueprint allows no character in a port's name that XML would need escaped. */
static void open_class(const module *fom, bool is_object, const char *name)
{
    fprintf(fom->out, "<%s><name>%s</name>\n", class_element(is_object), name);
}

static void close_class(const module *fom, bool is_object)
{
    fprintf(fom->out, "</%s>\n", class_element(is_object));
}

static void write_delivery(const module *fom, uint32_t axes, const char *order)
{
    fputs("<dimensions>", fom->out);
    for (unsigned axis = 0; axis < axes; axis++) {
        fprintf(fom->out, "<dimension>" GB_AXIS_FORMAT "</dimension>", axis);
    }
    fprintf(fom->out,
            "</dimensions><transportation>HLAreliable</transportation><order>%s</order>\n", order);
}

static void write_attribute(const module *fom, const char *name, uint32_t axes, const char *order)
{
    fprintf(fom->out, "<attribute><name>%s</name>", name);
    write_delivery(fom, axes, order);
    fputs("</attribute>\n", fom->out);
}

static void open_interaction(const module *fom, const char *name, uint32_t axes, const char *order)
{
    open_class(fom, false, name);
    write_delivery(fom, axes, order);
}

static void write_tree(const module *fom, const gb_port_class *class)
{
    while (class) {
        open_class(fom, class->is_object, class->last_word);
        if (!class->is_object) {
            write_delivery(fom, fom->space->dimensions, "TimeStamp");
        }
        const gb_port_class *next = class->first_child;
        for (; !next && class; class = class->parent) {
            close_class(fom, class->is_object);
            next = class->next_sibling;
        }
        class = next;
    }
}

static void write_ports(const module *fom, bool are_objects)
{
    GB_EACH (gb_port_class *const, class, &fom->ports->all) {
        if (!(*class)->parent && (*class)->is_object == are_objects) {
            write_tree(fom, *class);
        }
    }
}

static void write_objects(const module *fom)
{
    open_class(fom, true, "HLAobjectRoot");
    open_class(fom, true, "Guardband");

    open_class(fom, true, "Executor");
    write_attribute(fom, "Introduction", 0, "Receive");
    close_class(fom, true);

    open_class(fom, true, "Published");
    write_attribute(fom, "Payload", fom->space->dimensions, "TimeStamp");
    write_attribute(fom, "Header", fom->space->dimensions, "TimeStamp");
    write_ports(fom, true);
    close_class(fom, true);

    close_class(fom, true);
    close_class(fom, true);
}

static void write_addressed(const module *fom, uint32_t executors)
{
    open_interaction(fom, "Addressed", 0, "TimeStamp");
    open_interaction(fom, "Child", 0, "TimeStamp");
    close_class(fom, false);
    for (unsigned rank = 0; rank < executors; rank++) {
        char name[24];
        snprintf(name, sizeof name, "Rank%u", rank);
        open_interaction(fom, name, 0, "TimeStamp");
        close_class(fom, false);
    }
    close_class(fom, false);
}

static void write_interactions(const module *fom, uint32_t executors)
{
    open_class(fom, false, "HLAinteractionRoot");
    open_interaction(fom, "Guardband", 0, "TimeStamp");
    fputs("<parameter><name>Payload</name></parameter>\n"
          "<parameter><name>Header</name></parameter>\n",
          fom->out);

    open_interaction(fom, "Hello", 0, "Receive");
    close_class(fom, false);

    write_addressed(fom, executors);

    open_interaction(fom, "Published", fom->space->dimensions, "TimeStamp");
    write_ports(fom, false);
    close_class(fom, false);

    close_class(fom, false);
    close_class(fom, false);
}

static void write_dimensions(const module *fom)
{
    for (unsigned axis = 0; axis < fom->space->dimensions; axis++) {
        fprintf(fom->out,
                "<dimension><name>" GB_AXIS_FORMAT
                "</name><upperBound>%u</upperBound></dimension>\n",
                axis, (unsigned)fom->space->size[axis]);
    }
}

char *gb_write_executor_module(const gb_ports *ports, const gb_space *space, uint32_t executors)
{
    char *text = NULL;
    size_t size;
    const module fom = {open_memstream(&text, &size), ports, space};
    if (!fom.out) {
        return NULL;
    }
    fputs("<objectModel xmlns=\"http://standards.ieee.org/IEEE1516-2010\"><objects>\n", fom.out);
    write_objects(&fom);
    fputs("</objects><interactions>\n", fom.out);
    write_interactions(&fom, executors);
    fputs("</interactions><dimensions>\n", fom.out);
    write_dimensions(&fom);
    fputs("</dimensions></objectModel>\n", fom.out);
    const bool has_failed = ferror(fom.out);
    if (fclose(fom.out) != 0 || has_failed) {
        free(text);
        return NULL;
    }
    return text;
}
