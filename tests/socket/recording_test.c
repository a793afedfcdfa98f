/* A node on real sockets, and an asker that is given its address. */
#include <arpa/inet.h>
#include <pthread.h>
#include <unistd.h>

#include "ddm/recording/asker.h"
#include "ddm/recording/journal.h"
#include "ddm/socket/network.h"
#include "nodes.h"

enum {
    SENDS = 50000, /* Several times what a leave sends unasked. */
};

typedef struct listener {
    int fd;
    gb_asker *asker;
    gb_journal *journal;
} listener;

static void unicast(void *driver, const gb_address *to, const uint8_t *bytes, size_t size)
{
    const struct sockaddr_in address = gb_address_to_ipv4(to);
    sendto(((listener *)driver)->fd, bytes, size, 0, (const void *)&address, sizeof address);
}

static void start_listening(listener *self, const gb_node *node)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    self->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    require(self->fd >= 0 && bind(self->fd, (const void *)&address, sizeof address) == 0);
    const gb_port port = {.driver = self, .unicast = unicast};
    assert_ok(gb_asker_create(&(gb_asker_options){.payloads = true}, &port, &self->asker, NULL));
    assert_ok(gb_journal_create(&self->journal, NULL));
    address.sin_port = htons((uint16_t)gb_node_get_network(node)->unicast_port);
    const gb_address listed = gb_address_from_ipv4(&address);
    assert_ok(gb_asker_add_peer(self->asker, &listed, NULL));
}

static bool reaches(listener *self, gb_asked_state state)
{
    static uint8_t bytes[GB_MAX_DATAGRAM_BYTES];
    struct sockaddr_in source;
    socklen_t length = sizeof source;
    for (ssize_t size; (size = recvfrom(self->fd, bytes, sizeof bytes, MSG_DONTWAIT,
                                        (void *)&source, &length)) >= 0;) {
        const gb_address from = gb_address_from_ipv4(&source);
        const uint64_t now_ns = gb_clock_now_ns();
        assert_ok(gb_journal_put(self->journal, now_ns, &from, bytes, (size_t)size, NULL));
        gb_asker_see(self->asker, now_ns, &from, bytes, (size_t)size);
    }
    gb_asker_step(self->asker, gb_clock_now_ns());
    return gb_asker_node_count(self->asker) > 0 && gb_asker_node_at(self->asker, 0)->state == state;
}

static void stop_listening(const listener *self)
{
    gb_journal_destroy(self->journal);
    gb_asker_destroy(self->asker);
    close(self->fd);
}

static void *close_node(void *node)
{
    gb_node_close(node);
    return NULL;
}

TEST(a_node_that_closes_waits_until_its_recording_is_whole)
{
    const gb_node_options options = private_run("fixed");
    gb_node *node = open_node(&options);
    listener self;
    start_listening(&self, node);
    eventually(reaches(&self, GB_ASKED_RECORDING));
    const gb_update_region region = create_region(node, square(1, 2, 3));
    for (uint32_t number = 0; number < SENDS; number++) {
        assert_ok(gb_send(node, region, &number, sizeof number, NULL));
    }
    pthread_t closer;
    require(pthread_create(&closer, NULL, close_node, node) == 0);
    eventually(reaches(&self, GB_ASKED_FINISHED));
    pthread_join(closer, NULL);

    gb_journal_finish(self.journal);
    uint32_t expected = 0;
    const gb_journal_node *from = NULL;
    for (const gb_entry *entry; gb_journal_next(self.journal, &from, &entry);) {
        if (entry->kind == GB_ENTRY_SEND) {
            assert_memory_equal(entry->payload, &expected, sizeof expected);
            expected++;
        }
    }
    assert_int_equal(expected, SENDS);
    require(from && from->has_ended);
    assert_string_equal(from->description.name, "socket_recording_test");
    stop_listening(&self);
}

TEST(the_environment_turns_recording_off)
{
    gb_node_options options = private_run("adaptive");
    options.environment = GB_ON;
    setenv("GUARDBAND_RECORDING", "off", 1);
    gb_node *node = open_node(&options);
    listener self;
    start_listening(&self, node);
    eventually(reaches(&self, GB_ASKED_REFUSED));
    gb_node_close(node);
    stop_listening(&self);
    unsetenv("GUARDBAND_RECORDING");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_that_closes_waits_until_its_recording_is_whole),
        cmocka_unit_test(the_environment_turns_recording_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
