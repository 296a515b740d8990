#define _GNU_SOURCE
#include "core/system.h"

#include <errno.h>
#include <math.h>
#include <sched.h>
#include <unistd.h>

double clock_now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void clock_sleep(double duration_s)
{
    if (!(duration_s > 0))
        return;
    struct timespec left = {(time_t)duration_s, (long)(fmod(duration_s, 1) * 1e9)};
    while (nanosleep(&left, &left) && errno == EINTR)
        continue;
}

Timestamp timestamp_of(time_t moment)
{
    Timestamp stamp = {{0}};
    struct tm parts;
    if (gmtime_r(&moment, &parts))
        strftime(stamp.text, sizeof stamp.text, "%Y-%m-%d %H:%M:%S", &parts);
    return stamp;
}

size_t system_cores(void)
{
#ifdef __linux__
    cpu_set_t allowed; /* a scheduler such as Slurm grants fewer than the machine has */
    if (!sched_getaffinity(0, sizeof allowed, &allowed))
        return (size_t)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}
