/* Runs a day at the bank, with the components of bank.c linked in. */
#include <stdio.h>
#include <stdlib.h>

#include <guardband/executor.h>

extern const gb_component *const gb_components[];

static gb_error failure;

static void check(gb_status status)
{
    if (status != GB_OK) {
        fprintf(stderr, "%s\n", failure.message);
        exit(1);
    }
}

static void print_record(void *context, const gb_record *record)
{
    (void)context;
    printf("%.*s\n", (int)record->size, (const char *)record->data);
}

static void populate(gb_executor *executor, const char *component, uint32_t count)
{
    gb_population population = GB_POPULATION_INIT;
    population.component = component;
    population.count = count;
    check(gb_executor_add_population(executor, &population, NULL, &failure));
}

int main(void)
{
    gb_executor_options options = GB_EXECUTOR_OPTIONS_INIT;
    options.on_record = print_record;
    gb_executor *executor;
    check(gb_executor_create(&options, &executor, &failure));
    for (const gb_component *const *each = gb_components; *each; each++) {
        check(gb_executor_add_component(executor, *each, &failure));
    }
    populate(executor, "clerk", 3);
    populate(executor, "customer", 30);

    check(gb_executor_start(executor, 1, &failure));
    check(gb_executor_run(executor, 480, GB_WAIT_FOREVER, &failure));
    check(gb_executor_stop(executor, &failure));
    gb_executor_destroy(executor);
}
