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
#define TIMEOUT_S 1.0
#define MOST_LAG_S 0.1 /* of the last reading, where they come with their own times */

static const SensorDriver *const drivers[] = {&sensor_serial,     &sensor_osc,           &sensor_opentrack,
                                              &sensor_supperware, &sensor_mrheadtracker, &sensor_phone};

typedef struct {
    size_t count;
    Rotation first, sum;
    double wander_deg, begun_s, latest_s;
    bool timed, of_phone;  /* as the sensor described the last */
    char passed_over[224]; /* the last thing of no use that came after the last reading */
} Readings;

typedef struct {
    Tracker base;
    const SensorDriver *driver;
    TrackerConfig config;     /* with the driver's own values where none was given */
    ReadingLayout layouts[2]; /* by Sensor.of_phone */
    Sensor sensor;
    Host *host;
    GThread *thread;
    atomic_bool closing, broken;
    Error failure; /* valid once broken */
    GMutex lock;
    Readings readings; /* under the lock */
} Follower;

static void add_reading(Readings *readings, const Sensor *sensor, Rotation now)
{
    const bool timed = sensor->read_s != 0;
    if (timed && sensor->read_s < readings->begun_s)
        return;
    if (!readings->count++)
        readings->first = now;

    /* A quaternion and its negative are the same orientation. */
    const Rotation first = readings->first, sum = readings->sum;
    const double sign = first.w * now.w + first.x * now.x + first.y * now.y + first.z * now.z < 0 ? -1 : 1;
    readings->sum =
        (Rotation){sum.w + sign * now.w, sum.x + sign * now.x, sum.y + sign * now.y, sum.z + sign * now.z};
    readings->wander_deg = fmax(readings->wander_deg, rotation_angle_deg(first, now));
    readings->latest_s = timed ? sensor->read_s : clock_now_s();
    readings->timed = timed;
    readings->of_phone = sensor->of_phone;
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
    if (!reading_convert(&self->layouts[sensor->of_phone], numbers, count, &rotation))
        return false;
    g_mutex_lock(&self->lock);
    add_reading(&self->readings, sensor, rotation);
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
    self->sensor.in_use = true;
    g_mutex_lock(&self->lock);
    self->readings = (Readings){.begun_s = clock_now_s()};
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

/* Readings that the network holds up are waited for, since the head may have moved in them. */
static bool await_readings(Follower *self, double wait_s, Readings *readings, Error *error)
{
    const double asked_s = clock_now_s();
    for (;;) {
        if (self->broken)
            return FAIL(error, "the head tracker: %s", self->failure.message);
        g_mutex_lock(&self->lock);
        *readings = self->readings;
        g_mutex_unlock(&self->lock);
        const double now_s = clock_now_s(), lag_s = asked_s - readings->latest_s;
        if (readings->count && lag_s <= (readings->timed ? MOST_LAG_S : self->config.line.timeout_s))
            return true;
        if ((readings->count && !readings->timed) || now_s > asked_s + wait_s)
            return fail_without_readings(self, readings, wait_s, error);
        if (!wait_until(now_s + 0.002, error))
            return false;
    }
}

static bool end(Tracker *base, Pose *pose, Error *error)
{
    Follower *self = (Follower *)base;
    Readings readings;
    if (!await_readings(self, self->config.line.timeout_s, &readings, error))
        return false;
    *pose = (Pose){mounting_apply(&base->mounting, rotation_normalised(readings.sum)), readings.wander_deg};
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

StringList tracker_drivers(void)
{
    return driver_names(name_at, COUNT_OF(drivers));
}

static bool read_section(const TrackerConfig *config, Follower *self, Error *error)
{
    size_t row;
    if (!driver_find(config->driver, name_at, COUNT_OF(drivers), &row, error) ||
        (drivers[row]->check && !drivers[row]->check(config, error)))
        return false;
    const SensorDriver *driver = self->driver = drivers[row];
    self->config = *config;
    if (isnan(config->line.startup_s))
        self->config.line.startup_s = driver->startup_s > 0 ? driver->startup_s : STARTUP_S;
    if (isnan(config->line.timeout_s))
        self->config.line.timeout_s = driver->timeout_s > 0 ? driver->timeout_s : TIMEOUT_S;
    for (size_t i = 0; i < COUNT_OF(self->layouts); i++) {
        if (!reading_layout(config, i, &self->layouts[i], error))
            return false;
        if (driver->own_format)
            self->layouts[i].format = *driver->own_format;
    }
    return true;
}

bool tracker_check(const TrackerConfig *config, Error *error)
{
    return read_section(config, &(Follower){0}, error) || FAIL_AT(error, "[tracker]");
}

bool tracker_open(const TrackerConfig *config, Operator person, Tracker **result, Error *error)
{
    Follower *self = NEW(Follower, 1);
    *self = (Follower){{begin, end, close_tracker}, .sensor = {&self->config, deliver, pass_over, person}};
    g_mutex_init(&self->lock);
    const bool valid = read_section(config, self, error);
    if (!valid || !self->driver->open(&self->sensor, error)) {
        g_mutex_clear(&self->lock);
        free(self);
        return FAIL_AT(error, valid ? "the head tracker" : "[tracker]");
    }
    self->host = host_current();
    self->thread = g_thread_try_new(NULL, follow, self, NULL);
    if (!self->thread) {
        release(self);
        return FAIL(error, "cannot start a thread for the head tracker; close other programs");
    }
    Readings readings;
    if (!await_readings(self, self->config.line.startup_s + self->config.line.timeout_s, &readings, error)) {
        close_tracker(&self->base);
        return false;
    }
    if (self->driver->greeting)
        person.tell(self->driver->greeting, NULL);
    snprintf(self->base.description, sizeof self->base.description, "%s on %s", self->driver->name,
             self->sensor.place);
    self->base.order_is_open = tracker_order_is_open(config) && !readings.of_phone;
    *result = &self->base;
    return true;
}
