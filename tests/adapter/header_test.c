/* The header's format, as docs/executor-federation.md gives it. */
#include "executor/adapter/header.h"

#include "support/testing.h"

static const gb_kind sender;
static gb_outlet outlets[] = {{.port = ""}, {.port = "sent", &sender}, {.port = "foreign"}};
static const gb_blueprint blueprint = {
    .space = {1, {1000}}, .founders = 9, .outlets = {outlets, 3, 3}};

/* clang-format off */
static const uint8_t placed[] = {
    1, 2,                   /* Version and type. */
    0, 0, 0, 0, 0, 0, 0, 9, /* Sender. */
    0, 0, 0, 0, 0, 0, 1, 3, /* Serial. */
    0xfe, 0, 1,             /* Priority and outlet. */
    0, 0, 0, 5, 0, 0, 3, 0xe8};
/* clang-format on */

static bool is_accepted(const uint8_t *bytes, size_t size)
{
    return gb_read_event_header((gb_bytes){bytes, size}, &blueprint, &(gb_parcel){0}, &(gb_box){0});
}

TEST(a_header_is_read_and_written_as_documented)
{
    gb_parcel *event = calloc(1, sizeof *event + sizeof(gb_box));
    require(event);
    gb_box place;
    assert_true(gb_read_event_header((gb_bytes){placed, sizeof placed}, &blueprint, event, &place));
    assert_int_equal(event->sender, 9);
    assert_int_equal(event->serial, 259);
    assert_int_equal(event->priority, -2);
    assert_int_equal(place.range[0].upper, 1000);

    memcpy(event->body, &place, sizeof(gb_range));
    gb_event_header written;
    gb_write_event_header(event, &blueprint.space, &written);
    assert_int_equal(written.size, sizeof placed);
    assert_memory_equal(written.bytes, placed, sizeof placed);
    free(event);
}

TEST(a_header_of_another_length_is_refused)
{
    uint8_t longer[sizeof placed + 1] = {0};
    memcpy(longer, placed, sizeof placed);
    for (size_t size = 0; size <= sizeof longer; size++) {
        assert_int_equal(is_accepted(longer, size), size == sizeof placed);
    }
}

TEST(each_field_is_checked)
{
    static const uint8_t damage[][2] = {{0, 2},    {1, 3},  {9, 0},  {9, 10}, {17, 2}, {18, 101},
                                        {18, 128}, {20, 0}, {20, 2}, {20, 3}, {23, 4}, {28, 0xe9}};
    for (size_t i = 0; i < sizeof damage / sizeof *damage; i++) {
        uint8_t bytes[sizeof placed];
        memcpy(bytes, placed, sizeof placed);
        bytes[damage[i][0]] = damage[i][1];
        assert_false(is_accepted(bytes, sizeof bytes));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_header_is_read_and_written_as_documented),
        cmocka_unit_test(a_header_of_another_length_is_refused),
        cmocka_unit_test(each_field_is_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
