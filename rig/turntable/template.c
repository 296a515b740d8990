/* Any controller whose commands the config spells out. */
#include <math.h>

#include "core/notice.h"
#include "core/system.h"
#include "rig/serial/pattern.h"
#include "rig/turntable/motor.h"
#include "rig/wait.h"

#define QUERY_INTERVAL_S 0.2

typedef struct {
    Bytes init, move, stop, query;
    Choice outcome; /* `arrived` or `fault` */
} Messages;

static bool expand(const TurntableConfig *config, double from_deg, double to_deg, Messages *messages,
                   Error *error)
{
    const double from = motor_scale(config) * from_deg, to = motor_scale(config) * to_deg;
    const PatternField fields[] = {
        {"position", to},
        {"delta", to - from},
        {"steps", round(to) - round(from)}, /* so that rounding does not add up over many moves */
        {"speed", config->speed_deg_s * config->units_per_degree},
        {0},
    };
    return pattern_expand("init", config->init, fields, &messages->init, error) &&
           pattern_expand("move", config->move, fields, &messages->move, error) &&
           pattern_expand("stop", config->stop, fields, &messages->stop, error) &&
           pattern_expand("query", config->query, fields, &messages->query, error) &&
           pattern_expand("arrived", config->arrived, fields, &messages->outcome.yes, error) &&
           pattern_expand("fault", config->fault, fields, &messages->outcome.no, error);
}

static bool check(const TurntableConfig *config, Error *error)
{
    Messages messages;
    if (!expand(config, config->min_deg, config->max_deg, &messages, error) ||
        !expand(config, config->max_deg, config->min_deg, &messages, error))
        return false;
    if (!pattern_has_field(config->move, "position") && !pattern_has_field(config->move, "delta") &&
        !pattern_has_field(config->move, "steps"))
        return REFUSE(error,
                      "the template driver needs a `move` with {position}, {delta} or {steps}, such as "
                      "`move = GOTO {position}\\n`");
    return !config->query || config->arrived ||
           REFUSE(error, "`query` needs `arrived`, the reply that ends a move");
}

static bool greet(Motor *motor, Error *error)
{
    const TurntableConfig *config = motor->config;
    Messages messages;
    if (!config->stop)
        WARN("[turntable] has no `stop` command, so Ctrl-C cannot halt a move");
    if (motor->angle_deg != 0 && pattern_has_field(config->move, "position") &&
        !pattern_has_field(config->init, "position"))
        WARN("the turntable's controller must still know that it stands at %g°; an `init` with {position} "
             "would tell it",
             motor->angle_deg);
    if (!wait_until(clock_now_s() + motor->startup_s, error) ||
        !expand(config, motor->angle_deg, motor->angle_deg, &messages, error) ||
        (config->init && !line_send(motor->line, &messages.init, error)))
        return false;
    if (!config->query)
        return true;
    return line_ask(motor->line, &messages.query, pattern_parse_choice, &messages.outcome, error) &&
           (messages.outcome.said_yes ||
            FAIL(error, "%s reports a fault; clear it at the controller", motor->line->name));
}

/* Listens until the controller reports, or until the deadline. A move is never sent twice, since it may be
 * relative. */
static bool await_outcome(Motor *motor, Messages *messages, double deadline_s, bool *arrived, Error *error)
{
    Line *line = motor->line;
    const Bytes *request = &messages->move;
    Bytes heard = {0};
    bool asked_twice = false;
    for (double quiet_since_s = clock_now_s(); !*arrived && clock_now_s() < deadline_s;) {
        const size_t heard_before = heard.count;
        if (!not_interrupted(error) || !line->read(line, 0.01, &heard, error))
            return false;
        const ReplyState state = pattern_parse_choice(request, &heard, &messages->outcome);
        *arrived = state == REPLY_GOOD && messages->outcome.said_yes;
        if (state != REPLY_PARTIAL && !*arrived)
            return FAIL(error, "%s reports the fault %s; clear it at the controller", line->name,
                        bytes_quoted(&heard).text);
        if (heard.count != heard_before)
            quiet_since_s = clock_now_s();
        /* One question at a time: a late answer to a second one would end the next move early. */
        const bool unanswered = request == &messages->query && !heard.count;
        const double pause_s = unanswered ? motor->config->line.timeout_s : QUERY_INTERVAL_S;
        if (!*arrived && messages->query.count && clock_now_s() > quiet_since_s + pause_s) {
            asked_twice = asked_twice || unanswered;
            request = &messages->query;
            heard = (Bytes){0};
            quiet_since_s = clock_now_s();
            if (!line_send(line, request, error))
                return false;
        }
    }
    /* The second answer must be in before the next move discards it. */
    return !asked_twice || wait_until(clock_now_s() + motor->config->line.timeout_s, error);
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const TurntableConfig *config = motor->config;
    const double distance_deg = fabs(to_deg - from_deg);
    const double wait_s =
        config->arrived ? motor_patience_s(config, distance_deg) : distance_deg / config->speed_deg_s;
    Messages messages;
    bool arrived = false;
    if (!expand(config, from_deg, to_deg, &messages, error) || !line_discard(motor->line, error) ||
        !line_send(motor->line, &messages.move, error) ||
        !await_outcome(motor, &messages, clock_now_s() + wait_s, &arrived, error))
        return false;
    return arrived || !config->arrived ||
           FAIL(error,
                "%s did not report its arrival at %g° within %.1f s; check the cable, `arrived` and `speed`",
                motor->line->name, to_deg, wait_s);
}

static bool stop(Motor *motor, Error *error)
{
    Messages messages;
    if (!motor->config->stop)
        return FAIL(error, "the config has no `stop` command");
    return expand(motor->config, 0, 0, &messages, error) && line_send(motor->line, &messages.stop, error);
}

const MotorDriver motor_template = {"template", 9600, check, greet, move, stop};
