#include "scenarios/run/output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

bool gb_is_same_file(const char *path, const char *other_path)
{
    struct stat other;
    int result =
        strcmp(other_path, "-") == 0 ? fstat(STDIN_FILENO, &other) : stat(other_path, &other);
    struct stat file;
    return result == 0 && stat(path, &file) == 0 && S_ISREG(file.st_mode) &&
           file.st_dev == other.st_dev && file.st_ino == other.st_ino;
}

bool gb_outputs_collide(const gb_output *one, const gb_output *other)
{
    return one->file && other->file && gb_is_same_file(one->path, other->path);
}

static gb_status cannot_write(const char *path, gb_status code, gb_error *err)
{
    return gb_fail(err, code, "cannot write %s: %s; name another file", path, strerror(errno));
}

gb_status gb_output_open(const char *path, const char *other_path, gb_output *out, gb_error *err)
{
    *out = (gb_output){.path = path};
    if (!path) {
        return GB_OK;
    }
    if (other_path && gb_is_same_file(path, other_path)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "writing %s would overwrite the input; name another file", path);
    }
    const int flags = O_WRONLY | O_CREAT | O_CLOEXEC;
    int fd = open(path, flags | O_EXCL, 0666);
    out->is_new = fd >= 0;
    if (fd < 0 && errno == EEXIST) {
        fd = open(path, flags, 0666);
    }
    if (fd < 0) {
        return cannot_write(path, GB_ERR_INVALID_ARGUMENT, err);
    }
    out->file = fdopen(fd, "w");
    if (!out->file) {
        close(fd);
        return gb_fail_no_memory(err);
    }
    return GB_OK;
}

gb_status gb_output_begin(const gb_output *output, gb_error *err)
{
    /* EINVAL is a pipe or a device, which has nothing to empty. */
    if (output->file && ftruncate(fileno(output->file), 0) != 0 && errno != EINVAL) {
        return cannot_write(output->path, GB_ERR_SYSTEM, err);
    }
    return GB_OK;
}

gb_status gb_output_open_empty(const char *path, int *fd, gb_error *err)
{
    *fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return *fd < 0 ? cannot_write(path, GB_ERR_INVALID_ARGUMENT, err) : GB_OK;
}

void gb_output_abandon(gb_output *output)
{
    if (output->file) {
        fclose(output->file);
    }
    if (output->is_new) {
        unlink(output->path);
    }
    *output = (gb_output){0};
}

gb_status gb_output_close(gb_output *output, gb_error *err)
{
    if (!output->file) {
        return GB_OK;
    }
    errno = EIO; /* Stands if an earlier write failed and the last does not. */
    bool has_failed = ferror(output->file);
    has_failed |= fclose(output->file) != 0;
    output->file = NULL;
    if (has_failed) {
        gb_status status = cannot_write(output->path, GB_ERR_SYSTEM, err);
        gb_output_abandon(output);
        return status;
    }
    return GB_OK;
}
