#include "rig/turntable/turntable.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/system.h"
#include "rig/driver_name.h"
#include "rig/serial/port.h"
#include "rig/turntable/motor.h"
#include "rig/wait.h"

#define SAME_ANGLE_DEG 1e-6
#define RESTART_S 2.0 /* opening its port restarts an Arduino */

static const MotorDriver *const drivers[] = {&motor_grbl, &motor_et250, &motor_template, &motor_manual};

typedef struct {
    Turntable base;
    const MotorDriver *driver;
    Motor motor;
    double stretch_from_deg, stretch_due_s; /* where it was last seen on its way; when that must have ended */
} Table;

static bool stop_after_failure(Table *self, const char *place, Error *error)
{
    Error stopping;
    if (self->driver->stop && !self->driver->stop(&self->motor, &stopping))
        WARN("the turntable may still be moving, so stop it by hand: %s", stopping.message);
    return interrupt_requested() ? false : FAIL_AT(error, "%s", place);
}

static bool move_or_stop(Table *self, double angle_deg, Error *error)
{
    Motor *motor = &self->motor;
    motor->angle_deg = NAN;
    const bool arrived = self->driver->move(motor, self->base.angle_deg, angle_deg, error);
    if (arrived)
        motor->angle_deg = angle_deg;
    else
        stop_after_failure(self, "the turntable", error);
    self->base.angle_deg = motor->angle_deg;
    return arrived;
}

static bool find_home(Table *self, Error *error)
{
    Motor *motor = &self->motor;
    const double from_deg = self->base.angle_deg;
    if (!not_interrupted(error))
        return false;
    self->base.home = NULL;
    self->base.angle_deg = motor->angle_deg = NAN;
    if (!self->driver->home(motor, from_deg, error))
        return stop_after_failure(self, "the turntable, while homing", error);
    self->base.angle_deg = motor->angle_deg = motor_home_deg(motor->config);
    return wait_until(clock_now_s() + motor->config->settle_s, error);
}

static bool check_limits(const TurntableConfig *config, double angle_deg, Error *error)
{
    return (angle_deg >= config->min_deg - SAME_ANGLE_DEG && angle_deg <= config->max_deg + SAME_ANGLE_DEG) ||
           REFUSE(error, "the turntable may not go to %g°, since its `min` and `max` are %g° and %g°",
                  angle_deg, config->min_deg, config->max_deg);
}

static bool end_stretch(Table *self, Error *error)
{
    self->motor.angle_deg = NAN;
    stop_after_failure(self, "the turntable", error);
    self->motor.turning = false;
    self->base.angle_deg = self->motor.angle_deg;
    return false;
}

static bool fail_in_stretch(Table *self, Error *error)
{
    self->motor.turning = false;
    return end_stretch(self, error);
}

static bool add_stretch(Turntable *base, double to_deg, double speed_deg_s, Error *error)
{
    Table *self = (Table *)base;
    Motor *motor = &self->motor;
    if (!check_limits(motor->config, to_deg, error) || !not_interrupted(error))
        return false;
    if (!motor->turning)
        self->stretch_from_deg = base->angle_deg;
    self->stretch_due_s =
        clock_now_s() +
        2 * fabs(to_deg - self->stretch_from_deg) / fmin(speed_deg_s, motor->top_speed_deg_s) +
        motor_patience_s(motor, 0);
    motor->turning = true;
    motor->angle_deg = base->angle_deg = to_deg;
    return self->driver->add_stretch(motor, to_deg, speed_deg_s, error) || fail_in_stretch(self, error);
}

static bool locate(Turntable *base, double *angle_deg, Error *error)
{
    Table *self = (Table *)base;
    Motor *motor = &self->motor;
    if (motor->turning &&
        !self->driver->locate(motor, self->stretch_from_deg, base->angle_deg, angle_deg, error))
        return fail_in_stretch(self, error);
    if (!motor->turning)
        *angle_deg = base->angle_deg;
    self->stretch_from_deg = *angle_deg;
    if (!motor->turning || clock_now_s() < self->stretch_due_s)
        return true;
    error_set(
        error, ERROR_FAILED,
        "it is still at %.1f°, long after it should have passed %.1f°; check its motor, and the highest "
        "speed that its controller allows",
        *angle_deg, base->angle_deg);
    return fail_in_stretch(self, error);
}

