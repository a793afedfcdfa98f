#include "netsim/capture/read_ahead.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

enum {
    TRAYS = 4,
    TRAY_PACKETS = 2048,
    TRAY_BYTES = 2 * GB_CAPTURE_MAX_FRAME_BYTES,
};

/* Datagrams on their way from one thread to the other. An empty one ends the file. */
typedef struct tray {
    size_t count;
    gb_packet packets[TRAY_PACKETS];
    uint8_t bytes[TRAY_BYTES];
} tray;

/* Both threads take the trays in turn. */
typedef struct belt {
    gb_capture_reader *reader;
    sem_t empty;
    sem_t filled;
    tray trays[TRAYS];
} belt;

static void await(sem_t *trays)
{
    while (sem_wait(trays) != 0) { /* A signal's handler ran. */
    }
}

/* Gives the number of datagrams. It stops while the largest would still fit. */
static size_t fill(gb_capture_reader *reader, tray *out)
{
    size_t count = 0;
    for (size_t used = 0; count < TRAY_PACKETS && used <= TRAY_BYTES - GB_CAPTURE_MAX_FRAME_BYTES &&
                          gb_capture_next(reader, &out->packets[count]);
         count++) {
        gb_packet *packet = &out->packets[count];
        packet->bytes = memcpy(out->bytes + used, packet->bytes, packet->size);
        used += packet->size;
    }
    out->count = count;
    return count;
}

static void *fill_trays(void *context)
{
    belt *line = context;
    for (size_t turn = 0, count = 1; count > 0; turn++) {
        await(&line->empty);
        count = fill(line->reader, &line->trays[turn % TRAYS]);
        sem_post(&line->filled);
    }
    return NULL;
}

static void show_trays(belt *line, gb_packet_watcher watcher)
{
    for (size_t turn = 0, count = 1; count > 0; turn++) {
        await(&line->filled);
        const tray *next = &line->trays[turn % TRAYS];
        count = next->count;
        for (size_t i = 0; i < count; i++) {
            watcher.see(watcher.context, &next->packets[i]);
        }
        sem_post(&line->empty);
    }
}

/* False, with nothing read, if memory or a thread is lacking. */
static bool read_on_two_threads(gb_capture_reader *reader, gb_packet_watcher watcher)
{
    belt *line = malloc(sizeof *line);
    if (!line) {
        return false;
    }
    line->reader = reader;
    sem_init(&line->empty, 0, TRAYS);
    sem_init(&line->filled, 0, 0);
    pthread_t filler;
    const bool has_started = pthread_create(&filler, NULL, fill_trays, line) == 0;
    if (has_started) {
        show_trays(line, watcher);
        pthread_join(filler, NULL);
    }
    sem_destroy(&line->empty);
    sem_destroy(&line->filled);
    free(line);
    return has_started;
}

void gb_capture_read_ahead(gb_capture_reader *reader, gb_packet_watcher watcher)
{
    if (!read_on_two_threads(reader, watcher)) {
        for (gb_packet packet; gb_capture_next(reader, &packet);) {
            watcher.see(watcher.context, &packet);
        }
    }
}
