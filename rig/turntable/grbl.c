/* A stepper behind GRBL 1.1. Its `ok` means queued, so only a status report proves an arrival. */
#include <math.h>
#include <string.h>

#include "core/system.h"
#include "rig/serial/pattern.h"
#include "rig/turntable/grbl_message.h"
#include "rig/turntable/motor.h"
#include "rig/wait.h"

#define STATUS_INTERVAL_S 0.2 /* the makers ask for five requests a second at most */
#define WATCH_INTERVAL_S 0.5  /* during a move */
#define ARRIVED_DEG 0.5       /* it reports whole motor steps */

static const Bytes status_request = {1, "?"}, feed_hold = {1, "!"}, soft_reset = {1, "\x18"};

/* Waits a moment for the next line, which is GRBL_OTHER where none came. */
static bool receive(Motor *motor, GrblMessage *message, Error *error)
{
    Bytes text = {0};
    if (!bytes_take_record(&motor->unread, "\n", &text)) {
        if (!motor->line->read(motor->line, 0.01, &motor->unread, error))
            return false;
        bytes_take_record(&motor->unread, "\n", &text);
    }
    *message = grbl_parse(bytes_text(&text), motor->config->axis);
    return true;
}

/* Likewise, but fails on anything that makes the position doubtful, and on an interrupt. */
static bool receive_sound(Motor *motor, GrblMessage *message, Error *error)
{
    const char *port = motor->line->name;
    if (!not_interrupted(error) || !receive(motor, message, error))
        return false;
    if (message->kind == GRBL_ALARM)
        return FAIL(error, "GRBL on %s raised alarm %d (%s); free the table and reset the controller", port,
                    message->code, grbl_alarm_text(message->code));
    if (message->kind == GRBL_ERROR)
        return FAIL(error, "GRBL on %s refused a command with error %d: %s", port, message->code,
                    grbl_error_text(message->code));
    return message->kind != GRBL_BANNER ||
           FAIL(error, "GRBL on %s restarted and lost its position; check its power supply", port);
}

static bool request_status(Motor *motor, double interval_s, Error *error)
{
    if (clock_now_s() < motor->asked_s + interval_s)
        return true;
    motor->asked_s = clock_now_s();
    return line_send(motor->line, &status_request, error);
}

typedef bool (*Receiver)(Motor *motor, GrblMessage *message, Error *error);

static bool read_status(Motor *motor, Receiver next, GrblMessage *status, Error *error)
{
    const double start_s = clock_now_s();
    while (clock_now_s() < start_s + LINE_ATTEMPTS * STATUS_INTERVAL_S + motor->line->timeout_s) {
        if (!next(motor, status, error))
            return false;
        if (status->kind == GRBL_STATUS && motor->asked_s >= start_s)
            return true;
        if (status->kind == GRBL_OTHER && !request_status(motor, STATUS_INTERVAL_S, error))
            return false;
    }
    return line_fail_unanswered(motor->line, &status_request, &motor->unread, error);
}

/* Every line that we send is safe to repeat. */
static bool execute(Motor *motor, const Bytes *command, Error *error)
{
    for (int attempt = 0; attempt < LINE_ATTEMPTS; attempt++) {
        if (!line_send(motor->line, command, error))
            return false;
        for (const double deadline_s = clock_now_s() + motor->line->timeout_s; clock_now_s() < deadline_s;) {
            GrblMessage message;
            if (!receive_sound(motor, &message, error))
                return false;
            if (message.kind == GRBL_OK)
                return true;
        }
    }
    return line_fail_unanswered(motor->line, command, &motor->unread, error);
}

static bool in_state(const GrblMessage *status, const char *state)
{
    return !strncmp(status->state, state, strlen(state));
}

static double angle_of(const Motor *motor, const GrblMessage *status)
{
    return (status->position - motor->offset) / motor_scale(motor->config);
}

static bool fail_in_state(const Motor *motor, const GrblMessage *status, Error *error)
{
    if (in_state(status, "Alarm"))
        return FAIL(
            error,
            "GRBL on %s is locked by an alarm; free the table and reset the controller. One that always "
            "starts locked needs `init = $X`",
            motor->line->name);
    return FAIL(error, "GRBL on %s is in the state %s; release its stop or door switch, and reset it",
                motor->line->name, status->state);
}

static bool hold(Motor *motor, GrblMessage *status, Error *error)
{
    if (!line_send(motor->line, &feed_hold, error))
        return false;
    const double deadline_s = clock_now_s() + motor_patience_s(motor->config, 0);
    while (read_status(motor, receive, status, error)) {
        if (!in_state(status, "Run") && !in_state(status, "Jog") && !in_state(status, "Hold:1"))
            return true;
        if (clock_now_s() > deadline_s)
            return FAIL(error, "GRBL on %s ignores the feed hold", motor->line->name);
        if (!line_send(motor->line, &feed_hold, error))
            return false;
    }
    return false;
}

/* Some boards print no banner, and some do not restart. */
static bool await_banner(Motor *motor, double wait_s, Error *error)
{
    GrblMessage message = {GRBL_OTHER};
    for (const double deadline_s = clock_now_s() + wait_s;
         message.kind != GRBL_BANNER && clock_now_s() < deadline_s;)
        if (!not_interrupted(error) || !receive(motor, &message, error))
            return false;
    return true;
}

static bool expand_init(const TurntableConfig *config, Bytes *lines, Error *error)
{
    return pattern_expand("init", config->init, (const PatternField[]){{0}}, lines, error);
}

