/* Replays a recording to a live subscriber, which must get exactly the updates in its region. */
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/numbers.h"
#include "base/random.h"
#include "bench/suites.h"
#include "bench/transport/exchange.h"
#include "netsim/capture/tap.h"
#include "scenarios/replay/replay.h"

#define NODES 10
#define ENTITIES 1000
#define UPDATES 500000
#define PERIOD_NS 10000 /* 100,000 a second. */
#define UPDATE_BYTES 100
#define SIDE 40000
#define STRIDE 5 /* The most that an entity moves between updates. */
#define TOPIC 1

typedef struct replay_case {
    const char *name;
    double speedup;
    uint32_t width; /* Of the subscription, which is as high as the field. */
    gb_transport transport;
} replay_case;

static const replay_case cases[] = {
    {"recorded pace, half heard", 1, SIDE / 2, GB_BEST_EFFORT},
    {"recorded pace, all heard", 1, SIDE, GB_BEST_EFFORT},
    {"flat out, reliable, half heard", 1e9, SIDE / 2, GB_RELIABLE},
    {"flat out, reliable, all heard", 1e9, SIDE, GB_RELIABLE},
};

static uint32_t sent_from_x[UPDATES];
static uint8_t times_heard[UPDATES];

static gb_node_options node_options(void)
{
    gb_node_options options = GB_NODE_OPTIONS_INIT;
    options.space = (gb_space){.dimensions = 2, .size = {SIDE, SIDE}};
    options.run = "bench";
    options.environment = GB_OFF;
    return options;
}

typedef struct entity {
    uint32_t place[2];
    int32_t course[2];
    uint64_t region;
} entity;

static gb_status send_update(gb_netsim *net, gb_rng *rng, entity *one, uint32_t number,
                             gb_error *err)
{
    gb_box box = {0};
    for (size_t d = 0; d < 2; d++) {
        if (!one->region) {
            one->place[d] = (uint32_t)gb_rng_below(rng, SIDE);
            one->course[d] = (int32_t)gb_rng_below(rng, 2 * STRIDE + 1) - STRIDE;
        }
        const bool would_leave = one->place[d] + (uint32_t)one->course[d] >= SIDE;
        one->course[d] = would_leave ? -one->course[d] : one->course[d];
        one->place[d] += (uint32_t)one->course[d];
        box.range[d] = (gb_range){one->place[d], one->place[d] + 1};
    }
    sent_from_x[number] = one->place[0];
    uint8_t payload[UPDATE_BYTES] = {0};
    memcpy(payload, &number, sizeof number);
    gb_core *core = gb_netsim_core(net, number % NODES);
    const uint64_t now_ns = gb_netsim_now_ns(net);
    const gb_status status =
        one->region
            ? gb_core_move_region(core, now_ns, GB_UPDATE_REGION, one->region, &box, err)
            : gb_core_create_region(core, now_ns, GB_UPDATE_REGION, TOPIC, &box, &one->region, err);
    return status ? status
                  : gb_core_send(core, now_ns, one->region, payload, sizeof payload, NULL, err);
}

static gb_status send_all(gb_netsim *net, gb_error *err)
{
    const gb_node_options options = node_options();
    gb_status status = GB_OK;
    for (uint32_t host, added = 0; status == GB_OK && added < NODES; added++) {
        status = gb_netsim_add(net, &options, &host, err);
    }
    entity entities[ENTITIES] = {0};
    gb_rng rng = {1};
    for (uint32_t number = 0; status == GB_OK && number < UPDATES; number++) {
        status = gb_netsim_run_until(net, (uint64_t)number * PERIOD_NS, err);
        status =
            status ? status : send_update(net, &rng, &entities[number % ENTITIES], number, err);
    }
    return status ? status : gb_netsim_run_until(net, gb_netsim_now_ns(net) + GB_SECOND, err);
}

