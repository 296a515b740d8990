/* Any controller whose commands the config spells out. */
#include <ctype.h>
#include <glib.h>
#include <math.h>
#include <string.h>

#include "core/memory.h"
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
    const double zero_deg = motor_home_deg(config); /* a controller counts from its home */
    const double from = motor_scale(config) * (from_deg - zero_deg),
                 to = motor_scale(config) * (to_deg - zero_deg);
    const PatternField fields[] = {
        {"position", to},
        {"delta", to - from},
        {"steps", round(to) - round(from)}, /* so that rounding does not add up over many moves */
        {"speed", config->speed_deg_s * config->units_per_degree},
        {0},
    };
    messages->outcome.echo_counts = false;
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
    if (!isnan(config->home_deg) && !config->init)
        return REFUSE(error, "`home` needs the command that homes the table, such as `init = HOME\\n`");
    return !config->query || config->arrived ||
           REFUSE(error, "`query` needs `arrived`, the reply that ends a move");
}

static bool is_homing_command(const Bytes *line)
{
    static const char *const commands[] = {"home", "$h", "g28"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const size_t length = strlen(commands[i]);
        if (!g_ascii_strncasecmp(bytes_text(line), commands[i], length) && !isalnum(line->data[length]) &&
            line->data[length] != '.')
            return true;
    }
    return false;
}

/* An `init` that plainly homes is treated so even without `home`, lest home be taken for a resumed angle. */
static bool homes(const TurntableConfig *config)
{
    Messages messages;
    Error told_elsewhere;
    if (!isnan(config->home_deg))
        return true;
    if (pattern_has_field(config->init, "position") || !expand(config, 0, 0, &messages, &told_elsewhere))
        return false;
    bytes_append(&messages.init, "\n", 1);
    for (Bytes line; bytes_take_record(&messages.init, "\r\n", &line);)
        if (is_homing_command(&line))
            return true;
    return false;
}

/* Where `arrived` merely repeats a command, an adapter's echo gives it at once. */
static bool echo_would_do(const Bytes *command, const Messages *messages)
{
    Choice outcome = messages->outcome;
    return pattern_parse_choice(command, command, &outcome) == REPLY_GOOD;
}

static void warn_of_blind_spots(const Motor *motor, const Messages *messages)
{
    const TurntableConfig *config = motor->config;
    if (!config->stop)
        WARN("[turntable] has no `stop` command, so Ctrl-C cannot halt a move");
    if (echo_would_do(&messages->move, messages) || echo_would_do(&messages->query, messages))
        WARN("[turntable] `arrived` repeats a command, so an adapter's echo would pass for it; each move is "
             "also given its time at `speed`");
    if (motor->angle_deg == 0 || homes(config) || pattern_has_field(config->init, "position"))
        return;
    if (pattern_has_field(config->move, "position"))
        WARN("the turntable's controller must still know that it stands at %g°; an `init` with {position} "
             "would tell it",
             motor->angle_deg);
    if (config->init)
        WARN("the turntable is taken to stand at %g° still; if its `init` homes it, stop now and give that "
             "place's angle as [turntable] home",
             motor->angle_deg);
}

static bool greet(Motor *motor, Error *error)
{
    const TurntableConfig *config = motor->config;
    const double angle_deg = isnan(motor->angle_deg) ? 0 : motor->angle_deg;
    Messages messages;
    if (!expand(config, angle_deg, angle_deg, &messages, error))
        return false;
    warn_of_blind_spots(motor, &messages);

    /* One that has yet to be homed may not call itself ready. */
    const bool asked = config->query && !homes(config);
    motor->unheard = !asked || echo_would_do(&messages.query, &messages);
    if (!wait_until(clock_now_s() + motor->startup_s, error) ||
        (config->init && !homes(config) && !line_send(motor->line, &messages.init, error)))
        return false;
    return !asked ||
           (line_ask(motor->line, &messages.query, pattern_parse_choice, &messages.outcome, error) &&
            (messages.outcome.said_yes ||
             FAIL(error, "%s reports a fault; clear it at the controller", motor->line->name)));
}

/* Listens until the controller reports, or until the deadline. A move is never sent twice, since it may be
 * relative. */
