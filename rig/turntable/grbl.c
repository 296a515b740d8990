/* A stepper behind GRBL 1.1. Its `ok` means queued, so only a status report proves an arrival. */
#include "core/host.h"
#include "core/notice.h"
#include "core/system.h"
#include "rig/serial/pattern.h"
#include "rig/turntable/grbl_link.h"

#define WATCH_INTERVAL_S 0.5 /* between status requests during a move */
#define ARRIVED_DEG 0.5      /* it reports whole motor steps */
#define LISTING_S 0.5        /* the settings are some 400 bytes, even at 9600 baud */
#define SLOW_HOMING_S 60.0   /* homing has speeds of its own, and ends with a crawl */

enum { SETTING_HOMING_DIRECTIONS = 23, SETTING_X_MAX_RATE = 110, SETTING_X_ACCELERATION = 120 };

/* The lines of `init`. Those from the first $H on belong to homing, and are held back until it is wanted. */
typedef struct {
    Bytes setup, homing;
    Bytes stray; /* a line that would turn the table from a place that nobody knows */
} InitLines;

static bool read_init(const TurntableConfig *config, InitLines *init, Error *error)
{
    Bytes lines, text;
    *init = (InitLines){0};
    if (!pattern_expand("init", config->init, (const PatternField[]){{0}}, &lines, error))
        return false;
    bytes_append(&lines, "\n", 1);
    while (bytes_take_record(&lines, "\r\n", &text)) {
        const GrblEffect effect = grbl_effect(bytes_text(&text));
        Bytes *part = init->homing.count || effect == GRBL_HOMES ? &init->homing
                      : effect == GRBL_MOVES                     ? &init->stray
                                                                 : &init->setup;
        bytes_append(part, text.data, text.count);
        bytes_append(part, "\n", text.count > 0);
    }
    if (!init->homing.count && !isnan(config->home_deg))
        init->homing = bytes_format("$H\n");
    return true;
}

static bool check(const TurntableConfig *config, Error *error)
{
    InitLines init;
    if (!read_init(config, &init, error))
        return false;
    if (init.stray.count)
        WARN(
            "[turntable] init: %s is not sent, since it would turn the table from wherever it stands; put $H "
            "before it, or take it out",
            bytes_quoted(&init.stray).text);
    return true;
}

static bool homes(const TurntableConfig *config)
{
    InitLines init;
    Error told_elsewhere;
    return read_init(config, &init, &told_elsewhere) && init.homing.count;
}

static bool take_command(Bytes *lines, Bytes *command)
{
    if (!bytes_take_record(lines, "\n", command))
        return false;
    bytes_append(command, "\n", 1);
    return true;
}

static double angle_of(const Motor *motor, const GrblMessage *status)
{
    return (status->position - motor->offset) / motor_scale(motor->config);
}

static bool fail_in_state(const Motor *motor, const GrblMessage *status, Error *error)
{
    if (grbl_in_state(status, "Alarm"))
        return FAIL(error,
                    "GRBL on %s is locked by an alarm; switch the controller off, turn the table back to its "
                    "mark (and add {{option turntable-at 0}} to a {{option resume}}), and switch it on. One "
                    "that always starts locked needs `init = $X`, or `home` if it has a home switch",
                    motor->line->name);
    return FAIL(error,
                "GRBL on %s is in the state %s; release its stop or door switch, and switch it off and on",
                motor->line->name, status->state);
}

/* Tells the standing controller the table's angle. */
static bool declare_angle(Motor *motor, double angle_deg, Error *error)
{
    const double position = motor_scale(motor->config) * angle_deg + 0.0;
    const Bytes modes = bytes_format("G21 G90 G94\n"),
                here = bytes_format("G92 %c%.4f\n", grbl_axis_letter(motor->config->axis), position);
    GrblMessage status = {GRBL_OTHER};
    if (!grbl_execute(motor, &modes, error) || !grbl_execute(motor, &here, error) ||
        !grbl_read_status(motor, &status, error))
        return false;
    motor->offset = status.position - position;
    return true;
}

/* GRBL slows a move that is over the axis's highest rate, and does not tell. */
static void heed_max_rate(Motor *motor, const GrblMessage *setting)
{
    const TurntableConfig *config = motor->config;
    const double needed = ceil(60 * config->speed_deg_s * config->units_per_degree - 0.001);
    if (!(setting->value > 0) || setting->value / 60 / config->units_per_degree > 0.999 * config->speed_deg_s)
        return;
    motor->top_speed_deg_s = setting->value / 60 / config->units_per_degree;
    WARN("GRBL on %s allows only %.3g°/s ($%d=%g), so the table turns more slowly than the `speed` of %g°/s; "
         "set $%d=%.0f if the motor can do that, or lower `speed`",
         motor->line->name, motor->top_speed_deg_s, setting->code, setting->value, config->speed_deg_s,
         setting->code, needed);
}

