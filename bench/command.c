#include "bench/command.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"

gb_status bench_beside_program(const char *name, char path[PATH_MAX], gb_error *err)
{
    char self[PATH_MAX] = "";
    const char *slash =
        readlink("/proc/self/exe", self, sizeof self - 1) > 0 ? strrchr(self, '/') : NULL;
    return slash && snprintf(path, PATH_MAX, "%.*s/%s", (int)(slash - self), self, name) < PATH_MAX
               ? GB_OK
               : gb_fail(err, GB_ERR_SYSTEM, "cannot find this program's folder; mount /proc");
}

gb_status bench_time_command(const char *const *words, FILE *errors, double *seconds, gb_error *err)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&files, errors ? fileno(errors) : STDOUT_FILENO,
                                     STDERR_FILENO);
    const uint64_t start_ns = gb_clock_now_ns();
    pid_t child;
    int ending;
    const bool is_done =
        posix_spawnp(&child, words[0], &files, NULL, (char *const *)words, environ) == 0 &&
        waitpid(child, &ending, 0) == child && ending == 0;
    *seconds = gb_seconds(gb_clock_now_ns() - start_ns);
    posix_spawn_file_actions_destroy(&files);
    return is_done
               ? GB_OK
               : gb_fail(err, GB_ERR_SYSTEM, "'%.300s' failed; run scripts/deps bench", words[0]);
}
