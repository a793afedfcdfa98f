/* Fails each allocation in turn. The linker sends this project's calls here, but not libxml2's. */
#include "models.h"

static long until_failure = -1;

static bool fails(void)
{
    return until_failure >= 0 && until_failure-- == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses) */
#define WRAP(name, parameters, arguments)                                                          \
    void *__real_##name parameters;                                                                \
    void *__wrap_##name parameters;                                                                \
    void *__wrap_##name parameters                                                                 \
    {                                                                                              \
        return fails() ? NULL : __real_##name arguments;                                           \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(reallocarray, (void *block, size_t count, size_t size), (block, count, size))
WRAP(strndup, (const char *text, size_t size), (text, size))
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */

static gb_status send_and_merge(gb_fom *fom, const char *text)
{
    gb_fom_module *module;
    gb_fom_module *received = NULL;
    uint8_t *bytes = NULL;
    size_t size;
    gb_status status = gb_fom_module_parse("a", text, strlen(text), gatherer, &module, NULL);
    if (status == GB_OK) {
        status = gb_fom_module_encode(module, &bytes, &size, NULL);
    }
    if (status == GB_OK) {
        status = gb_fom_module_decode(bytes, size, &received, NULL);
    }
    if (status == GB_OK) {
        status = gb_fom_merge(fom, (const gb_fom_module *[]){received}, 1, gatherer, NULL, NULL);
    }
    gb_fom_module_destroy(module);
    gb_fom_module_destroy(received);
    free(bytes);
    return status;
}

static void starve_merge(const char *text)
{
    gb_fom fom = fresh_model();
    gb_fom unstarved = model_of(text);
    char *before = describe(&fom);
    char *after = describe(&unstarved);
    for (long allowed = 0;; allowed++) {
        until_failure = allowed;
        gb_status status = send_and_merge(&fom, text);
        bool has_failed = until_failure < 0;
        until_failure = -1;
        assert_int_equal(status, has_failed ? GB_ERR_NO_MEMORY : GB_OK);
        assert_described_as(&fom, has_failed ? before : after);
        if (!has_failed) {
            assert_true(allowed > 100);
            break;
        }
    }
    free(before);
    free(after);
    gb_fom_free(&unstarved);
    gb_fom_free(&fom);
}

TEST(a_merge_without_memory_changes_nothing)
{
    starve_merge(every_kind);
    starve_merge("(FED (spaces (space S (dimension x)))"
                 "(objects (class ObjectRoot (class A (attribute b reliable receive S)))))");
}

TEST(a_model_without_memory_is_not_made)
{
    gb_fom fom;
    gb_status status = GB_ERR_NO_MEMORY;
    for (long allowed = 0; status != GB_OK; allowed++) {
        until_failure = allowed;
        status = gb_fom_init(&fom, NULL);
        assert_int_equal(status, until_failure < 0 ? GB_ERR_NO_MEMORY : GB_OK);
        until_failure = -1;
        gb_fom_free(&fom);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_merge_without_memory_changes_nothing),
        cmocka_unit_test(a_model_without_memory_is_not_made),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
