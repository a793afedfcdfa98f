#include "cli/display.h"

#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/interrupt.h"
#include "cli/text.h"

#define QUIET_NS (500 * GB_MILLISECOND) /* Work that ends sooner shows no progress. */
#define FRAME_NS (100 * GB_MILLISECOND)
#define PARTS 5
#define LONG_WAIT_SECONDS 120

static void draw_line(gb_display *display, const gb_progress *progress)
{
    fprintf(stderr, "\r%s: %d%%\033[K", progress->activity, (int)(100 * progress->done));
    display->has_line = true;
}

static void tell_part(gb_display *display, const gb_progress *progress)
{
    unsigned parts_done = (unsigned)(progress->done * PARTS);
    if (parts_done > display->parts_told) {
        display->parts_told = parts_done;
        if (display->chronicle) {
            gb_print_fight_status(display->chronicle);
        } else {
            gb_print_run_status(display->scenario->script, progress);
        }
        fputc('\n', stderr);
        fflush(stderr);
    }
}

static bool draw_map(gb_display *display, const gb_progress *progress)
{
    if (display->chronicle) {
        return gb_live_map_draw_fight(&display->map, display->chronicle);
    }
    bool is_battle = display->request->command->id == GB_RUN_BATTLE;
    return gb_live_map_draw(&display->map, display->scenario, is_battle, progress);
}

static void draw(gb_display *display, const gb_progress *progress, bool is_watched)
{
    uint64_t now_ns = gb_clock_now_ns();
    if (now_ns < display->next_draw_ns && !(is_watched && progress->done == 1)) {
        return;
    }
    display->next_draw_ns = now_ns + FRAME_NS;
    gb_display_clear(display);
    if (!is_watched || !draw_map(display, progress)) {
        draw_line(display, progress);
    }
    fflush(stderr);
}

static bool report(void *context, const gb_progress *progress)
{
    gb_display *display = context;
    if (gb_is_interrupted()) {
        return false;
    }
    bool is_watched = display->request->wants_watch && (display->chronicle || progress->last_heard);
    if (display->is_terminal) {
        draw(display, progress, is_watched);
    } else if (is_watched) {
        tell_part(display, progress);
    }
    return true;
}

bool gb_stderr_is_terminal(void)
{
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

gb_observer gb_display_open(gb_display *display, const gb_request *request,
                            const gb_scenario *scenario)
{
    *display = (gb_display){.request = request,
                            .scenario = scenario,
                            .is_terminal = gb_stderr_is_terminal(),
                            .next_draw_ns =
                                gb_clock_now_ns() + (request->wants_watch ? FRAME_NS : QUIET_NS)};
    return (gb_observer){report, display};
}

gb_observer gb_display_open_fight(gb_display *display, const gb_request *request,
                                  const gb_chronicle *chronicle)
{
    gb_observer observer = gb_display_open(display, request, NULL);
    display->chronicle = chronicle;
    return observer;
}

void gb_display_clear(gb_display *display)
{
    if (display->has_line) {
        fputs("\r\033[K", stderr);
        display->has_line = false;
    }
}

void gb_display_close(gb_display *display)
{
    gb_display_clear(display);
    fflush(stderr);
    gb_live_map_free(&display->map);
}

void gb_warn_of_node(uint32_t node, const char *message)
{
    gb_warn("%s: %s", gb_name_node(node).text, message);
}

void gb_tell_of_a_long_wait(double seconds)
{
    if (seconds > LONG_WAIT_SECONDS) {
        gb_warn("on real sockets this takes %s; --speedup X makes it X times as fast as the "
                "scenario",
                gb_duration(seconds).text);
    }
}
