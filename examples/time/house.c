/* Runs ahead with Time Warp. It looks in its letterbox every 40, and may have to look again. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "post.h"

static int letterbox;

static void handle(void *context, gb_time_warp *warp, const gb_warp_event *event)
{
    (void)context;
    if (event->interaction) {
        letterbox++;
        return;
    }
    gb_time_warp_output(warp, &letterbox, sizeof letterbox, NULL);
    gb_time_warp_schedule(warp, gb_integer_time(event->time.integer + 40), NULL, NULL, NULL);
    letterbox = 0;
}

static void *save(void *context)
{
    (void)context;
    int *saved = malloc(sizeof *saved);
    if (saved) {
        *saved = letterbox;
    }
    return saved;
}

static void restore(void *context, const void *saved)
{
    (void)context;
    letterbox = *(const int *)saved;
}

static void print(void *context, gb_time time, gb_bytes output)
{
    (void)context;
    int found;
    memcpy(&found, output.data, sizeof found);
    printf("at %d the letterbox holds %d\n", (int)time.integer, found);
}

int main(void)
{
    join("house", 0, (gb_callbacks)GB_CALLBACKS_INIT);
    CHECK(gb_subscribe_interaction_class(self, delivered, GB_ACTIVE, &failure));
    start_together();

    gb_time_warp_options options = GB_TIME_WARP_OPTIONS_INIT;
    options.handle = handle;
    options.save = save;
    options.restore = restore;
    options.commit = print;
    options.optimism = gb_integer_time(50);
    gb_time_warp *warp;
    CHECK(gb_time_warp_create(self, &options, &warp, &failure));
    CHECK(gb_time_warp_schedule(warp, gb_integer_time(20), NULL, NULL, &failure));
    CHECK(gb_time_warp_run(warp, gb_integer_time(END), &failure));
    gb_time_warp_destroy(warp);
    leave();
}
