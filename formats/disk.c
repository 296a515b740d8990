#include "formats/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

char *path_real(const char *path)
{
    return realpath(path, NULL);
}

bool path_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

double folder_free_bytes(const char *path)
{
    struct statvfs disk;
    return statvfs(path, &disk) || !disk.f_blocks ? INFINITY : (double)disk.f_bavail * (double)disk.f_frsize;
}

bool disk_sync(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool synced = !fsync(descriptor) || errno == EINVAL;
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return synced;
}

void disk_start_writing(FILE *stream)
{
#ifdef POSIX_FADV_DONTNEED
    posix_fadvise(fileno(stream), 0, 0, POSIX_FADV_DONTNEED);
#endif
}

int disk_lock(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    /* A file system without locks gives another error, and the run goes on unlocked. */
    if (descriptor < 0 || !flock(descriptor, LOCK_EX | LOCK_NB) || errno != EWOULDBLOCK)
        return descriptor;
    close(descriptor);
    errno = EWOULDBLOCK;
    return -1;
}

void disk_hold_signals(bool held)
{
    static _Thread_local sigset_t before;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, held ? &all : &before, held ? &before : NULL);
}
