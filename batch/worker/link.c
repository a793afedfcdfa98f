#include "batch/worker/link.h"

#include <errno.h>
#include <math.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "batch/worker/archive.h"
#include "batch/worker/launcher.h"
#include "batch/worker/orders.h"

struct gb_worker_link {
    gb_launcher launcher;
    gb_speech speech;
    gb_hearing hearing;
    gb_run_archive archive;
    uint32_t parameters;
    bool has_greeted;
    bool is_ready;
    bool is_busy;
    bool has_read; /* Since it last gave no news. One read a turn lets no worker starve others. */
    bool is_unfit;
    bool is_reported; /* That it is lost. */
    gb_error loss;    /* Its code is GB_OK until then. */
    GB_ARRAY(gb_named_number) numbers;
};

/* A worker that has gone is noticed by reading, after its last words. */
static void send_some(gb_worker_link *link)
{
    gb_chars *text = &link->speech.text;
    if (link->speech.failed) {
        (void)gb_fail_no_memory(&link->loss);
    } else if (text->count > 0) {
        const ssize_t sent = send(link->launcher.socket, text->items, text->count, MSG_NOSIGNAL);
        if (sent > 0) {
            text->count -= (size_t)sent;
            memmove(text->items, text->items + sent, text->count);
        } else if (errno != EAGAIN && errno != EINTR) {
            text->count = 0;
        }
    }
}

gb_status gb_worker_link_open(const gb_launch *launch, const gb_worker_setup *setup,
                              gb_worker_link **out, gb_error *err)
{
    *out = NULL;
    gb_worker_link *link = calloc(1, sizeof *link);
    const gb_status status =
        link ? gb_launcher_start(launch, &link->launcher, err) : gb_fail_no_memory(err);
    if (status != GB_OK) {
        free(link);
        return status;
    }
    link->archive = GB_RUN_ARCHIVE_IN(setup->folder);
    link->parameters = setup->parameters;
    gb_orders_write(&link->speech, launch, setup);
    send_some(link);
    *out = link;
    return GB_OK;
}

void gb_worker_link_start(gb_worker_link *link, uint32_t run, uint32_t attempt,
                          const gb_run_plan *plan)
{
    if (link->loss.code != GB_OK ||
        gb_run_archive_begin(&link->archive, run, attempt, &link->loss) != GB_OK) {
        return;
    }
    link->is_busy = true;
    gb_speech_begin(&link->speech, GB_SAY_RUN);
    gb_speech_whole(&link->speech, run);
    gb_speech_whole(&link->speech, plan->seed);
    for (uint32_t i = 0; i < link->parameters; i++) {
        gb_speech_text(&link->speech, plan->values[i]);
    }
    gb_speech_end(&link->speech);
    send_some(link);
}

struct pollfd gb_worker_link_pollfd(const gb_worker_link *link)
{
    const bool has_to_speak = link->speech.text.count > 0 || link->loss.code != GB_OK;
    return (struct pollfd){.fd = link->is_reported ? -1 : link->launcher.socket,
                           .events = has_to_speak ? POLLIN | POLLOUT : POLLIN};
}

static void hear_hello(gb_worker_link *link, gb_remark *remark)
{
    link->has_greeted = gb_remark_is(remark, GB_SAY_HELLO);
    if (link->has_greeted && gb_remark_whole(remark, UINT32_MAX) != GB_WORKER_PROTOCOL) {
        gb_error_set(&link->loss, GB_ERR_SYSTEM,
                     "the worker is another version of guardband; install this one on its machine");
    }
}

static void hear_ready(gb_worker_link *link, gb_remark *remark, gb_worker_news *news)
{
    link->is_ready = true;
    news->kind = GB_WORKER_READY;
    news->host = gb_remark_text(remark);
    news->speed = gb_remark_real(remark);
    news->free_cpu = gb_remark_real(remark);
    news->free_bytes = gb_remark_real(remark);
}

static void hear_numbers(gb_worker_link *link, gb_remark *remark, gb_worker_news *news)
{
    link->numbers.count = 0;
    while (remark->rest) {
        const char *name = gb_remark_text(remark);
        const gb_named_number number = {.name = name, .value = gb_remark_real(remark)};
        remark->failed |= isinf(number.value) != 0;
        if (!GB_PUSH(&link->numbers, number)) {
            (void)gb_fail_no_memory(&link->loss);
        }
    }
    news->numbers = link->numbers.items;
    news->number_count = link->numbers.count;
}

