#include "trial.h"

#include <inttypes.h>
#include <stdalign.h>

#include "base/numbers.h"
#include "base/random.h"
#include "support/testing.h"

gb_executor_options setup(uint32_t threads, gb_executor_policy run_ahead,
                          gb_executor_policy balance)
{
    gb_executor_options options = GB_EXECUTOR_OPTIONS_INIT;
    options.threads = threads;
    options.run_ahead = run_ahead;
    options.balance = balance;
    return options;
}

gb_executor_options nth_setup(size_t n)
{
    return setup(1U << (n / 9 % 4), (gb_executor_policy)(n / 3 % 3), (gb_executor_policy)(n % 3));
}

void assert_succeeded(gb_status status, const gb_error *err)
{
    if (status != GB_OK) {
        fail_msg("%s: %s", gb_status_name(status), err->message);
        abort();
    }
}

void note_record(void *context, const gb_record *record)
{
    outcome *o = context;
    const noted_record noted = {record->time, record->entity.value, record->size,
                                gb_hash_bytes(0, record->data, record->size)};
    require((uintptr_t)record->data % alignof(max_align_t) == 0);
    require(GB_PUSH(&o->records, noted));
}

gb_status try_to_describe(const trial *t, gb_executor_options options, outcome *out,
                          gb_executor **executor, gb_error *err)
{
    options.space = t->space;
    options.lookahead = t->lookahead;
    if (out) {
        options.on_record = note_record;
        options.context = out;
    }
    gb_status status = gb_executor_create(&options, executor, err);
    for (const gb_component *const *c = t->components; status == GB_OK && *c; c++) {
        status = gb_executor_add_component(*executor, *c, err);
    }
    for (const gb_population *p = t->populations; status == GB_OK && p->component; p++) {
        status = gb_executor_add_population(*executor, p, NULL, err);
    }
    for (const deafness *d = t->ignored; status == GB_OK && d->listener; d++) {
        status = gb_executor_ignore(*executor, d->listener, d->sender, err);
    }
    for (const gb_wire *w = t->wires; status == GB_OK && w->output; w++) {
        status = gb_executor_wire(*executor, w, err);
    }
    return status;
}

gb_executor *describe(const trial *t, gb_executor_options options, outcome *out)
{
    gb_executor *executor = NULL;
    gb_error err;
    assert_succeeded(try_to_describe(t, options, out, &executor, &err), &err);
    return executor;
}

gb_executor_totals totals_of(const gb_executor *executor)
{
    gb_executor_totals totals = GB_EXECUTOR_TOTALS_INIT;
    gb_executor_get_totals(executor, &totals);
    return totals;
}

void finish(gb_executor *executor, const trial *t, outcome *out)
{
    gb_error err;
    assert_succeeded(gb_executor_run(executor, t->until, GB_WAIT_FOREVER, &err), &err);
    out->totals = totals_of(executor);
    assert_succeeded(gb_executor_stop(executor, &err), &err);
}

outcome run_trial(const trial *t, gb_executor_options options)
{
    outcome out = {0};
    gb_error err;
    gb_executor *executor = describe(t, options, &out);
    assert_succeeded(gb_executor_start(executor, t->seed, &err), &err);
    finish(executor, t, &out);
    gb_executor_destroy(executor);
    return out;
}

gb_error failure_of(const trial *t, gb_executor_options options)
{
    gb_executor *executor = NULL;
    gb_error err = {0};
    gb_status status = try_to_describe(t, options, NULL, &executor, &err);
    if (status == GB_OK) {
        status = gb_executor_start(executor, t->seed, &err);
    }
    if (status == GB_OK) {
        status = gb_executor_run(executor, t->until, GB_WAIT_FOREVER, &err);
    }
    gb_executor_destroy(executor);
    assert_int_not_equal(status, GB_OK);
    assert_int_equal(status, err.code);
    return err;
}

static size_t records_in_common(const outcome *a, const outcome *b)
{
    size_t count = 0;
    for (; count < GB_MIN(a->records.count, b->records.count); count++) {
        const noted_record *x = &a->records.items[count];
        const noted_record *y = &b->records.items[count];
        if (x->time != y->time || x->entity != y->entity || x->size != y->size ||
            x->hash != y->hash) {
            break;
        }
    }
    return count;
}

static void print_outcome(const char *whose, const outcome *o, size_t position)
{
    print_error("%s: %" PRIu64 " events, digest %" PRIx64 ", %" PRIu64 " entities\n", whose,
                o->totals.events, o->totals.digest, o->totals.entities);
    if (position < o->records.count) {
        const noted_record *r = &o->records.items[position];
        print_error("  record %zu: time %.17g, entity %" PRIx64 ", %zu bytes, hash %" PRIx64 "\n",
                    position, r->time, r->entity, r->size, r->hash);
    }
}

void assert_same_outcome(const outcome *actual, const outcome *expected, const trial *t,
                         gb_executor_options options)
{
    const size_t common = records_in_common(actual, expected);
    if (common == actual->records.count && common == expected->records.count &&
        actual->totals.events == expected->totals.events &&
        actual->totals.digest == expected->totals.digest &&
        actual->totals.entities == expected->totals.entities) {
        return;
    }
    print_outcome("actual", actual, common);
    print_outcome("expected", expected, common);
    fail_msg("seed %" PRIu64 ", %u threads, run_ahead %d, balance %d", t->seed, options.threads,
             options.run_ahead, options.balance);
}

void free_outcome(outcome *o)
{
    GB_ARRAY_FREE(&o->records);
}
