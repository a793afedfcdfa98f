#include "executor/blueprint/shared_object.h"

#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef ElfW(Ehdr) elf_header;
typedef ElfW(Phdr) elf_segment;

static bool read_at(int fd, uint64_t offset, void *out, size_t size)
{
    return pread(fd, out, size, (off_t)offset) == (ssize_t)size;
}

static bool has_segment_beyond(int fd, uint64_t size)
{
    elf_header header;
    elf_segment segment;
    if (!read_at(fd, 0, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_phentsize != sizeof segment) {
        return false;
    }
    for (size_t i = 0; i < header.e_phnum; i++) {
        if (read_at(fd, header.e_phoff + i * sizeof segment, &segment, sizeof segment) &&
            segment.p_type == PT_LOAD &&
            (segment.p_offset > size || segment.p_filesz > size - segment.p_offset)) {
            return true;
        }
    }
    return false;
}

bool gb_shared_object_is_cut_short(const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    struct stat file;
    const bool is_cut_short =
        fstat(fd, &file) == 0 && has_segment_beyond(fd, (uint64_t)file.st_size);
    close(fd);
    return is_cut_short;
}