static void heed_setting(Motor *motor, const GrblMessage *setting)
{
    const int axis = motor->config->axis;
    if (setting->code == SETTING_X_MAX_RATE + axis)
        heed_max_rate(motor, setting);
    if (setting->code == SETTING_HOMING_DIRECTIONS) {
        const bool falls = (long)setting->value & 1L << axis;
        motor->homing_sense = falls == (motor_scale(motor->config) < 0) ? 1 : -1;
    }
}

/* A controller that does not list them is driven all the same. */
static bool read_settings(Motor *motor, Error *error)
{
    const Bytes list_settings = bytes_format("$$\n");
    GrblMessage message = {GRBL_OTHER};
    if (!line_send(motor->line, &list_settings, error))
        return false;
    for (const double deadline_s = clock_now_s() + LISTING_S + motor->line->timeout_s;
         message.kind != GRBL_OK && clock_now_s() < deadline_s;) {
        if (!grbl_receive(motor, &message, error))
            return message.kind == GRBL_ERROR;
        if (message.kind == GRBL_SETTING)
            heed_setting(motor, &message);
    }
    return true;
}

static bool greet(Motor *motor, Error *error)
{
    InitLines init;
    GrblMessage status = {GRBL_OTHER};
    if (!read_init(motor->config, &init, error) || !grbl_make_contact(motor, &status, error))
        return false;
    motor->halted = false;
    for (Bytes command; take_command(&init.setup, &command);)
        if (!grbl_execute(motor, &command, error))
            return false;
    if (!grbl_in_state(&status, "Idle") && !grbl_read_status(motor, &status, error))
        return false;
    if (!grbl_in_state(&status, "Idle") && !(init.homing.count && grbl_in_state(&status, "Alarm")))
        return fail_in_state(motor, &status, error);
    return read_settings(motor, error) &&
           (init.homing.count || declare_angle(motor, motor->angle_deg, error));
}

/* A report has no checksum, so it takes two in a row to prove that the table is astray. */
static bool judge(const Motor *motor, const GrblMessage *status, double from_deg, double to_deg, int *doubts,
                  Error *error)
{
    const bool idle = grbl_in_state(status, "Idle");
    if (!idle && !grbl_in_state(status, "Run"))
        return fail_in_state(motor, status, error);
    const double angle_deg = angle_of(motor, status);
    const bool on_course =
        fabs(angle_deg - from_deg) + fabs(to_deg - angle_deg) <= fabs(to_deg - from_deg) + 2 * ARRIVED_DEG;
    *doubts = on_course && !idle ? 0 : *doubts + 1;
    return *doubts < 2 ||
           FAIL(error,
                "GRBL on %s is at %.1f° where it should %s %g°; check its power and cable, and that it "
                "reports millimetres ($13=0)",
                motor->line->name, angle_deg, from_deg == to_deg ? "stand at" : "go to", to_deg);
}

static bool await_arrival(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const double patience_s = motor_patience_s(motor, fabs(to_deg - from_deg)), start_s = clock_now_s();
    double interval_s = from_deg == to_deg ? GRBL_STATUS_INTERVAL_S : WATCH_INTERVAL_S, heard_s = start_s;
    for (int doubts = 0; clock_now_s() < start_s + patience_s + 2 * WATCH_INTERVAL_S;) {
        GrblMessage message;
        if (!grbl_request_status(motor, interval_s, error) || !grbl_receive(motor, &message, error))
            return false;
        if (message.kind == GRBL_OK) /* to the dwell behind the move */
            interval_s = GRBL_STATUS_INTERVAL_S;
        if (message.kind != GRBL_STATUS) {
            if (clock_now_s() > heard_s + LINE_ATTEMPTS * WATCH_INTERVAL_S + motor->line->timeout_s)
                return grbl_fail_without_status(motor, error);
            continue;
        }
        heard_s = clock_now_s();
        if (grbl_in_state(&message, "Idle") && fabs(angle_of(motor, &message) - to_deg) <= ARRIVED_DEG)
            return true;
        if (!judge(motor, &message, from_deg, to_deg, &doubts, error))
            return false;
    }
    return FAIL(error,
                "GRBL on %s did not reach %g° within %.1f s; lower `speed`, or raise the acceleration in $%d",
                motor->line->name, to_deg, patience_s, SETTING_X_ACCELERATION + motor->config->axis);
}

