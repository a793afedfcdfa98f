/* The counters against Linux's own, and Linux's refusals, each on a host of its own. */
#include <arpa/inet.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ddm/filter_list.h"
#include "hosts.h"
#include "nodes.h"

/* Nodes pass each other, each sensing its neighbours. Gives the sums of what they sent. */
static gb_counters run_traffic(const gb_node_options *options)
{
    enum {
        NODES = 5,
        STEPS = 60,
        RANGE = 300
    };
    gb_node *nodes[NODES];
    gb_update_region regions[NODES];
    gb_subscription sensors[NODES];
    for (size_t i = 0; i < NODES; i++) {
        nodes[i] = open_node(options);
        regions[i] = create_region(nodes[i], square(RANGE, RANGE, 1));
        sensors[i] = subscribe(nodes[i], square(0, 0, 2 * RANGE));
    }
    await_route(nodes[0], regions[0], nodes[1]);
    for (uint32_t step = 0; step < STEPS; step++) {
        for (uint32_t i = 0; i < NODES; i++) {
            const gb_box sensed = square(step * i * 10, step * 20, 2 * RANGE);
            const gb_box place = square(step * i * 10 + RANGE, step * 20 + RANGE, 1);
            assert_ok(gb_subscription_move(nodes[i], sensors[i], &sensed, NULL));
            assert_ok(gb_update_region_move(nodes[i], regions[i], &place, NULL));
            send_number(nodes[i], regions[i], step);
        }
        nap_ms(1);
    }
    gb_counters sums = GB_COUNTERS_INIT;
    for (size_t i = 0; i < NODES; i++) {
        assert_ok(gb_node_leave(nodes[i], NULL));
        const gb_counters one = counters_of(nodes[i]);
        sums.data_sent += one.data_sent;
        sums.control_sent += one.control_sent;
        assert_int_equal(one.joins, one.leaves);
        assert_int_equal(one.send_failures + one.dropped_junk + one.dropped_foreign, 0);
        gb_node_close(nodes[i]);
    }
    return sums;
}

TEST(linux_counts_as_many_datagrams_sent_as_the_nodes_do)
{
    for (size_t i = 0; gb_filter_at(i); i++) {
        enter_new_host_or_skip();
        const gb_node_options options = private_run(gb_filter_at(i)->name);
        const gb_counters sums = run_traffic(&options);
        assert_true(sums.data_sent > 0);
        assert_int_equal(kernel_count("Udp:", "OutDatagrams"), sums.data_sent + sums.control_sent);
    }
}

enum {
    BURST = 300
}; /* Of large updates: more than a socket's buffer holds. */

/* Runs in a child, which reports only through its exit status and the counters. */
static int stop_then_read(const gb_node_options *options, gb_counters *counters)
{
    const gb_box box = square(0, 0, 100);
    gb_node *node;
    gb_subscription subscription;
    if (gb_node_open(options, &node, NULL) != GB_OK ||
        gb_subscription_create(node, TOPIC, &box, &subscription, NULL) != GB_OK) {
        return EXIT_FAILURE;
    }
    raise(SIGSTOP);
    for (int i = 0; i < PATIENCE_MS && counters->delivered + counters->dropped_overflow < BURST;
         i++) {
        const gb_update *update;
        gb_poll(node, 1, &update, NULL);
        *counters = counters_of(node);
    }
    /* The count must outlast its socket, which closes once there are enough newer spares. */
    gb_subscription_delete(node, subscription, NULL);
    const gb_box on_other_ports = square(SIDE / 2, SIDE / 2, SIDE / 2);
    gb_subscription_create(node, TOPIC, &on_other_ports, &subscription, NULL);
    gb_node_leave(node, NULL);
    *counters = counters_of(node);
    gb_node_close(node);
    return EXIT_SUCCESS;
}

TEST(datagrams_that_overflow_a_socket_are_counted_as_linux_counts_them)
{
    static const uint8_t bytes[LARGE_BYTES];
    enter_new_host_or_skip();
    const gb_node_options options = private_run("grid");
    gb_counters *counters =
        mmap(NULL, sizeof *counters, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(counters != MAP_FAILED);
    const pid_t child = fork();
    if (child == 0) {
        _exit(stop_then_read(&options, counters));
    }
    int status;
    require(child > 0 && waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));

    gb_node *sender = open_node(&options);
    const gb_update_region region = create_region(sender, square(50, 50, 1));
    for (int i = 0; i < BURST; i++) {
        gb_send(sender, region, bytes, sizeof bytes, NULL);
    }
    kill(child, SIGCONT);
    require(waitpid(child, &status, 0) == child && status == 0);
    assert_in_range(counters->dropped_overflow, 1, BURST - 1);
    assert_int_equal(counters->dropped_overflow, kernel_count("Udp:", "RcvbufErrors"));
    assert_int_equal(counters->delivered + counters->dropped_overflow, BURST);
    gb_node_close(sender);
    munmap(counters, sizeof *counters);
}

static struct sockaddr_in address_of(const char *host, uint32_t port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    require(inet_pton(AF_INET, host, &address.sin_addr) == 1);
    return address;
}