static void hear_outcome(gb_worker_link *link, gb_remark *remark, gb_worker_news *news)
{
    link->is_busy = false;
    news->kind = gb_remark_is(remark, GB_SAY_DONE) ? GB_WORKER_DONE : GB_WORKER_FAILED;
    news->seconds = gb_remark_real(remark);
    if (news->kind == GB_WORKER_DONE) {
        hear_numbers(link, remark, news);
    } else {
        news->reason = gb_remark_text(remark);
    }
    gb_run_archive_end(&link->archive, news->reason, &link->loss);
}

/* True if it is news. */
static bool hear_of_run(gb_worker_link *link, gb_remark *remark, gb_worker_news *news)
{
    if (gb_remark_is(remark, GB_SAY_DONE) || gb_remark_is(remark, GB_SAY_FAILED)) {
        hear_outcome(link, remark, news);
        return true;
    }
    if (gb_remark_is(remark, GB_SAY_PROGRESS)) {
        news->kind = GB_WORKER_PROGRESS;
        news->progress = gb_remark_real(remark);
        return true;
    }
    size_t size;
    const char *bytes = gb_remark_bytes(remark, &size);
    if (gb_remark_is(remark, GB_SAY_LOG)) {
        gb_run_archive_log(&link->archive, bytes, size, &link->loss);
    } else if (gb_remark_is(remark, GB_SAY_DATA)) {
        gb_run_archive_data(&link->archive, bytes, size, &link->loss);
    } else if (gb_remark_is(remark, GB_SAY_FILE)) {
        const uint32_t permissions = (uint32_t)gb_remark_whole(remark, ACCESSPERMS);
        gb_run_archive_file(&link->archive, bytes, permissions, &link->loss);
    } else {
        remark->failed = true;
    }
    return false;
}

static bool hear(gb_worker_link *link, gb_remark *remark, gb_worker_news *news)
{
    *news = (gb_worker_news){.run = link->archive.run};
    bool is_news = false;
    if (!link->has_greeted) {
        hear_hello(link, remark);
    } else if (gb_remark_is(remark, GB_SAY_ERROR)) {
        link->is_unfit = true;
        gb_error_set(&link->loss, GB_ERR_SYSTEM, "%s", gb_remark_text(remark));
    } else if (!link->is_ready && gb_remark_is(remark, GB_SAY_READY)) {
        hear_ready(link, remark, news);
        is_news = true;
    } else if (link->is_ready && link->is_busy) {
        is_news = hear_of_run(link, remark, news);
    } else {
        remark->failed = true;
    }
    if (remark->failed && link->loss.code == GB_OK) {
        gb_error_set(&link->loss, GB_ERR_SYSTEM, "the worker sent a damaged message, '%.40s'",
                     remark->kind);
    }
    return is_news && link->loss.code == GB_OK;
}

static void receive_some(gb_worker_link *link)
{
    const ssize_t size = gb_hearing_read(&link->hearing, link->launcher.socket);
    if (size == 0 || (size < 0 && errno == ECONNRESET)) {
        gb_launcher_explain(&link->launcher, &link->loss);
    } else if (size < 0 && errno != EAGAIN && errno != EINTR) {
        gb_error_set(&link->loss, GB_ERR_SYSTEM, "cannot hear the worker: %s", strerror(errno));
    }
}

bool gb_worker_link_next(gb_worker_link *link, gb_worker_news *news)
{
    send_some(link);
    while (link->loss.code == GB_OK) {
        gb_remark remark;
        if (gb_hearing_next(&link->hearing, &remark)) {
            if (hear(link, &remark, news)) {
                return true;
            }
        } else if (link->has_read) {
            link->has_read = false;
            return false;
        } else {
            link->has_read = true;
            receive_some(link);
        }
    }
    *news = (gb_worker_news){.kind = link->archive.is_blocked ? GB_WORKER_BLOCKED
                                     : link->is_unfit         ? GB_WORKER_UNFIT
                                                              : GB_WORKER_LOST,
                             .run = link->archive.run,
                             .reason = link->loss.message};
    const bool is_news = !link->is_reported;
    link->is_reported = true;
    return is_news;
}

void gb_worker_link_hang_up(gb_worker_link *link)
{
    shutdown(link->launcher.socket, SHUT_WR);
}

void gb_worker_link_close(gb_worker_link *link)
{
    if (!link) {
        return;
    }
    gb_worker_link_hang_up(link);
    gb_launcher_finish(&link->launcher);
    gb_run_archive_end(&link->archive, NULL, NULL);
    GB_ARRAY_FREE(&link->speech.text);
    GB_ARRAY_FREE(&link->hearing.text);
    GB_ARRAY_FREE(&link->numbers);
    free(link);
}