static bool check(const TurntableConfig *config, Error *error)
{
    Bytes lines;
    return expand_init(config, &lines, error);
}

static bool send_init(Motor *motor, Error *error)
{
    Bytes lines, text;
    if (!expand_init(motor->config, &lines, error))
        return false;
    bytes_append(&lines, "\n", 1);
    while (bytes_take_record(&lines, "\r\n", &text)) {
        const Bytes command = bytes_format("%s\n", bytes_text(&text));
        if (text.count && !execute(motor, &command, error))
            return false;
    }
    return true;
}

static char axis_letter(const Motor *motor)
{
    return "XYZABC"[motor->config->axis];
}

static bool greet(Motor *motor, Error *error)
{
    GrblMessage status = {GRBL_OTHER};
    if (!await_banner(motor, motor->startup_s, error) || !read_status(motor, receive, &status, error))
        return false;

    /* An earlier run may have left a move on hold. A reset drops it, where resuming would finish it. */
    if ((in_state(&status, "Hold") || in_state(&status, "Run") || in_state(&status, "Jog")) &&
        (!hold(motor, &status, error) || !line_send(motor->line, &soft_reset, error) ||
         !await_banner(motor, motor->line->timeout_s, error)))
        return false;
    if (!send_init(motor, error) ||
        (!in_state(&status, "Idle") && !read_status(motor, receive_sound, &status, error)))
        return false;
    if (!in_state(&status, "Idle"))
        return fail_in_state(motor, &status, error);

    const double position = motor_scale(motor->config) * motor->angle_deg + 0.0;
    const Bytes modes = bytes_format("G21 G90 G94\n"),
                here = bytes_format("G92 %c%.4f\n", axis_letter(motor), position);
    if (!execute(motor, &modes, error) || !execute(motor, &here, error) ||
        !read_status(motor, receive_sound, &status, error))
        return false;
    motor->offset = status.position - position;
    return true;
}

/* A report has no checksum, so it takes two in a row to prove that the table is astray. */
static bool judge(const Motor *motor, const GrblMessage *status, double from_deg, double to_deg, int *doubts,
                  Error *error)
{
    const bool idle = in_state(status, "Idle");
    if (!idle && !in_state(status, "Run"))
        return fail_in_state(motor, status, error);
    const double angle_deg = angle_of(motor, status);
    const bool on_course =
        fabs(angle_deg - from_deg) + fabs(to_deg - angle_deg) <= fabs(to_deg - from_deg) + 2 * ARRIVED_DEG;
    *doubts = on_course && !idle ? 0 : *doubts + 1;
    return *doubts < 2 ||
           FAIL(error,
                "GRBL on %s is at %.1f° where it should %s %g°; check its power, and that it reports "
                "millimetres ($13=0)",
                motor->line->name, angle_deg, from_deg == to_deg ? "stand at" : "go to", to_deg);
}

static bool await_arrival(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const double patience_s = motor_patience_s(motor->config, fabs(to_deg - from_deg)),
                 start_s = clock_now_s();
    double interval_s = from_deg == to_deg ? STATUS_INTERVAL_S : WATCH_INTERVAL_S, heard_s = start_s;
    for (int doubts = 0; clock_now_s() < start_s + patience_s + 2 * WATCH_INTERVAL_S;) {
        GrblMessage message;
        if (!request_status(motor, interval_s, error) || !receive_sound(motor, &message, error))
            return false;
        if (message.kind == GRBL_OK) /* to the dwell behind the move */
            interval_s = STATUS_INTERVAL_S;
        if (message.kind != GRBL_STATUS) {
            if (clock_now_s() > heard_s + LINE_ATTEMPTS * WATCH_INTERVAL_S + motor->line->timeout_s)
                return line_fail_unanswered(motor->line, &status_request, &motor->unread, error);
            continue;
        }
        heard_s = clock_now_s();
        if (in_state(&message, "Idle") && fabs(angle_of(motor, &message) - to_deg) <= ARRIVED_DEG)
            return true;
        if (!judge(motor, &message, from_deg, to_deg, &doubts, error))
            return false;
    }
    return FAIL(error,
                "GRBL on %s did not reach %g° within %.1f s; lower `speed` to what the controller allows",
                motor->line->name, to_deg, patience_s);
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const TurntableConfig *config = motor->config;
    const Bytes go = bytes_format("G1 %c%.4f F%.3f\n", axis_letter(motor), motor_scale(config) * to_deg + 0.0,
                                  60 * config->speed_deg_s * config->units_per_degree),
                dwell = bytes_format("G4 P0.01\n");

    /* After a restart that nobody saw, the target would be counted from the wrong place. */
    GrblMessage status = {GRBL_OTHER};
    if (!read_status(motor, receive_sound, &status, error))
        return false;
    const bool ready = in_state(&status, "Idle") && fabs(angle_of(motor, &status) - from_deg) <= ARRIVED_DEG;
    if (!ready && !await_arrival(motor, from_deg, from_deg, error))
        return false;
    return execute(motor, &go, error) && line_send(motor->line, &dwell, error) &&
           await_arrival(motor, from_deg, to_deg, error);
}

static bool stop(Motor *motor, Error *error)
{
    GrblMessage status = {GRBL_OTHER};
    if (!hold(motor, &status, error))
        return false;
    if (interrupt_requested() &&
        !in_state(&status, "Alarm")) /* after a fault its count is not to be trusted */
        motor->angle_deg = angle_of(motor, &status);
    return true;
}

const MotorDriver motor_grbl = {"grbl", 115200, check, greet, move, stop};
