/* Captures and recordings as the input of run trace and tune. */
#include "base/clock.h"
#include "ddm/wire.h"
#include "netsim/capture/reading.h"
#include "netsim/capture/writing.h"
#include "shell.h"

#define BATTLE "guardband run tank-battle --entities 8 --field 6000 --duration 30 --json "

static void expect_same(const json_t *one, const json_t *other, const char *key)
{
    if (number_at(one, key) != number_at(other, key)) {
        fail_msg("%s: %d and %d", key, (int)number_at(one, key), (int)number_at(other, key));
    }
}

TEST(a_recording_is_played_as_its_run_was)
{
    const char *const ways[] = {"", "--nodes 3 --transport reliable", "--rti",
                                "--rti --nodes 3 --transport reliable"};
    for (size_t i = 0; i < GB_COUNT_OF(ways); i++) {
        json_t *first = json_of(run(BATTLE "--filter grid --capture run%zu.pcap %s", i, ways[i]));
        const outcome ended =
            run("cat run%zu.pcap | guardband run trace - --json --filter grid", i);
        assert_string_equal(ended.err, "");
        json_t *again = json_of(ended);
        const char *const keys[] = {"nodes", "entities", "updates", "relevant", "delivered"};
        for (size_t key = 0; key < GB_COUNT_OF(keys); key++) {
            expect_same(first, again, keys[key]);
        }
        assert_true(number_at(first, "relevant") > 100);
        assert_true(
            json_equal(json_object_get(first, "transport"), json_object_get(again, "transport")));
        assert_int_equal(json_is_null(json_object_get(again, "discoveries")), i < 2);
        assert_in_range(number_at(again, "cost"), number_at(first, "cost") * 98 / 100,
                        number_at(first, "cost") * 102 / 100);
        json_decref(first);
        json_decref(again);
    }
}

/* With no latency, a time-managed fight is over in one instant of the network. */
TEST(a_recording_that_took_no_time_gets_a_warning_and_still_plays_exactly)
{
    expect(0, run(BATTLE "--nodes 4 --time conservative --capture instant.pcap"));
    const outcome ended = run("guardband run trace instant.pcap --json");
    assert_contains(ended.err, "the run took no time");
    json_t *result = json_of(ended);
    assert_true(number_at(result, "delivered") > 50);
    assert_int_equal(number_at(result, "missed"), 0);
    json_decref(result);
}

TEST(a_recording_exports_a_table_that_is_judged_the_same)
{
    json_t *first = json_of(run(BATTLE "--capture export.pcap"));
    expect(0, run("guardband inspect export.pcap --write-trace export.csv"));
    json_t *again = json_of(run("guardband run trace export.csv --json"));
    expect_same(first, again, "updates");
    expect_same(first, again, "relevant");
    json_decref(first);
    json_decref(again);
}

/* Leaves out the recording of every node, or just of the first that has one. */
static void copy_without_recording(const char *from, const char *to, bool of_every_node)
{
    gb_capture_reader *reader;
    gb_capture_writer *writer;
    assert_ok(gb_capture_open(from, &reader, NULL));
    assert_ok(gb_capture_create(to, GB_LINK_ETHERNET, &writer, NULL));
    uint64_t victim = 0;
    for (gb_packet packet; gb_capture_next(reader, &packet);) {
        gb_header header = {0};
        require(gb_read_header(&(gb_reader){.next = packet.bytes, .left = packet.size}, &header));
        const bool is_recording = gb_is_recording_datagram(packet.bytes, packet.size);
        if (!victim && is_recording && packet.bytes[GB_HEADER_BYTES] == GB_MESSAGE_BATCH) {
            victim = header.sender.value;
        }
        if (!is_recording || (!of_every_node && header.sender.value != victim)) {
            require(gb_capture_write_packet(writer, &packet));
        }
    }
    assert_ok(gb_capture_end(writer, NULL));
    gb_capture_close(reader);
}

TEST(a_node_that_was_not_recorded_is_named)
{
    expect(0, run(BATTLE "--capture whole.pcap"));
    copy_without_recording("whole.pcap", "part.pcap", false);
    const outcome ended = run("guardband run trace part.pcap --json");
    assert_contains(ended.err, "part.pcap: the recording lacks 1 node (");
    json_t *result = json_of(ended);
    assert_int_equal(number_at(result, "nodes"), 7);
    json_decref(result);
}

/* Leaves out so many batches, from a time on. */
static void copy_with_a_hole(uint64_t from_ns, unsigned batches)
{
    gb_capture_reader *reader;
    gb_capture_writer *writer;
    assert_ok(gb_capture_open("whole.pcap", &reader, NULL));
    assert_ok(gb_capture_create("holed.pcap", GB_LINK_ETHERNET, &writer, NULL));
    unsigned met = 0;
    for (gb_packet packet; gb_capture_next(reader, &packet);) {
        const bool may_go =
            packet.time_ns >= from_ns && packet.bytes[GB_HEADER_BYTES] == GB_MESSAGE_BATCH;
        require((may_go && met++ < batches) || gb_capture_write_packet(writer, &packet));
    }
    assert_ok(gb_capture_end(writer, NULL));
    gb_capture_close(reader);
}

