#include "scenarios/dis/pdu.h"

#include "base/numbers.h"

#define DEACTIVATED (UINT32_C(1) << 23) /* Of an entity's appearance. */

enum {
    OLDEST_VERSION = 4, /* From here on, the header and an entity's state keep their places. */
    NEWEST_VERSION = 7,

    VERSION_AT = 0,
    EXERCISE_AT = 1,
    TYPE_AT = 2,
    FAMILY_AT = 3,
    LENGTH_AT = 8,
    PADDING_AT = 11,

    STATE_LOCATION_AT = 48,
    UPDATE_LOCATION_AT = 32,
    ORIENTATION_BYTES = 12,
};

typedef enum family {
    ENTITIES = 1,
    WARFARE = 2,
    LOGISTICS = 3,
    RADIO = 4,
    MANAGEMENT = 5,
    EMISSIONS = 6,
    ENTITY_MANAGEMENT = 7,
    MINEFIELDS = 8,
    ENVIRONMENT = 9,
    RELIABLE_MANAGEMENT = 10,
    LIVE_ENTITIES = 11,
    INFORMATION_OPERATIONS = 13,
} family;

static const struct {
    const char *name;
    family family;
} types[] = {
    [1] = {"Entity State", ENTITIES},
    [2] = {"Fire", WARFARE},
    [3] = {"Detonation", WARFARE},
    [4] = {"Collision", ENTITIES},
    [5] = {"Service Request", LOGISTICS},
    [6] = {"Resupply Offer", LOGISTICS},
    [7] = {"Resupply Received", LOGISTICS},
    [8] = {"Resupply Cancel", LOGISTICS},
    [9] = {"Repair Complete", LOGISTICS},
    [10] = {"Repair Response", LOGISTICS},
    [11] = {"Create Entity", MANAGEMENT},
    [12] = {"Remove Entity", MANAGEMENT},
    [13] = {"Start/Resume", MANAGEMENT},
    [14] = {"Stop/Freeze", MANAGEMENT},
    [15] = {"Acknowledge", MANAGEMENT},
    [16] = {"Action Request", MANAGEMENT},
    [17] = {"Action Response", MANAGEMENT},
    [18] = {"Data Query", MANAGEMENT},
    [19] = {"Set Data", MANAGEMENT},
    [20] = {"Data", MANAGEMENT},
    [21] = {"Event Report", MANAGEMENT},
    [22] = {"Comment", MANAGEMENT},
    [23] = {"Electromagnetic Emission", EMISSIONS},
    [24] = {"Designator", EMISSIONS},
    [25] = {"Transmitter", RADIO},
    [26] = {"Signal", RADIO},
    [27] = {"Receiver", RADIO},
    [28] = {"IFF", EMISSIONS},
    [29] = {"Underwater Acoustic", EMISSIONS},
    [30] = {"Supplemental Emission", EMISSIONS},
    [31] = {"Intercom Signal", RADIO},
    [32] = {"Intercom Control", RADIO},
    [33] = {"Aggregate State", ENTITY_MANAGEMENT},
    [34] = {"IsGroupOf", ENTITY_MANAGEMENT},
    [35] = {"Transfer Ownership", ENTITY_MANAGEMENT},
    [36] = {"IsPartOf", ENTITY_MANAGEMENT},
    [37] = {"Minefield State", MINEFIELDS},
    [38] = {"Minefield Query", MINEFIELDS},
    [39] = {"Minefield Data", MINEFIELDS},
    [40] = {"Minefield Response NACK", MINEFIELDS},
    [41] = {"Environmental Process", ENVIRONMENT},
    [42] = {"Gridded Data", ENVIRONMENT},
    [43] = {"Point Object State", ENVIRONMENT},
    [44] = {"Linear Object State", ENVIRONMENT},
    [45] = {"Areal Object State", ENVIRONMENT},
    [46] = {"TSPI", LIVE_ENTITIES},
    [47] = {"Appearance", LIVE_ENTITIES},
    [48] = {"Articulated Parts", LIVE_ENTITIES},
    [49] = {"LE Fire", LIVE_ENTITIES},
    [50] = {"LE Detonation", LIVE_ENTITIES},
    [51] = {"Create Entity-R", RELIABLE_MANAGEMENT},
    [52] = {"Remove Entity-R", RELIABLE_MANAGEMENT},
    [53] = {"Start/Resume-R", RELIABLE_MANAGEMENT},
    [54] = {"Stop/Freeze-R", RELIABLE_MANAGEMENT},
    [55] = {"Acknowledge-R", RELIABLE_MANAGEMENT},
    [56] = {"Action Request-R", RELIABLE_MANAGEMENT},
    [57] = {"Action Response-R", RELIABLE_MANAGEMENT},
    [58] = {"Data Query-R", RELIABLE_MANAGEMENT},
    [59] = {"Set Data-R", RELIABLE_MANAGEMENT},
    [60] = {"Data-R", RELIABLE_MANAGEMENT},
    [61] = {"Event Report-R", RELIABLE_MANAGEMENT},
    [62] = {"Comment-R", RELIABLE_MANAGEMENT},
    [63] = {"Record-R", RELIABLE_MANAGEMENT},
    [64] = {"Set Record-R", RELIABLE_MANAGEMENT},
    [65] = {"Record Query-R", RELIABLE_MANAGEMENT},
    [66] = {"Collision-Elastic", ENTITIES},
    [67] = {"Entity State Update", ENTITIES},
    [68] = {"Directed Energy Fire", WARFARE},
    [69] = {"Entity Damage Status", WARFARE},
    [70] = {"Information Operations Action", INFORMATION_OPERATIONS},
    [71] = {"Information Operations Report", INFORMATION_OPERATIONS},
    [72] = {"Attribute", ENTITIES},
};

