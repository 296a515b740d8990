/* One temporary file for each test program, for readers that take a path. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char scratch_file_path[1024];

static inline void scratch_file_remove(void)
{
    unlink(scratch_file_path);
}

/* Replaces the file's content, and returns its path. */
static inline const char *scratch_file(const void *data, size_t size)
{
    if (!*scratch_file_path) {
        const char *folder = getenv("TMPDIR");
        snprintf(scratch_file_path, sizeof scratch_file_path, "%s/hrtfrig-XXXXXX", folder ? folder : "/tmp");
        close(mkstemp(scratch_file_path));
        atexit(scratch_file_remove);
    }
    /* Emptying a file first would make some file systems write it to the disk. */
    FILE *stream = fopen(scratch_file_path, "r+b");
    if (!stream || fwrite(data, 1, size, stream) != size || fclose(stream) ||
        truncate(scratch_file_path, (off_t)size))
        abort();
    return scratch_file_path;
}

static inline const char *scratch_text(const char *text)
{
    return scratch_file(text, strlen(text));
}