static bool await_outcome(Motor *motor, Messages *messages, double deadline_s, bool *arrived, Error *error)
{
    Line *line = motor->line;
    const Bytes *request = &messages->move;
    Bytes heard = {0};
    motor->strange = heard;
    bool asked_twice = false;
    for (double quiet_since_s = clock_now_s(); !*arrived && clock_now_s() < deadline_s;) {
        const size_t heard_before = heard.count;
        if (!not_interrupted(error) || !line->read(line, 0.01, &heard, error))
            return false;
        const ReplyState state = pattern_parse_choice(request, &heard, &messages->outcome);
        const bool said_arrived = state == REPLY_GOOD && messages->outcome.said_yes;
        /* Before the first question, it may be a late answer from before the move. */
        *arrived = said_arrived && (!messages->query.count || request == &messages->query);
        if (state != REPLY_PARTIAL && !said_arrived)
            return FAIL(error, "%s reports the fault %s; clear it at the controller", line->name,
                        bytes_quoted(&heard).text);
        if (heard.count != heard_before) {
            quiet_since_s = clock_now_s();
            motor->strange = heard;
        }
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

static bool fail_unarrived(const Motor *motor, double to_deg, double wait_s, Error *error)
{
    const Line *line = motor->line;
    const Bytes heard = bytes_trimmed(&motor->strange), sent = bytes_trimmed(&line->sent);
    if (!heard.count)
        return FAIL(error,
                    "%s did not report its arrival at %g° within %.1f s, and said nothing; check the cable, "
                    "`baud` and `speed`",
                    line->name, to_deg, wait_s);
    if (heard.count == sent.count && !bytes_find(&heard, 0, &sent))
        return line_fail_unanswered(line, &sent, &heard, error);
    return FAIL(
        error,
        "%s did not report its arrival at %g° within %.1f s, but said %s; correct `arrived`, or lower "
        "`speed` to the table's own",
        line->name, to_deg, wait_s, bytes_quoted(&heard).text);
}

/* Sends the move of `messages`, and gives it the time for `distance_deg`. */
static bool travel(Motor *motor, Messages *messages, double distance_deg, bool *arrived, Error *error)
{
    const TurntableConfig *config = motor->config;
    const double start_s = clock_now_s(), nominal_s = distance_deg / config->speed_deg_s;
    const double wait_s = config->arrived ? motor_patience_s(motor, distance_deg) : nominal_s;
    const bool doubtful =
        echo_would_do(&messages->move, messages) || echo_would_do(&messages->query, messages);
    *arrived = false;
    return line_discard(motor->line, error) && line_send(motor->line, &messages->move, error) &&
           await_outcome(motor, messages, clock_now_s() + wait_s, arrived, error) &&
           (!doubtful || wait_until(start_s + nominal_s, error));
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const TurntableConfig *config = motor->config;
    const double distance_deg = fabs(to_deg - from_deg);
    Messages messages;
    bool arrived;
    return expand(config, from_deg, to_deg, &messages, error) &&
           travel(motor, &messages, distance_deg, &arrived, error) &&
           (arrived || !config->arrived ||
            fail_unarrived(motor, to_deg, motor_patience_s(motor, distance_deg), error));
}

/* Nobody knows how far it is, so homing gets the time for the whole travel. A controller that is not asked
 * may keep `arrived` for its moves. */
static bool home(Motor *motor, double from_deg __attribute__((unused)), Error *error)
{
    const TurntableConfig *config = motor->config;
    const double home_deg = motor_home_deg(config), distance_deg = config->max_deg - config->min_deg;
    Messages messages;
    bool arrived;
    if (!expand(config, home_deg, home_deg, &messages, error))
        return false;
    messages.move = messages.init;
    return travel(motor, &messages, distance_deg, &arrived, error) &&
           (arrived || !config->query ||
            fail_unarrived(motor, home_deg, motor_patience_s(motor, distance_deg), error));
}

static bool stop(Motor *motor, Error *error)
{
    Messages messages;
    if (!motor->config->stop)
        return FAIL(error, "the config has no `stop` command");
    return expand(motor->config, 0, 0, &messages, error) && line_send(motor->line, &messages.stop, error);
}

const MotorDriver motor_template = {"template", 9600, check, greet, move, stop, homes, home};