const char *gb_dis_type_name(uint8_t type)
{
    return type < GB_COUNT_OF(types) ? types[type].name : NULL;
}

/* The length that a header states, or 0 if these bytes are no header. */
static size_t stated_length(const uint8_t *bytes, size_t size)
{
    if (size < GB_DIS_HEADER_BYTES || bytes[VERSION_AT] < OLDEST_VERSION ||
        bytes[VERSION_AT] > NEWEST_VERSION) {
        return 0;
    }
    const size_t length = (size_t)bytes[LENGTH_AT] << 8 | bytes[LENGTH_AT + 1];
    return length >= GB_DIS_HEADER_BYTES ? length : 0;
}

bool gb_dis_read_pdu(gb_reader *reader, gb_dis_pdu *out)
{
    if (reader->left == 0 || reader->failed) {
        return false;
    }
    const size_t length = stated_length(reader->next, reader->left);
    reader->failed = length == 0;
    const uint8_t *bytes = gb_read_bytes(reader, length);
    if (!bytes) {
        return false;
    }
    *out = (gb_dis_pdu){.version = bytes[VERSION_AT],
                        .exercise = bytes[EXERCISE_AT],
                        .type = bytes[TYPE_AT],
                        .bytes = bytes,
                        .size = length};
    /* Version 7 pads a bundle's PDUs to 8 bytes, and some senders fill up the datagram. No PDU
     * begins with a zero. */
    while (reader->left > 0 && reader->next[0] == 0) {
        gb_read_u8(reader);
    }
    return true;
}

bool gb_is_dis(const uint8_t *bytes, size_t size)
{
    if (stated_length(bytes, size) == 0) {
        return false;
    }
    const uint8_t type = bytes[TYPE_AT];
    if (gb_dis_type_name(type) && bytes[FAMILY_AT] == types[type].family &&
        bytes[PADDING_AT] == 0) {
        return true;
    }
    if (bytes[EXERCISE_AT] == 0) { /* As in WireGuard, whose counter lies where the length does. */
        return false;
    }
    gb_reader reader = {.next = bytes, .left = size};
    for (gb_dis_pdu pdu; gb_dis_read_pdu(&reader, &pdu);) {
    }
    return !reader.failed;
}

static gb_reader reader_at(const gb_dis_pdu *pdu, size_t offset)
{
    gb_reader reader = {.next = pdu->bytes, .left = pdu->size};
    gb_read_bytes(&reader, offset);
    return reader;
}

bool gb_dis_read_issuer(const gb_dis_pdu *pdu, gb_dis_id *out)
{
    gb_reader reader = reader_at(pdu, GB_DIS_HEADER_BYTES);
    *out = (gb_dis_id){.site = gb_read_u16(&reader)};
    out->application = gb_read_u16(&reader);
    return !reader.failed && gb_dis_type_name(pdu->type) &&
           types[pdu->type].family != LIVE_ENTITIES;
}

bool gb_dis_read_state(const gb_dis_pdu *pdu, gb_dis_state *out)
{
    if (!gb_dis_has_state(pdu) || !gb_dis_read_issuer(pdu, &out->id)) {
        return false;
    }
    gb_reader reader = reader_at(pdu, GB_DIS_HEADER_BYTES + 4);
    out->id.entity = gb_read_u16(&reader);
    reader =
        reader_at(pdu, pdu->type == GB_DIS_ENTITY_STATE ? STATE_LOCATION_AT : UPDATE_LOCATION_AT);
    for (size_t axis = 0; axis < GB_COUNT_OF(out->location); axis++) {
        const uint64_t bits = gb_read_u64(&reader);
        memcpy(&out->location[axis], &bits, sizeof bits);
    }
    gb_read_bytes(&reader, ORIENTATION_BYTES);
    out->is_deactivated = gb_read_u32(&reader) & DEACTIVATED;
    return !reader.failed;
}