TEST(datagrams_that_are_not_for_the_node_are_counted_by_cause)
{
    enter_new_host_or_skip();
    gb_node_options options = private_run("broadcast");
    gb_node *node = open_node(&options);
    subscribe(node, square(0, 0, SIDE));

    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    const struct sockaddr_in to = address_of("127.0.0.1", options.port);
    for (size_t size = 0; size < 3; size++) {
        require(sendto(fd, "hello", size, 0, (const struct sockaddr *)&to, sizeof to) >= 0);
    }
    close(fd);

    options.groups = 8;
    gb_node *other_settings = open_node(&options);
    const gb_update_region region = create_region(other_settings, square(0, 0, 1));
    send_number(other_settings, region, 0);
    send_number(other_settings, region, 0);
    options.run = "another";
    gb_node *other_run = open_node(&options);
    send_number(other_run, create_region(other_run, square(0, 0, 1)), 0);

    /* The two senders' datagrams may come in either order. */
    eventually(counters_of(node).dropped_foreign >= 1 && counters_of(node).dropped_mismatch >= 2);
    assert_int_equal(counters_of(node).dropped_foreign, 1);
    assert_int_equal(counters_of(node).dropped_mismatch, 2);
    assert_int_equal(counters_of(node).dropped_junk, 3);
    assert_int_equal(counters_of(node).delivered, 0);
    gb_node_close(other_run);
    gb_node_close(other_settings);
    gb_node_close(node);
}

static void check_all_groups_work(void)
{
    const gb_node_options options = private_run("grid");
    const pair nodes = open_pair(&options);
    subscribe(nodes.receiver, square(0, 0, SIDE));
    for (uint32_t cell = 0; cell < 32 * 32; cell++) {
        const gb_box place = square(cell % 32 * SIDE / 32, cell / 32 * SIDE / 32, 1);
        assert_ok(gb_update_region_move(nodes.sender, nodes.region, &place, NULL));
        send_number(nodes.sender, nodes.region, cell);
        assert_int_equal(number_in(next_update(nodes.receiver)), cell);
    }
    close_pair(&nodes);
}

TEST(groups_work_where_a_socket_holds_few_memberships)
{
    enter_new_host_or_skip();
    set_sysctl_or_skip("net/ipv4/igmp_max_memberships", 3);
    check_all_groups_work();
}

TEST(groups_work_where_a_socket_has_little_memory_for_them)
{
    enter_new_host_or_skip();
    set_sysctl_or_skip("net/core/optmem_max", 256);
    check_all_groups_work();
}

TEST(host_that_allows_no_memberships_is_told_which_setting_to_raise)
{
    enter_new_host_or_skip();
    set_sysctl_or_skip("net/ipv4/igmp_max_memberships", 0);
    const gb_node_options options = private_run("broadcast");
    gb_node *node;
    gb_error err;
    assert_fails(gb_node_open(&options, &node, &err), GB_ERR_SYSTEM, err, "igmp_max_memberships");
}

TEST(port_that_is_taken_is_named)
{
    enter_new_host_or_skip();
    gb_node_options options = private_run("broadcast");
    options.port = 5000;
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    const struct sockaddr_in taken = address_of("127.0.0.1", options.port);
    require(bind(fd, (const struct sockaddr *)&taken, sizeof taken) == 0);
    gb_node *node;
    gb_error err;
    assert_fails(gb_node_open(&options, &node, &err), GB_ERR_SYSTEM, err, "UDP port 5000");
    assert_contains(err.message, "5000 to 5031");
    close(fd);
}

TEST(send_fails_in_words_while_the_interface_is_down)
{
    enter_new_host_or_skip();
    const gb_node_options options = private_run("grid");
    const pair nodes = open_pair(&options);
    ip("link set lo down");
    gb_error err;
    assert_fails(gb_send(nodes.sender, nodes.region, "", 0, &err), GB_ERR_SYSTEM, err,
                 "refused to send from 127.0.0.1");
    assert_int_equal(counters_of(nodes.sender).send_failures, 1);

    ip("link set lo up");
    send_number(nodes.sender, nodes.region, 9);
    assert_int_equal(number_in(next_update(nodes.receiver)), 9);
    close_pair(&nodes);
}

TEST(address_that_the_host_does_not_have_is_refused)
{
    enter_new_host_or_skip();
    gb_node_options options = private_run("grid");
    options.interface = "192.0.2.1";
    gb_node *node;
    gb_error err;
    assert_fails(gb_node_open(&options, &node, &err), GB_ERR_INVALID_ARGUMENT, err,
                 "lo (127.0.0.1)");

    ip("address flush dev lo");
    options.interface = NULL;
    assert_fails(gb_node_open(&options, &node, &err), GB_ERR_SYSTEM, err,
                 "ip address add 127.0.0.1/8 dev lo");
}

int main(int argc, char **argv)
{
    restart_in_user_namespace(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linux_counts_as_many_datagrams_sent_as_the_nodes_do),
        cmocka_unit_test(datagrams_that_overflow_a_socket_are_counted_as_linux_counts_them),
        cmocka_unit_test(datagrams_that_are_not_for_the_node_are_counted_by_cause),
        cmocka_unit_test(groups_work_where_a_socket_holds_few_memberships),
        cmocka_unit_test(groups_work_where_a_socket_has_little_memory_for_them),
        cmocka_unit_test(host_that_allows_no_memberships_is_told_which_setting_to_raise),
        cmocka_unit_test(port_that_is_taken_is_named),
        cmocka_unit_test(send_fails_in_words_while_the_interface_is_down),
        cmocka_unit_test(address_that_the_host_does_not_have_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
