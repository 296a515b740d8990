#include "rig/turntable/grbl_link.h"

#include <string.h>

#include "core/system.h"
#include "rig/wait.h"

static const Bytes status_request = {1, "?"}, feed_hold = {1, "!"}, soft_reset = {1, "\x18"};

typedef bool (*Receiver)(Motor *motor, GrblMessage *message, Error *error);

/* Takes any news calmly. A line that means nothing is kept for the message that may follow. */
static bool listen_to(Motor *motor, GrblMessage *message, Error *error)
{
    Bytes text = {0};
    if (!bytes_take_record(&motor->unread, "\n", &text)) {
        if (!motor->line->read(motor->line, 0.01, &motor->unread, error))
            return false;
        bytes_take_record(&motor->unread, "\n", &text);
    }
    *message = grbl_parse(bytes_text(&text), motor->config->axis);
    if (text.count)
        motor->strange = message->kind == GRBL_OTHER && text.data[0] != '[' ? text : (Bytes){0};
    motor->halted = motor->halted || message->kind == GRBL_ALARM;
    return true;
}

bool grbl_receive(Motor *motor, GrblMessage *message, Error *error)
{
    const char *port = motor->line->name;
    if (!not_interrupted(error) || !listen_to(motor, message, error))
        return false;
    if (message->kind == GRBL_ALARM)
        return FAIL(
            error,
            "GRBL on %s stopped with alarm %d (%s); switch the controller off, turn the table back to "
            "its mark, and switch it on",
            port, message->code, grbl_alarm_text(message->code));
    if (message->kind == GRBL_ERROR)
        return FAIL(error, "GRBL on %s refused a command with error %d: %s", port, message->code,
                    grbl_error_text(message->code));
    return message->kind != GRBL_BANNER ||
           FAIL(error, "GRBL on %s restarted and lost its position; check its power supply", port);
}

bool grbl_request_status(Motor *motor, double interval_s, Error *error)
{
    if (clock_now_s() < motor->asked_s + interval_s)
        return true;
    motor->asked_s = clock_now_s();
    return line_send(motor->line, &status_request, error);
}

static const Bytes *last_heard(const Motor *motor)
{
    return motor->strange.count ? &motor->strange : &motor->unread;
}

bool grbl_fail_without_status(const Motor *motor, Error *error)
{
    if (motor->strange.data[0] != '<')
        return line_fail_unanswered(motor->line, &status_request, last_heard(motor), error);
    return FAIL(
        error,
        "%s reports %s, which is not the position of axis %c as GRBL 1.1 gives it; correct `axis`, or "
        "update the firmware",
        motor->line->name, bytes_quoted(&motor->strange).text, grbl_axis_letter(motor->config->axis));
}

/* `status` is of another kind where no report came. An alarm ends the wait, as GRBL is deaf after some. */
static bool await_status(Motor *motor, Receiver next, GrblMessage *status, Error *error)
{
    const double start_s = clock_now_s();
    while (clock_now_s() < start_s + LINE_ATTEMPTS * GRBL_STATUS_INTERVAL_S + motor->line->timeout_s) {
        if (!next(motor, status, error))
            return false;
        if (status->kind == GRBL_ALARM || (status->kind == GRBL_STATUS && motor->asked_s >= start_s))
            return true;
        if (status->kind == GRBL_OTHER && !grbl_request_status(motor, GRBL_STATUS_INTERVAL_S, error))
            return false;
    }
    *status = (GrblMessage){GRBL_OTHER};
    return true;
}

bool grbl_read_status(Motor *motor, GrblMessage *status, Error *error)
{
    return await_status(motor, grbl_receive, status, error) &&
           (status->kind == GRBL_STATUS || grbl_fail_without_status(motor, error));
}

bool grbl_in_state(const GrblMessage *status, const char *state)
{
    return status->kind == GRBL_STATUS && !strncmp(status->state, state, strlen(state));
}

bool grbl_send_once(Motor *motor, const Bytes *command, double wait_s, bool *accepted, Error *error)
{
    GrblMessage message = {GRBL_OTHER};
    if (!line_send(motor->line, command, error))
        return false;
    for (const double deadline_s = clock_now_s() + wait_s;
         message.kind != GRBL_OK && clock_now_s() < deadline_s;)
        if (!grbl_receive(motor, &message, error))
            return false;
    *accepted = message.kind == GRBL_OK;
    return true;
}

bool grbl_execute(Motor *motor, const Bytes *command, Error *error)
{
    bool accepted = false;
    for (int attempt = 0; attempt < LINE_ATTEMPTS && !accepted; attempt++)
        if (!grbl_send_once(motor, command, motor->line->timeout_s, &accepted, error))
            return false;
    return accepted || line_fail_unanswered(motor->line, command, last_heard(motor), error);
}

/* Some boards print no banner, and some do not restart. */
static bool await_banner(Motor *motor, double wait_s, bool interruptible, Error *error)
{
    GrblMessage message = {GRBL_OTHER};
    for (const double deadline_s = clock_now_s() + wait_s;
         message.kind != GRBL_BANNER && clock_now_s() < deadline_s;)
        if ((interruptible && !not_interrupted(error)) || !listen_to(motor, &message, error))
            return false;
    return true;
}

bool grbl_reset(Motor *motor, Error *error)
{
    return line_send(motor->line, &soft_reset, error) &&
           await_banner(motor, motor->line->timeout_s, false, error);
}

static bool is_moving(const GrblMessage *status)
{
    return grbl_in_state(status, "Run") || grbl_in_state(status, "Jog") || grbl_in_state(status, "Hold:1") ||
           grbl_in_state(status, "Home");
}

static bool brake(Motor *motor, GrblMessage *status, Error *error)
{
    const double deadline_s = clock_now_s() + motor_patience_s(motor, 0);
    do {
        if (clock_now_s() > deadline_s)
            return FAIL(error, "GRBL on %s ignores the feed hold", motor->line->name);
        if (!line_send(motor->line, &feed_hold, error) || !await_status(motor, listen_to, status, error))
            return false;
    } while (is_moving(status) && !grbl_in_state(status, "Home"));
    return status->kind != GRBL_OTHER || FAIL(error, "%s does not confirm the stop", motor->line->name);
}

/* A held move would go on at the next press of the start button, long after we have gone. */
bool grbl_halt(Motor *motor, GrblMessage *status, Error *error)
{
    Error unheeded;
    const bool stands = brake(motor, status, error);
    return grbl_reset(motor, stands ? error : &unheeded) && stands;
}

bool grbl_make_contact(Motor *motor, GrblMessage *status, Error *error)
{
    if (!await_banner(motor, motor->startup_s, true, error) || !await_status(motor, listen_to, status, error))
        return false;

    /* While it homes, and after a limit switch, it hears nothing but a reset. */
    const bool deaf = status->kind != GRBL_STATUS;
    if (!deaf && !is_moving(status) && !grbl_in_state(status, "Hold"))
        return true;
    if (deaf && last_heard(motor)->count && !motor->halted)
        return grbl_fail_without_status(motor, error);
    return (deaf ? grbl_reset(motor, error) : grbl_halt(motor, status, error)) &&
           await_status(motor, listen_to, status, error) &&
           (status->kind == GRBL_STATUS || grbl_fail_without_status(motor, error));
}