static gb_status record(int fd, const char *path, gb_error *err)
{
    gb_netsim *net = NULL;
    gb_tap *tap = NULL;
    gb_status status = gb_netsim_create(&(gb_netsim_options){.seed = 1}, &net, err);
    if (status != GB_OK) {
        close(fd);
    } else if ((status = gb_tap_open(net, fd, path, &tap, err)) == GB_OK) {
        status = send_all(net, err);
        const gb_status closed = gb_tap_close(tap, &(gb_capture_tally){0}, status ? NULL : err);
        status = status ? status : closed;
    }
    gb_netsim_destroy(net);
    return status;
}

typedef struct replaying {
    gb_replay_options options;
    gb_replay_result result;
    gb_status status;
    gb_error err;
    atomic_bool is_over;
} replaying;

static void *replay(void *context)
{
    replaying *job = context;
    job->status = gb_replay(&job->options, &job->result, &job->err);
    job->is_over = true;
    return NULL;
}

/* Gives the seconds from the first update to the last. */
static double listen_to(gb_node *node, const replaying *job)
{
    memset(times_heard, 0, sizeof times_heard);
    uint64_t first_ns = 0;
    uint64_t last_ns = 0;
    for (const gb_update *update; gb_poll(node, 100, &update, NULL) == GB_OK || !job->is_over;) {
        uint32_t number;
        if (update && update->size == UPDATE_BYTES) {
            memcpy(&number, update->data, sizeof number);
            times_heard[number % UPDATES]++;
            last_ns = gb_clock_now_ns();
            first_ns = first_ns ? first_ns : last_ns;
        }
    }
    return gb_seconds(last_ns - first_ns);
}

static gb_status check_exact(const replay_case *tried, gb_error *err)
{
    uint32_t wrong = 0;
    for (size_t i = 0; i < UPDATES; i++) {
        wrong += times_heard[i] != (sent_from_x[i] < tried->width);
    }
    if (wrong > 0) {
        return gb_fail(err, GB_ERR_LOST, "%s: %" PRIu32 " updates were lost or misdelivered",
                       tried->name, wrong);
    }
    return GB_OK;
}

static gb_status try_case(const char *path, const replay_case *tried, double *rate, gb_error *err)
{
    gb_node_options options = node_options();
    options.port = exchange_port();
    options.transport = tried->transport;
    replaying job = {.options = gb_replay_defaults()};
    job.options.path = path;
    job.options.speedup = tried->speedup;
    job.options.node = options;
    const gb_box sensed = {{{0, tried->width}, {0, SIDE}}};
    gb_node *node;
    pthread_t thread;
    gb_status status = gb_node_open(&options, &node, err);
    if (status == GB_OK) {
        status = gb_subscription_create(node, TOPIC, &sensed, &(gb_subscription){0}, err);
    }
    if (status == GB_OK && pthread_create(&thread, NULL, replay, &job) != 0) {
        status = gb_fail(err, GB_ERR_SYSTEM, "cannot start a thread");
    } else if (status == GB_OK) {
        *rate = UPDATES / listen_to(node, &job);
        pthread_join(thread, NULL);
        status =
            job.status ? gb_fail(err, job.status, "%s", job.err.message) : check_exact(tried, err);
    }
    gb_node_close(node);
    return status;
}

gb_status bench_replay(bench_results *results, FILE *progress, gb_error *err)
{
    const char *directory = getenv("TMPDIR");
    char path[512];
    snprintf(path, sizeof path, "%s/guardband-replay-XXXXXX", directory ? directory : "/tmp");
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd < 0) {
        return gb_fail(err, GB_ERR_SYSTEM, "cannot create %.300s; set TMPDIR", path);
    }
    gb_status status = record(fd, path, err);
    for (size_t i = 0; status == GB_OK && i < GB_COUNT_OF(cases); i++) {
        if (progress) {
            fprintf(progress, "replay: %s\n", cases[i].name);
        }
        bench_result result = {.suite = "replay", .name = cases[i].name, .unit = "updates/s"};
        status = try_case(path, &cases[i], &result.guardband, err);
        if (status == GB_OK && !GB_PUSH(results, result)) {
            status = gb_fail_no_memory(err);
        }
    }
    unlink(path);
    return status;
}
