#include "formats/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "formats/file.h"

bool mapping_open(const char *path, Mapping *mapping, Error *error)
{
    size_t size = 0;
    *mapping = (Mapping){0};
    if (!file_size(path, &size, error))
        return false;
    if (!size)
        return true;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    const int cause = errno;
    close(descriptor);
    if (data == MAP_FAILED)
        return FAIL(error, "cannot read %s: %s", path, strerror(cause));
    *mapping = (Mapping){size, data};
    return true;
}

void mapping_free(Mapping *mapping)
{
    if (mapping->data)
        munmap(mapping->data, mapping->size);
    *mapping = (Mapping){0};
}