static void halt(Turntable *base)
{
    Error unused = {ERROR_NONE};
    if (((Table *)base)->motor.turning)
        end_stretch((Table *)base, &unused);
}

static bool finish_stretch(Table *self, Error *error)
{
    for (double angle_deg; self->motor.turning;)
        if (!locate(&self->base, &angle_deg, error))
            return false;
    return true;
}

static bool turn(Turntable *base, double angle_deg, Error *error)
{
    Table *self = (Table *)base;
    const TurntableConfig *config = self->motor.config;
    if (!check_limits(config, angle_deg, error) || !finish_stretch(self, error))
        return false;
    if (base->home && !find_home(self, error))
        return false;
    if (fabs(angle_deg - base->angle_deg) < SAME_ANGLE_DEG)
        return true;
    if (isnan(base->angle_deg) && self->motor.line)
        return FAIL(error, "the turntable's angle is not known; turn it back to its start, and run again");
    return not_interrupted(error) && move_or_stop(self, angle_deg, error) &&
           wait_until(clock_now_s() + config->settle_s, error);
}

static bool home(Turntable *base, Error *error)
{
    return turn(base, 0, error);
}

static void close_table(Turntable *base)
{
    Table *self = (Table *)base;
    halt(base);
    if (self->motor.line)
        self->motor.line->close(self->motor.line);
    free(self);
}

static const char *name_at(size_t row)
{
    return drivers[row]->name;
}

StringList turntable_drivers(void)
{
    return driver_names(name_at, COUNT_OF(drivers));
}

static bool read_section(const TurntableConfig *config, const MotorDriver **driver, Error *error)
{
    size_t row;
    if (!driver_find(config->driver, name_at, COUNT_OF(drivers), &row, error))
        return FAIL_AT(error, "[turntable]");
    *driver = drivers[row];
    if ((*driver)->baud && !config->port)
        return REFUSE(error, "[turntable]: the %s driver needs a `port`; {{command devices}} lists them",
                      name_at(row));
    if (config->continuous && !(*driver)->add_stretch)
        return REFUSE(
            error,
            "[turntable]: the %s driver cannot turn at a chosen speed and tell its angle meanwhile; leave "
            "out `continuous`, or record a turn yourself and use {{command import --poses}}",
            name_at(row));
    if (config->home_deg < config->min_deg || config->home_deg > config->max_deg)
        return REFUSE(
            error, "[turntable]: `home` is %g°, outside `min` and `max` (%g° and %g°); correct one of them",
            config->home_deg, config->min_deg, config->max_deg);
    return !(*driver)->check || (*driver)->check(config, error) || FAIL_AT(error, "[turntable]");
}

bool turntable_check(const TurntableConfig *config, Error *error)
{
    const MotorDriver *driver;
    return read_section(config, &driver, error);
}

bool turntable_homes(const TurntableConfig *config)
{
    const MotorDriver *driver;
    Error told_elsewhere;
    return config->driver && read_section(config, &driver, &told_elsewhere) && driver->homes &&
           driver->homes(config);
}

bool turntable_open(const TurntableConfig *config, double angle_deg, Operator person, Turntable **result,
                    Error *error)
{
    const MotorDriver *driver;
    if (!read_section(config, &driver, error))
        return false;
    Table *self = NEW(Table, 1);
    const double startup_s = isnan(config->line.startup_s) ? RESTART_S : config->line.startup_s;
    *self = (Table){{turn, close_table, angle_deg},
                    driver,
                    {config, person, NULL, angle_deg, startup_s, config->speed_deg_s}};
    if ((driver->baud && !port_open(config->port, &config->line, driver->baud, &self->motor.line, error)) ||
        (driver->greet && !driver->greet(&self->motor, error))) {
        close_table(&self->base);
        return FAIL_AT(error, "the turntable");
    }
    self->base.home = turntable_homes(config) ? home : NULL;
    self->base.add_stretch = add_stretch;
    self->base.locate = locate;
    self->base.halt = halt;
    self->base.unheard = self->motor.unheard;
    const Line *line = self->motor.line;
    snprintf(self->base.description, sizeof self->base.description, "%s%s%s%s", driver->name,
             line ? " on " : ": the operator is asked", line ? line->name : "",
             self->base.home ? ", homed before it turns" : "");
    *result = &self->base;
    return true;
}
