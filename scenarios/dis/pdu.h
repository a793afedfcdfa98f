/* The PDUs of Distributed Interactive Simulation (IEEE 1278.1), as far as positions need them. */
#ifndef GB_SCENARIOS_DIS_PDU_H
#define GB_SCENARIOS_DIS_PDU_H

#include "base/bytes.h"

#define GB_DIS_HEADER_BYTES 12

enum {
    GB_DIS_ENTITY_STATE = 1,
    GB_DIS_ENTITY_STATE_UPDATE = 67
};

typedef struct gb_dis_pdu {
    uint8_t version;
    uint8_t exercise;
    uint8_t type;
    const uint8_t *bytes; /* From its header on. */
    size_t size;
} gb_dis_pdu;

typedef struct gb_dis_id {
    uint16_t site;
    uint16_t application;
    uint16_t entity;
} gb_dis_id;

typedef struct gb_dis_state {
    gb_dis_id id;
    double location[3]; /* Geocentric, in metres. Not always finite. */
    bool is_deactivated;
} gb_dis_state;

/* For maps. An id is unique only within its exercise. */
static inline uint64_t gb_dis_application_key(uint8_t exercise, gb_dis_id id)
{
    return (uint64_t)exercise << 32 | (uint64_t)id.site << 16 | id.application;
}

static inline uint64_t gb_dis_entity_key(uint8_t exercise, gb_dis_id id)
{
    return gb_dis_application_key(exercise, id) << 16 | id.entity;
}

/* DIS has no fixed port, so content decides: the UDP payload begins with the header of a standard
 * PDU, or is all whole PDUs of an exercise from 1 on. */
bool gb_is_dis(const uint8_t *bytes, size_t size);

/* Takes a datagram's next PDU. False at the end, with reader->failed set if what is left is
 * neither a whole PDU nor padding. */
bool gb_dis_read_pdu(gb_reader *reader, gb_dis_pdu *out);

static inline bool gb_dis_has_state(const gb_dis_pdu *pdu)
{
    return pdu->type == GB_DIS_ENTITY_STATE || pdu->type == GB_DIS_ENTITY_STATE_UPDATE;
}

/* False unless it has a state, and is long enough for one. */
bool gb_dis_read_state(const gb_dis_pdu *pdu, gb_dis_state *out);

/* The application that issued the PDU. False for a type that does not begin with it. */
bool gb_dis_read_issuer(const gb_dis_pdu *pdu, gb_dis_id *out);

/* "Entity State", or NULL for a type that the standard does not have. */
const char *gb_dis_type_name(uint8_t type);

#endif
