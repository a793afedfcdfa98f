/* Executors on real sockets, each with a thread and a connection of its own. */
#include <pthread.h>

#include "../coordinator/stage.h"
#include "troupe.h"
#include "zoo.h"

#define EXECUTORS 3
#define END 1.5

static const script play = {describe_zoo, &(zoo){12, 3}, &zoo_space, 0.1, 7};

static void *perform(void *argument)
{
    player *who = argument;
    who->status = gb_executor_start(who->executor, play.seed, &who->error);
    if (who->status == GB_OK) {
        who->status = gb_executor_run(who->executor, END, 60000, &who->error);
    }
    return NULL;
}

static void connect_player(player *who, uint32_t rank)
{
    assert_ok(gb_connect(NULL, &who->rti, NULL));
    cast(who, &play, 1 + rank % 2);
    const gb_executor_federation federation = federation_for(who, rank, EXECUTORS);
    assert_ok(gb_executor_federate(who->executor, &federation, NULL));
}

static void disconnect_player(const player *who)
{
    gb_executor_destroy(who->executor);
    assert_ok(gb_disconnect(who->rti, NULL));
}

TEST(executors_on_loopback_give_what_one_gives_alone)
{
    start_server("", "127.0.0.1:0");
    player players[EXECUTORS] = {0};
    pthread_t threads[EXECUTORS];
    for (uint32_t rank = 0; rank < EXECUTORS; rank++) {
        connect_player(&players[rank], rank);
        require(pthread_create(&threads[rank], NULL, perform, &players[rank]) == 0);
    }
    outcome found = {0};
    for (uint32_t rank = 0; rank < EXECUTORS; rank++) {
        pthread_join(threads[rank], NULL);
        assert_string_equal(players[rank].status == GB_OK ? "" : players[rank].error.message, "");
        bow(&players[rank], &found);
        disconnect_player(&players[rank]);
    }
    assert_same_outcome(found, perform_alone(&play, END));
}

static void *pause_soon(void *executor)
{
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    gb_executor_pause(executor);
    return NULL;
}

TEST(a_pause_ends_a_wait_for_other_executors)
{
    start_server("", "127.0.0.1:0");
    player lonely = {0};
    connect_player(&lonely, 0);
    assert_ok(gb_executor_start(lonely.executor, play.seed, NULL));
    pthread_t thread;
    require(pthread_create(&thread, NULL, pause_soon, lonely.executor) == 0);
    assert_int_equal(gb_executor_run(lonely.executor, END, GB_WAIT_FOREVER, NULL),
                     GB_ERR_CANCELLED);
    pthread_join(thread, NULL);
    disconnect_player(&lonely);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        staged_test(executors_on_loopback_give_what_one_gives_alone),
        staged_test(a_pause_ends_a_wait_for_other_executors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
