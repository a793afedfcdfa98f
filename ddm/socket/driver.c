#include "ddm/socket/driver.h"

#include <poll.h>

#include "base/numbers.h"

/* The background thread keeps away for this long after the application has read the sockets, and a
 * busy application reads them twice as often. */
#define HANDOVER_NS GB_MILLISECOND
#define CATCH_UP_NS (HANDOVER_NS / 2)

/* How long a burst's messages wait for company. The handover can add to it. */
#define CORK_NS (HANDOVER_NS / 2)

/* A send that follows another this closely is part of a burst. */
#define BURST_GAP_NS (GB_MILLISECOND / 50)

/* A flood must not keep the lock, or a call, for ever. */
#define MAX_READ_ROUNDS 32

static uint64_t machine_deadline_ns(const gb_driver *driver)
{
    return driver->user.machine.deadline_ns(driver->user.machine.self);
}

static bool has_news(const gb_driver *driver)
{
    return driver->user.has_news(driver->user.self);
}

static void receive(void *context, const gb_address *from, const uint8_t *bytes, size_t size)
{
    gb_driver *driver = context;
    driver->stirred = true;
    driver->user.machine.receive(driver->user.machine.self, driver->now_ns, from, bytes, size);
}

static void do_what_is_due(gb_driver *driver)
{
    if (machine_deadline_ns(driver) <= driver->now_ns) {
        driver->stirred = true;
        driver->user.machine.step(driver->user.machine.self, driver->now_ns);
    }
    if (driver->retry_joins_ns <= driver->now_ns) {
        const bool joined = gb_pool_retry_joins(driver->pool, &driver->trouble) == GB_OK;
        driver->retry_joins_ns = joined ? GB_NEVER : driver->now_ns + GB_RETRY_JOINS_NS;
    }
}

/* Reading comes first, so that no timeout acts on a message that has in fact arrived. Otherwise a
 * poll stops at its first updates, and takes them while they are still in the cache. */
static void read_and_step(gb_driver *driver, gb_ready_sockets *ready, bool for_poll)
{
    for (int round = 1; gb_pool_read(driver->pool, ready) && round < MAX_READ_ROUNDS; round++) {
        if (for_poll && has_news(driver) && machine_deadline_ns(driver) > driver->now_ns) {
            break;
        }
        driver->now_ns = gb_clock_now_ns();
        gb_pool_wait(driver->pool, 0, ready);
    }
    do_what_is_due(driver);
}

static void work(void *context)
{
    gb_driver *driver = context;
    gb_ready_sockets ready;
    gb_driver_lock(driver);
    gb_pool_wait(driver->pool, 0, &ready);
    read_and_step(driver, &ready, false);
    gb_driver_unlock(driver);
}

