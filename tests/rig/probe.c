/* Opens one device through its public interface, and works it by lines on standard input.
 * Usage: probe switch|turntable|tracker NUMBER KEY=VALUE...
 * NUMBER is the count of loudspeakers, with relays from 1, or the table's angle. Each line gets "ok" and any
 * result, or "failed", the status and the message. */
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/system.h"
#include "rig/switch/switch.h"
#include "rig/tracker/tracker.h"
#include "rig/turntable/turntable.h"

static char line[256];
static Error error;

static bool next_line(void)
{
    return fgets(line, sizeof line, stdin) != NULL;
}

static bool ask(const char *request, Error *failure)
{
    printf("asked %s\n", request);
    return next_line() || FAIL(failure, "end of input");
}

static void tell(const char *text, const char *address)
{
    printf("told %s\n", address ? address : text);
}

/* So that no test meets a real network, NETWORKS tells how many interfaces have the loopback's address. */
int getifaddrs(struct ifaddrs **ifap)
{
    static struct sockaddr_in address = {.sin_family = AF_INET};
    static struct ifaddrs all[] = {{all + 1, "eth0", IFF_RUNNING, (struct sockaddr *)&address},
                                   {all + 2, "wlan0", IFF_RUNNING, (struct sockaddr *)&address},
                                   {all + 3, "lo", IFF_RUNNING | IFF_LOOPBACK, (struct sockaddr *)&address},
                                   {NULL, "docker0", IFF_UP, (struct sockaddr *)&address}};
    const char *count = getenv("NETWORKS");
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    *ifap = all + 2 - (count ? strtol(count, NULL, 10) : 0);
    return 0;
}

void freeifaddrs(struct ifaddrs *ifa)
{
    (void)ifa;
}

static void show_notice(void *context, NoticeKind kind, const char *text)
{
    (void)context;
    if (kind == NOTICE_WARNING)
        printf("warning %s\n", text);
}

static Host host = {.notice = show_notice};

static void on_signal(int number)
{
    (void)number;
    host.stop = true;
}

static bool report(bool done, const char *result)
{
    if (done)
        printf("ok %s\n", result);
    else
        printf("failed %d %s\n", error.kind, error.message);
    return done;
}

static bool configure(const Key *keys, void *section, char **settings)
{
    keys_set_defaults(keys, section);
    for (; *settings; settings++) {
        char *value = strchr(*settings, '=');
        *value++ = '\0';
        if (!key_assign(keys_find(keys, *settings), section, value, ".", &error))
            return report(false, "");
    }
    return true;
}

static void work_switch(size_t count, char **settings)
{
    OWNED Loudspeaker *rows = NEW(Loudspeaker, count);
    for (size_t i = 0; i < count; i++) {
        rows[i] = (Loudspeaker){.output = 1, .relay = (int)i + 1, .line = i + 2};
        snprintf(rows[i].name, sizeof rows[i].name, "L%zu", i + 1);
    }
    const Loudspeakers table = {count, rows};
    SwitchConfig config = {0};
    Switch *device = NULL;
    if (configure(switch_keys, &config, settings) &&
        (switch_open(&config, &table, (Operator){ask}, &device, &error) || report(false, ""))) {
        report(true, device->description);
        while (next_line()) {
            const long number = strtol(line, NULL, 10);
            const Loudspeaker *row = number ? &rows[number - 1] : NULL;
            const bool ahead = strstr(line, "ahead") != NULL;
            if (ahead)
                device->prepare(device, row);
            report(ahead || device->select(device, row, &error), "");
        }
        device->close(device);
    }
    keys_free(switch_keys, &config);
}

static void work_turntable(double angle_deg, char **settings)
{
    TurntableConfig config = {0};
    Turntable *device = NULL;
    if (configure(turntable_keys, &config, settings) &&
        (turntable_open(&config, angle_deg, (Operator){ask}, &device, &error) || report(false, ""))) {
        report(true, device->description);
        while (next_line())
            if (line[0] == '?')
                printf("ok %f\n", device->angle_deg);
            else if (line[0] == 'h')
                report(device->home(device, &error), "");
            else
                report(device->turn(device, strtod(line, NULL), &error), "");
        device->close(device);
    }
    keys_free(turntable_keys, &config);
}

static void work_tracker(char **settings)
{
    TrackerConfig config = {0};
    Tracker *device = NULL;
    if (configure(tracker_keys, &config, settings) &&
        (tracker_open(&config, (Operator){ask, tell}, &device, &error) || report(false, ""))) {
        report(true, device->description);
        for (Pose pose; next_line();) {
            if (line[0] == 'b') {
                device->begin(device);
                report(true, "");
            } else if (device->end(device, &pose, &error) || report(false, "")) {
                printf("ok %f %f %f %f %f\n", pose.mean.w, pose.mean.x, pose.mean.y, pose.mean.z,
                       pose.wander_deg);
            }
        }
        device->close(device);
    }
    keys_free(tracker_keys, &config);
}

int main(int count, char **words)
{
    if (count < 3)
        return 2;
    setvbuf(stdout, NULL, _IOLBF, 0);
    host.attended = !getenv("UNATTENDED");
    HOSTED_BY(&host);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
    if (!strcmp(words[1], "switch"))
        work_switch(strtoul(words[2], NULL, 10), words + 3);
    else if (!strcmp(words[1], "turntable"))
        work_turntable(strtod(words[2], NULL), words + 3);
    else
        work_tracker(words + 3);
    return 0;
}
