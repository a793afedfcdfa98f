#include "scenarios/battle/federate/messages.h"

static const uint8_t fom_text[] = {
#include "TankBattle.xml.inc"
};

gb_fom_file gb_battle_fom_file(void)
{
    return (gb_fom_file){"TankBattle.xml", fom_text, sizeof fom_text};
}

gb_status gb_battle_fom_look_up(gb_federate *federate, gb_battle_fom *out, gb_error *err)
{
    static const char *const fields[GB_TANK_FIELDS] = {"Number", "Position", "Velocity", "Armour"};
    static const char *const dimensions[] = {"X", "Y"};
    gb_status status = gb_get_object_class_handle(federate, "Tank", &out->tank, err);
    if (status == GB_OK) {
        status = gb_get_interaction_class_handle(federate, "Shell", &out->shell, err);
    }
    for (size_t i = 0; i < GB_TANK_FIELDS && status == GB_OK; i++) {
        status = gb_get_attribute_handle(federate, out->tank, fields[i], &out->attributes[i], err);
    }
    for (size_t i = 0; i < GB_SHELL_FIELDS && status == GB_OK; i++) {
        status = gb_get_parameter_handle(federate, out->shell, fields[i], &out->parameters[i], err);
    }
    for (size_t i = 0; i < GB_COUNT_OF(dimensions) && status == GB_OK; i++) {
        status = gb_get_dimension_handle(federate, dimensions[i], &out->dimensions[i], err);
    }
    return status;
}

void gb_encode_event(const gb_battle_fom *fom, const gb_fight_event *event, gb_battle_message *out)
{
    gb_writer writer = {.start = out->bytes, .capacity = sizeof out->bytes};
    gb_write_u8(&writer, (uint8_t)event->kind);
    gb_write_u32(&writer, event->tank);
    out->tag = (gb_bytes){out->bytes, writer.size};
    for (size_t field = 0; field < GB_TANK_FIELDS; field++) {
        const uint8_t *value = out->bytes + writer.size;
        gb_write_fight_field(&writer, field, event);
        size_t size = (size_t)(out->bytes + writer.size - value);
        out->attributes[field] = (gb_attribute_value){fom->attributes[field], value, size};
        if (field < GB_SHELL_FIELDS) {
            out->parameters[field] = (gb_parameter_value){fom->parameters[field], value, size};
        }
    }
}

static bool read_whole_field(gb_reader reader, size_t field, gb_fight_event *event)
{
    gb_read_fight_field(&reader, field, event);
    return !reader.failed && reader.left == 0;
}

gb_status gb_decode_sight(const gb_battle_fom *fom, const gb_rules *rules,
                          const gb_reflection *reflection, gb_fight_event *out, gb_error *err)
{
    *out = (gb_fight_event){.kind = GB_TANK_IS_SEEN};
    bool is_whole = reflection->value_count == GB_TANK_FIELDS;
    for (size_t field = 0; field < GB_TANK_FIELDS && is_whole; field++) {
        const gb_attribute_value *value = &reflection->values[field];
        is_whole = value->attribute.value == fom->attributes[field].value &&
                   read_whole_field((gb_reader){value->data, value->size, false}, field, out);
    }
    return gb_check_fight_event(rules, is_whole, out, err);
}

gb_status gb_decode_shell(const gb_battle_fom *fom, const gb_rules *rules,
                          const gb_interaction *interaction, gb_fight_event *out, gb_error *err)
{
    *out = (gb_fight_event){.kind = GB_SHELL_LANDS};
    bool is_whole = interaction->value_count == GB_SHELL_FIELDS;
    for (size_t field = 0; field < GB_SHELL_FIELDS && is_whole; field++) {
        const gb_parameter_value *value = &interaction->values[field];
        is_whole = value->parameter.value == fom->parameters[field].value &&
                   read_whole_field((gb_reader){value->data, value->size, false}, field, out);
    }
    return gb_check_fight_event(rules, is_whole, out, err);
}
