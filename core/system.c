#define _GNU_SOURCE
#include "core/system.h"

#include <glib.h>
#include <sched.h>

double clock_now_s(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

void clock_sleep(double duration_s)
{
    if (duration_s > 0)
        g_usleep((gulong)(duration_s * G_USEC_PER_SEC) + 1);
}

Timestamp timestamp_of(time_t moment)
{
    Timestamp stamp = {{0}};
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(moment);
    g_autofree char *text = time ? g_date_time_format(time, "%Y-%m-%d %H:%M:%S") : NULL;
    g_strlcpy(stamp.text, text ? text : "", sizeof stamp.text);
    return stamp;
}

size_t system_cores(void)
{
#ifdef __linux__
    cpu_set_t allowed; /* a scheduler such as Slurm grants fewer than the machine has */
    if (!sched_getaffinity(0, sizeof allowed, &allowed))
        return (size_t)CPU_COUNT(&allowed);
#endif
    return g_get_num_processors();
}
