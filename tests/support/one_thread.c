/* Stands in for pthread_create in the tests that the thread sanitizer skips, so that none of them
 * can gain a thread unnoticed. */
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's name. */
int __wrap_pthread_create(void);

int __wrap_pthread_create(void)
{
    fputs("This test starts a thread: take it off the one_thread list in tests/CMakeLists.txt\n",
          stderr);
    abort();
}
/* NOLINTEND(bugprone-reserved-identifier) */
