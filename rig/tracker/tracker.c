#include "rig/tracker/tracker.h"

#include <glib.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/sphere/rotation.h"
#include "core/system.h"
#include "rig/driver_name.h"
#include "rig/tracker/reading.h"
#include "rig/tracker/sensor.h"
#include "rig/wait.h"

#define STARTUP_S 5.0 /* a sensor board restarts when its port is opened */

static const SensorDriver *const drivers[] = {&sensor_serial, &sensor_osc, &sensor_opentrack,
                                              &sensor_supperware, &sensor_mrheadtracker};

typedef struct {
    size_t count;
    Rotation first, sum;
    double wander_deg, latest_s;
    char passed_over[224]; /* the last thing of no use that came after the last reading */
} Readings;

typedef struct {
    Tracker base;
    const SensorDriver *driver;
    ReadingLayout layout;
    Sensor sensor;
    Host *host;
    GThread *thread;
    atomic_bool closing, broken;
    Error failure; /* valid once broken */
    GMutex lock;
    Readings readings; /* under the lock */
} Follower;

static void add_reading(Readings *readings, Rotation now)
{
    if (!readings->count++)
        readings->first = now;

    /* A quaternion and its negative are the same orientation. */
    const Rotation first = readings->first, sum = readings->sum;
    const double sign = first.w * now.w + first.x * now.x + first.y * now.y + first.z * now.z < 0 ? -1 : 1;
    readings->sum =
        (Rotation){sum.w + sign * now.w, sum.x + sign * now.x, sum.y + sign * now.y, sum.z + sign * now.z};
    readings->wander_deg = fmax(readings->wander_deg, rotation_angle_deg(first, now));
    readings->latest_s = clock_now_s();
    readings->passed_over[0] = '\0';
}

static Follower *owner_of(Sensor *sensor)
{
    return (Follower *)((char *)sensor - offsetof(Follower, sensor));
}

static void pass_over(Sensor *sensor, const char *description)
{
    Follower *self = owner_of(sensor);
    g_mutex_lock(&self->lock);
    snprintf(self->readings.passed_over, sizeof self->readings.passed_over, "%s", description);
    g_mutex_unlock(&self->lock);
}

static bool deliver(Sensor *sensor, const double *numbers, size_t count)
{
    Follower *self = owner_of(sensor);
    Rotation rotation;
    if (!reading_convert(&self->layout, numbers, count, &rotation))
        return false;
    g_mutex_lock(&self->lock);
    add_reading(&self->readings, rotation);
    g_mutex_unlock(&self->lock);
    return true;
}

static void *follow(void *argument)
{
    Follower *self = argument;
    HOSTED_BY(self->host);
    while (!self->closing && !self->broken)
        self->broken = !self->driver->listen(&self->sensor, 0.05, &self->failure);
    return NULL;
}

static void begin(Tracker *base)
{
    Follower *self = (Follower *)base;
    g_mutex_lock(&self->lock);
    self->readings = (Readings){0};
    g_mutex_unlock(&self->lock);
}

static bool fail_without_readings(const Follower *self, const Readings *readings, double wait_s, Error *error)
{
    if (*readings->passed_over)
        return FAIL(error, "the head tracker on %s sends %s, but no usable orientation within %g s; %s",
                    self->sensor.place, readings->passed_over, wait_s, self->driver->cure_for_nonsense);
    return FAIL(error, "the head tracker on %s is silent: no orientation for %g s; %s", self->sensor.place,
                wait_s, self->driver->cure_for_silence);
}

static bool await_readings(Follower *self, double wait_s, Readings *readings, Error *error)
{
    const double deadline_s = clock_now_s() + wait_s, timeout_s = self->sensor.config->line.timeout_s;
    for (bool first_look = true;; first_look = false) {
        if (self->broken)
            return FAIL(error, "the head tracker: %s", self->failure.message);
        g_mutex_lock(&self->lock);
        *readings = self->readings;
        g_mutex_unlock(&self->lock);
        const double now_s = clock_now_s();
        if (readings->count && (!first_look || now_s - readings->latest_s <= timeout_s))
            return true;
        if (readings->count || now_s > deadline_s)
            return fail_without_readings(self, readings, wait_s, error);
        if (!wait_until(now_s + 0.002, error))
            return false;
    }
}

static bool end(Tracker *base, Pose *pose, Error *error)
{
    Follower *self = (Follower *)base;
    Readings readings;
    if (!await_readings(self, self->sensor.config->line.timeout_s, &readings, error))
        return false;
    *pose = (Pose){rotation_normalised(readings.sum), readings.wander_deg};
    return true;
}

static void release(Follower *self)
{
    self->driver->close(&self->sensor);
    g_mutex_clear(&self->lock);
    free(self);
}

static void close_tracker(Tracker *base)
{
    Follower *self = (Follower *)base;
    self->closing = true;
    g_thread_join(self->thread);
    release(self);
}

static const char *name_at(size_t row)
{
    return drivers[row]->name;
}

static bool read_section(const TrackerConfig *config, size_t *row, ReadingLayout *layout, Error *error)
{
    if (!driver_find(config->driver, name_at, COUNT_OF(drivers), row, error) ||
        (drivers[*row]->check && !drivers[*row]->check(config, error)) ||
        !reading_layout(config, layout, error))
        return FAIL_AT(error, "[tracker]");
    if (drivers[*row]->own_format)
        layout->format = *drivers[*row]->own_format;
    return true;
}

bool tracker_check(const TrackerConfig *config, Error *error)
{
    size_t row;
    ReadingLayout layout;
    return read_section(config, &row, &layout, error);
}

bool tracker_open(const TrackerConfig *config, Tracker **result, Error *error)
{
    size_t row;
    ReadingLayout layout;
    if (!read_section(config, &row, &layout, error))
        return false;
    Follower *self = NEW(Follower, 1);
    *self = (Follower){{begin, end, close_tracker}, drivers[row], layout, {config, deliver, pass_over}};
    if (!self->driver->open(&self->sensor, error)) {
        free(self);
        return FAIL_AT(error, "the head tracker");
    }
    g_mutex_init(&self->lock);
    self->host = host_current();
    self->thread = g_thread_try_new(NULL, follow, self, NULL);
    if (!self->thread) {
        release(self);
        return FAIL(error, "cannot start a thread for the head tracker; close other programs");
    }
    Readings readings;
    const double startup_s = isnan(config->line.startup_s) ? STARTUP_S : config->line.startup_s;
    if (!await_readings(self, startup_s + config->line.timeout_s, &readings, error)) {
        close_tracker(&self->base);
        return false;
    }
    snprintf(self->base.description, sizeof self->base.description, "%s on %s", name_at(row),
             self->sensor.place);
    *result = &self->base;
    return true;
}