/* As when tcpdump dropped what the capture had, or editcap cut the start off. */
TEST(a_recording_that_lacks_a_part_gets_a_warning)
{
    expect(0, run(BATTLE "--capture whole.pcap"));
    copy_with_a_hole(10 * GB_SECOND, 1);
    assert_contains(expect(0, run("guardband run trace holed.pcap")).err,
                    "holed.pcap: the recording breaks off for 1 node (");
    copy_with_a_hole(0, 100);
    assert_contains(expect(2, run("guardband run trace holed.pcap")).err, "without its beginning");
    assert_contains(expect(2, run("guardband replay holed.pcap")).err, "without its beginning");
}

TEST(tune_says_what_traffic_alone_tells)
{
    const char *const filters[][2] = {{"broadcast", "broadcast"},
                                      {"grid", "grid or adaptive"},
                                      {"aru", "fixed or aru"},
                                      {"adaptive", "adaptive"}};
    for (size_t i = 0; i < GB_COUNT_OF(filters); i++) {
        json_t *truth =
            json_of(run("rm -f all.pcap; " BATTLE "--capture all.pcap --filter %s", filters[i][0]));
        copy_without_recording("all.pcap", "bare.pcap", true);
        json_t *tuning = json_of(run("guardband tune bare.pcap --json"));
        assert_true(json_is_null(json_object_get(tuning, "best")));
        const json_t *heard = json_array_get(json_object_get(tuning, "overheard"), 0);
        expect_same(truth, heard, "nodes");
        assert_string_equal(json_string_value(json_object_get(heard, "likely_filter")),
                            filters[i][1]);
        assert_int_equal(number_at(json_object_get(heard, "datagrams"), "data"),
                         number_at(truth, "data_sent"));
        assert_in_range(number_at(heard, "updates_at_least"), number_at(heard, "updates_heard"),
                        number_at(truth, "updates"));
        if (i == 0) {
            assert_int_equal(number_at(heard, "updates_heard"), number_at(truth, "updates"));
        }
        json_decref(truth);
        json_decref(tuning);
    }
    assert_contains(expect(0, run("guardband tune bare.pcap")).out, "'guardband capture'");
    assert_contains(expect(2, run("guardband run trace bare.pcap")).err, "but no recording");
    expect(2, run("guardband tune bare.pcap --write-config never.conf"));
}

TEST(runs_in_one_capture_are_kept_apart)
{
    json_t *bare = json_of(run(BATTLE "--capture bare-run.pcap"));
    json_t *federation =
        json_of(run(BATTLE "--rti --entities 4 --seed 2 --capture federation.pcap"));
    expect(0, run("{ cat bare-run.pcap; tail -c +25 federation.pcap; } >both.pcap"));
    const outcome ended = run("guardband run trace both.pcap --json");
    assert_contains(ended.err, "only run 1 is used");
    assert_contains(ended.err, "2 'trace' with");
    json_t *results[] = {json_of(ended),
                         json_of(run("guardband run trace both.pcap --json --recorded-run 2")),
                         json_of(run("guardband run trace both.pcap --json --recorded-run trace"))};
    for (size_t i = 0; i < GB_COUNT_OF(results); i++) {
        expect_same(i == 0 ? bare : federation, results[i], "updates");
        expect_same(i == 0 ? bare : federation, results[i], "nodes");
        json_decref(results[i]);
    }
    assert_contains(expect(2, run("guardband tune both.pcap --recorded-run 3")).err,
                    "has no run '3'");
    json_decref(bare);
    json_decref(federation);
}

/* b senses a's update of 1 s. It has gone for that of 2 s, and is back for that of 4 s. */
TEST(a_table_gives_lifetimes_and_exercises_and_is_written_back_the_same)
{
    const char *table = "time,entity,node,x,y,range,expires_after,dis_exercise\n"
                        "0.000,b,b,5,0,10,2.000,1\n"
                        "0.000,c,c,5,0,10,,2\n"
                        "1.000,a,a,0,0,0,,1\n"
                        "2.000,a,a,0,0,0,,1\n"
                        "3.000,b,b,5,0,10,,1\n"
                        "4.000,a,a,0,0,0,,1\n";
    write_file("lives.csv", table);
    expect(0, run("guardband run trace lives.csv --write-trace copy.csv --deliveries got.csv"));
    assert_string_equal(run("cat copy.csv").out, table);
    assert_string_equal(run("cat got.csv").out, "time,entity,node\n1.000,a,b\n4.000,a,b\n");

    const char *const mistakes[][2] = {
        {"5,a,a,0,0,0,,2", "bad.csv: 'a' is in two exercises"},
        {"5,a,a,0,0,0,-1,1", "bad.csv:8: '-1' in column 'expires_after'"},
        {"5,a,a,0,0,0,,256", "bad.csv:8: '256' in column 'dis_exercise'"}};
    for (size_t i = 0; i < GB_COUNT_OF(mistakes); i++) {
        expect(0, run("{ cat lives.csv; echo %s; } >bad.csv", mistakes[i][0]));
        assert_contains(expect(2, run("guardband run trace bad.csv")).err, mistakes[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_recording_is_played_as_its_run_was),
        cmocka_unit_test(a_recording_that_took_no_time_gets_a_warning_and_still_plays_exactly),
        cmocka_unit_test(a_recording_exports_a_table_that_is_judged_the_same),
        cmocka_unit_test(a_node_that_was_not_recorded_is_named),
        cmocka_unit_test(a_recording_that_lacks_a_part_gets_a_warning),
        cmocka_unit_test(tune_says_what_traffic_alone_tells),
        cmocka_unit_test(runs_in_one_capture_are_kept_apart),
        cmocka_unit_test(a_table_gives_lifetimes_and_exercises_and_is_written_back_the_same),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, remove_scratch_directory);
}
