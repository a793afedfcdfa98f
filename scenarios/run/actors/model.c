#include "scenarios/run/actors/model.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/error.h"

#define FEDERATION "trace"

typedef struct model_name {
    char text[32];
} model_name;

static model_name dimension_name(size_t dimension)
{
    model_name name = {{dimension == 0 ? 'X' : 'Y'}};
    if (dimension > 1) {
        snprintf(name.text, sizeof name.text, "D%zu", dimension);
    }
    return name;
}

static model_name class_name(size_t topic)
{
    model_name name = {"Entity"};
    if (topic > 0) {
        snprintf(name.text, sizeof name.text, "Entity%zu", topic);
    }
    return name;
}

static void write_class(FILE *fom, const gb_script *script, size_t topic, gb_transport usual)
{
    const gb_transport own = script->topics.items[topic].transport;
    fprintf(fom,
            "<objectClass><name>%s</name><sharing>PublishSubscribe</sharing>"
            "<attribute><name>Row</name><dataType>HLAinteger32BE</dataType>"
            "<sharing>PublishSubscribe</sharing><dimensions>",
            class_name(topic).text);
    for (size_t d = 0; d < script->space.dimensions; d++) {
        fprintf(fom, "<dimension>%s</dimension>", dimension_name(d).text);
    }
    fprintf(fom,
            "</dimensions><transportation>%s</transportation><order>Receive</order></attribute>"
            "</objectClass>",
            (own ? own : usual) == GB_RELIABLE ? "HLAreliable" : "HLAbestEffort");
}

static void write_fom(FILE *fom, const gb_script *script, gb_transport transport)
{
    fputs("<objectModel xmlns=\"http://standards.ieee.org/IEEE1516-2010\">"
          "<modelIdentification><name>Trace</name><type>FOM</type></modelIdentification>"
          "<objects><objectClass><name>HLAobjectRoot</name>",
          fom);
    for (size_t topic = 0; topic < script->topics.count; topic++) {
        write_class(fom, script, topic, transport);
    }
    fputs("</objectClass></objects><dimensions>", fom);
    for (size_t d = 0; d < script->space.dimensions; d++) {
        fprintf(fom,
                "<dimension><name>%s</name><dataType>HLAinteger32BE</dataType>"
                "<upperBound>%" PRIu32 "</upperBound><value>Excluded</value></dimension>",
                dimension_name(d).text, script->space.size[d]);
    }
    fputs("</dimensions></objectModel>", fom);
}

static gb_status create(gb_rti *rti, const gb_script *script, gb_transport transport, gb_error *err)
{
    char *text = NULL;
    size_t size = 0;
    FILE *fom = open_memstream(&text, &size);
    if (!fom) {
        return gb_fail_no_memory(err);
    }
    write_fom(fom, script, transport);
    const bool has_failed = ferror(fom);
    gb_status status = fclose(fom) != 0 || has_failed ? gb_fail_no_memory(err) : GB_OK;
    if (status == GB_OK) {
        gb_federation_options options = GB_FEDERATION_OPTIONS_INIT;
        options.modules = &(gb_fom_file){"trace.xml", text, size};
        options.module_count = 1;
        status = gb_create_federation_execution(rti, FEDERATION, &options, err);
    }
    free(text);
    return status == GB_ERR_FEDERATION_EXECUTION_ALREADY_EXISTS ? GB_OK : status;
}

static gb_status publish(gb_federate *federate, size_t topic, gb_model_class *out, gb_error *err)
{
    gb_status status =
        gb_get_object_class_handle(federate, class_name(topic).text, &out->handle, err);
    if (status == GB_OK) {
        status = gb_get_attribute_handle(federate, out->handle, "Row", &out->row, err);
    }
    return status == GB_OK
               ? gb_publish_object_class_attributes(federate, out->handle, &out->row, 1, err)
               : status;
}

gb_status gb_model_join(gb_rti *rti, const gb_script *script, gb_transport transport,
                        const gb_join_options *options, gb_federate **federate, gb_run_model *out,
                        gb_error *err)
{
    out->classes = calloc(script->topics.count, sizeof *out->classes);
    if (!out->classes) {
        return gb_fail_no_memory(err);
    }
    gb_status status = gb_join_federation_execution(rti, FEDERATION, options, federate, err);
    if (status == GB_ERR_FEDERATION_EXECUTION_DOES_NOT_EXIST) {
        status = create(rti, script, transport, err);
        if (status == GB_OK) {
            status = gb_join_federation_execution(rti, FEDERATION, options, federate, err);
        }
    }
    for (size_t d = 0; d < script->space.dimensions && status == GB_OK; d++) {
        status =
            gb_get_dimension_handle(*federate, dimension_name(d).text, &out->dimensions[d], err);
    }
    for (size_t topic = 0; topic < script->topics.count && status == GB_OK; topic++) {
        status = publish(*federate, topic, &out->classes[topic], err);
    }
    return status;
}

void gb_model_free(gb_run_model *model)
{
    free(model->classes);
    model->classes = NULL;
}