static void init_monotonic(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

void gb_driver_init(gb_driver *driver)
{
    *driver = (gb_driver){.lock = PTHREAD_MUTEX_INITIALIZER,
                          .retry_joins_ns = GB_NEVER,
                          .ready.fd = GB_NO_FD,
                          .wake.fd = GB_NO_FD,
                          .uncork_ns = GB_NEVER,
                          .stall_over.fd = GB_NO_FD};
    init_monotonic(&driver->stir);
}

gb_status gb_driver_open(gb_driver *driver, const gb_network *network, gb_error *err)
{
    gb_status status = gb_flag_open(&driver->ready, err);
    if (status == GB_OK) {
        status = gb_flag_open(&driver->wake, err);
    }
    if (status == GB_OK) {
        status = gb_flag_open(&driver->stall_over, err);
    }
    for (size_t i = 0; i < GB_COUNT_OF(driver->secret.word) && status == GB_OK; i++) {
        status = gb_draw_seed(&driver->secret.word[i], err);
    }
    if (status == GB_OK) {
        status = gb_pool_open(network, driver->wake.fd, receive, driver, &driver->pool, err);
    }
    return status;
}

void gb_driver_close(gb_driver *driver)
{
    gb_background_stop(driver->background);
    gb_pool_close(driver->pool);
    gb_close_fd(&driver->ready.fd);
    gb_close_fd(&driver->wake.fd);
    gb_close_fd(&driver->stall_over.fd);
    pthread_cond_destroy(&driver->stir);
    pthread_mutex_destroy(&driver->lock);
}

gb_status gb_driver_start(gb_driver *driver, const gb_driver_user *user, gb_error *err)
{
    gb_driver_lock(driver);
    driver->user = *user;
    const gb_status status =
        gb_background_start(gb_pool_fd(driver->pool), work, driver, &driver->background, err);
    if (status != GB_OK) {
        pthread_mutex_unlock(&driver->lock);
    }
    return status;
}

int gb_driver_fd(const gb_driver *driver)
{
    /* An event loop waits outside the library, so only the background thread can wake it. */
    gb_background_never_defer(driver->background);
    return driver->ready.fd;
}

void gb_driver_lock(gb_driver *driver)
{
    pthread_mutex_lock(&driver->lock);
    driver->now_ns = gb_clock_now_ns();
}

static bool stays_corked(const gb_driver *driver)
{
    return driver->uncork_ns != GB_NEVER && driver->uncork_ns > driver->now_ns;
}

void gb_driver_begin_send(gb_driver *driver, bool in_burst)
{
    /* While Linux refuses datagrams, each send finds that out for itself. */
    if (in_burst && driver->uncork_ns == GB_NEVER && !gb_pool_egress(driver->pool)->failing) {
        driver->uncork_ns = driver->now_ns + CORK_NS;
        driver->user.machine.cork(driver->user.machine.self, true);
    }
}

void gb_driver_end_send(gb_driver *driver)
{
    if (!stays_corked(driver) || gb_pool_egress(driver->pool)->failing) {
        gb_driver_uncork(driver);
        driver->now_ns = gb_clock_now_ns(); /* The time spent in Linux is no pause in a burst. */
    }
    driver->burst_ends_ns = driver->now_ns + BURST_GAP_NS;
}

void gb_driver_uncork(gb_driver *driver)
{
    if (driver->uncork_ns != GB_NEVER) {
        driver->uncork_ns = GB_NEVER;
        driver->user.machine.cork(driver->user.machine.self, false);
    }
    gb_egress_flush(gb_pool_egress(driver->pool));
}

void gb_driver_end_burst(gb_driver *driver)
{
    gb_driver_uncork(driver);
    driver->burst_ends_ns = 0;
}

static void prepare_to_unlock(gb_driver *driver)
{
    gb_pool_trim(driver->pool);
    if (!stays_corked(driver)) {
        gb_driver_uncork(driver);
    }
    const uint64_t machine_ns = machine_deadline_ns(driver);
    const uint64_t own_ns = GB_MIN(driver->retry_joins_ns, driver->uncork_ns);
    gb_background_wake_by(driver->background, driver->now_ns, GB_MIN(machine_ns, own_ns));

    /* News that a call reads and takes in one turn never raises a flag. */
    const bool news = has_news(driver);
    gb_flag_set(&driver->ready, news);
    gb_flag_set(&driver->wake, driver->polling && (news || driver->no_more_news));
    if (driver->stirred) {
        driver->stirred = false;
        gb_flag_set(&driver->stall_over, driver->stalled_on_sockets);
        pthread_cond_broadcast(&driver->stir);
    }
}

void gb_driver_unlock(gb_driver *driver)
{
    prepare_to_unlock(driver);
    pthread_mutex_unlock(&driver->lock);
}

static void read_as_caller(gb_driver *driver, gb_ready_sockets *ready, bool for_poll)
{
    read_and_step(driver, ready, for_poll);
    driver->caller_read_ns = driver->now_ns;
    gb_background_defer(driver->background, driver->now_ns + HANDOVER_NS);
}

void gb_driver_read(gb_driver *driver)
{
    gb_ready_sockets ready;
    gb_pool_wait(driver->pool, 0, &ready);
    read_as_caller(driver, &ready, false);
}

void gb_driver_catch_up(gb_driver *driver)
{
    if (driver->now_ns - driver->caller_read_ns >= CATCH_UP_NS) {
        gb_driver_read(driver);
    }
}

/* A thread of the application that waits on the sockets spares the background thread the waking. */
static void share_out_watching(gb_driver *driver)
{
    gb_background_watch(driver->background, !driver->polling && !driver->stalled_on_sockets);
}

bool gb_driver_wait(gb_driver *driver, int timeout_ms)
{
    driver->polling = true;
    share_out_watching(driver);
    gb_driver_unlock(driver);

    gb_ready_sockets ready;
    const bool uninterrupted = gb_pool_wait(driver->pool, timeout_ms, &ready);

    gb_driver_lock(driver);
    driver->polling = false;
    gb_flag_set(&driver->wake, false);
    read_as_caller(driver, &ready, true);
    share_out_watching(driver);
    return uninterrupted;
}

static void stall_on_sockets(gb_driver *driver, uint64_t end_ns)
{
    struct pollfd watched[] = {{.fd = gb_pool_fd(driver->pool), .events = POLLIN},
                               {.fd = driver->stall_over.fd, .events = POLLIN}};
    const struct timespec longest = gb_to_timespec(end_ns - driver->now_ns);
    driver->stalled_on_sockets = true;
    share_out_watching(driver);
    pthread_mutex_unlock(&driver->lock);

    ppoll(watched, GB_COUNT_OF(watched), end_ns == GB_NEVER ? NULL : &longest, NULL);

    gb_driver_lock(driver);
    driver->stalled_on_sockets = false;
    gb_flag_set(&driver->stall_over, false);
    gb_driver_read(driver);
    share_out_watching(driver);
}

void gb_driver_stall(gb_driver *driver, uint64_t end_ns)
{
    gb_driver_uncork(driver);
    if (machine_deadline_ns(driver) <= driver->now_ns) {
        do_what_is_due(
            driver); /* Such as the probes of a flush, which must not wait for a thread. */
        return;
    }
    if (gb_pool_trim(driver->pool)) {
        return; /* What it read may be what the caller waits for. */
    }
    prepare_to_unlock(driver);
    if (!driver->polling && !driver->stalled_on_sockets) {
        stall_on_sockets(driver, end_ns);
        return;
    }
    if (end_ns == GB_NEVER) {
        pthread_cond_wait(&driver->stir, &driver->lock);
    } else {
        const struct timespec end = gb_to_timespec(end_ns);
        pthread_cond_timedwait(&driver->stir, &driver->lock, &end);
    }
    driver->now_ns = gb_clock_now_ns();
}

gb_status gb_driver_take_trouble(gb_driver *driver, gb_error *err)
{
    const gb_status status = driver->trouble.code;
    if (status != GB_OK && err) {
        *err = driver->trouble;
    }
    driver->trouble.code = GB_OK;
    return status;
}
