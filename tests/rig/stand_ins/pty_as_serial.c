/* Preloaded by the tests, so that libserialport takes a pseudo-terminal for a serial port. The library wants
 * a link for it in /sys/class/tty, and modem lines. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *redirected(const char *path)
{
    static const char missing[] = "/sys/class/tty/pts/";
    return strncmp(path, missing, strlen(missing)) ? path : "/proc/self"; /* any link will do */
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved words. */
int lstat(const char *path, struct stat *status)
{
    return fstatat(AT_FDCWD, redirected(path), status, AT_SYMLINK_NOFOLLOW);
}

/* What lstat became in a library that was built before glibc 2.33. */
int __lxstat(int version, const char *path, struct stat *status);
int __lxstat(int version, const char *path, struct stat *status)
{
    (void)version;
    return lstat(path, status);
}

ssize_t readlink(const char *path, char *target, size_t size)
{
    return readlinkat(AT_FDCWD, redirected(path), target, size);
}

int ioctl(int descriptor, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    int *argument = va_arg(arguments, int *);
    va_end(arguments);
    const int result = (int)syscall(SYS_ioctl, descriptor, request, argument);
    if (result >= 0 || errno != ENOTTY || (request != TIOCMGET && request != TIOCMBIS && request != TIOCMBIC))
        return result;
    if (request == TIOCMGET)
        *argument = 0;
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