static Bytes move_command(const TurntableConfig *config, double to_deg, double speed_deg_s)
{
    return bytes_format("G1 %c%.4f F%.3f\n", grbl_axis_letter(config->axis),
                        motor_scale(config) * to_deg + 0.0, 60 * speed_deg_s * config->units_per_degree);
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const Bytes go = move_command(motor->config, to_deg, motor->config->speed_deg_s),
                dwell = bytes_format("G4 P0.01\n");

    /* After a restart that nobody saw, the target would be counted from the wrong place. */
    GrblMessage status = {GRBL_OTHER};
    if (!grbl_read_status(motor, &status, error))
        return false;
    const bool ready =
        grbl_in_state(&status, "Idle") && fabs(angle_of(motor, &status) - from_deg) <= ARRIVED_DEG;
    if (!ready && !await_arrival(motor, from_deg, from_deg, error))
        return false;

    bool accepted; /* the reports will show it, even where the `ok` is lost */
    return grbl_send_once(motor, &go, motor->line->timeout_s, &accepted, error) &&
           line_send(motor->line, &dwell, error) && await_arrival(motor, from_deg, to_deg, error);
}

/* Without a dwell between them, GRBL's planner joins moves along one line without braking. The goal is
 * absolute, so a repeat after a lost `ok` does no harm. */
static bool add_stretch(Motor *motor, double to_deg, double speed_deg_s, Error *error)
{
    const Bytes go = move_command(motor->config, to_deg, speed_deg_s);
    return grbl_execute(motor, &go, error);
}

static bool locate(Motor *motor, double from_deg, double to_deg, double *angle_deg, Error *error)
{
    int doubts = 0;
    do {
        GrblMessage status = {GRBL_OTHER};
        if (!grbl_read_status(motor, &status, error))
            return false;
        *angle_deg = angle_of(motor, &status);
        if (grbl_in_state(&status, "Idle") && fabs(*angle_deg - to_deg) <= ARRIVED_DEG) {
            motor->turning = false;
            return true;
        }
        if (!judge(motor, &status, from_deg, to_deg, &doubts, error))
            return false;
    } while (doubts);
    return true;
}

/* An alarm has stopped the motors and emptied the queue already. */
static bool stop(Motor *motor, Error *error)
{
    GrblMessage status = {GRBL_OTHER};
    if (motor->homing)
        return grbl_reset(motor, error);
    if (!motor->halted && !grbl_halt(motor, &status, error))
        return false;
    /* After a fault its count is not to be trusted. */
    if ((interrupt_requested() || motor->turning) && !motor->halted && !grbl_in_state(&status, "Alarm"))
        motor->angle_deg = angle_of(motor, &status);
    return true;
}

/* Homing seeks one way only. From beyond the switch it would go the whole way round, past the limits. */
static bool come_before_switch(Motor *motor, double from_deg, Error *error)
{
    const double home_deg = motor_home_deg(motor->config);
    const Bytes unlock = bytes_format("$X\n");
    return !(motor->homing_sense * (from_deg - home_deg) > ARRIVED_DEG) ||
           (grbl_execute(motor, &unlock, error) && declare_angle(motor, from_deg, error) &&
            move(motor, from_deg, home_deg, error));
}

static bool await_rest(Motor *motor, double deadline_s, Error *error)
{
    GrblMessage status = {GRBL_OTHER};
    do {
        if (!grbl_read_status(motor, &status, error))
            return false;
    } while ((grbl_in_state(&status, "Run") || grbl_in_state(&status, "Jog")) && clock_now_s() < deadline_s);
    return grbl_in_state(&status, "Idle") || fail_in_state(motor, &status, error);
}

/* GRBL answers $H when it is home, and is deaf until then. A repeat would wait in its queue. */
static bool run_homing_line(Motor *motor, const Bytes *command, Error *error)
{
    const TurntableConfig *config = motor->config;
    const GrblEffect effect = grbl_effect(bytes_text(command));
    const double patience_s = motor_patience_s(motor, config->max_deg - config->min_deg) + SLOW_HOMING_S;
    if (effect == GRBL_STANDS)
        return grbl_execute(motor, command, error);
    bool accepted = false;
    motor->homing = effect == GRBL_HOMES;
    if (!grbl_send_once(motor, command, patience_s, &accepted, error))
        return false;
    if (!accepted)
        return FAIL(error, "GRBL on %s did not finish %s within %.0f s; check the home switch, or raise $25",
                    motor->line->name, bytes_quoted(command).text, patience_s);
    motor->homing = false;
    return effect == GRBL_HOMES || await_rest(motor, clock_now_s() + patience_s, error);
}

static bool home(Motor *motor, double from_deg, Error *error)
{
    InitLines init;
    bool done = read_init(motor->config, &init, error) && come_before_switch(motor, from_deg, error);
    for (Bytes command; done && take_command(&init.homing, &command);)
        done = run_homing_line(motor, &command, error);
    return done && declare_angle(motor, motor_home_deg(motor->config), error);
}

const MotorDriver motor_grbl = {
    "grbl", 115200, check, greet, move, stop, homes, home, .add_stretch = add_stretch, .locate = locate};
