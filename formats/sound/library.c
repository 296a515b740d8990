#include "formats/sound/library.h"

#include <glib.h>
#include <stdio.h>
#include <string.h>

/* libsndfile keeps the reason why a file did not open in globals. */
static GMutex opening;

bool sound_file_open(SoundFile *file, const char *path, int mode)
{
    g_mutex_lock(&opening);
    file->handle =
        sf_open(strcmp(path, "-") != 0 ? path : "./-", mode, &file->info); /* "-" is a pipe to it */
    if (!file->handle)
        snprintf(file->failure, sizeof file->failure, "%s", sf_strerror(NULL));
    g_mutex_unlock(&opening);
    return file->handle;
}

bool sound_file_close(SoundFile *file)
{
    const bool closed = !file->handle || !sf_close(file->handle);
    file->handle = NULL;
    return closed;
}
