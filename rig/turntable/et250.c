/* Outline's ET250-3D, ET250R2-3D and ET50-3D. Their moves are relative, so none is ever sent twice, and only
 * the position tells what became of one. The table's own zero is left alone. */
#include "core/sphere/direction.h"
#include "core/system.h"
#include "rig/turntable/et250_link.h"
#include "rig/turntable/motor.h"
#include "rig/wait.h"

#define STEP_DEG 0.5
#define ARRIVED_DEG 0.24 /* under half a step, so that a table that has yet to start has not arrived */
#define ASTRAY_DEG 1.0
#define LONGEST_LEG_DEG 340.0 /* it counts no turns, so the end of a whole one would look like its start */

static bool check(const TurntableConfig *config, Error *error)
{
    if (fabs(remainder(config->step_deg, STEP_DEG)) > 1e-9)
        return REFUSE(error, "`step` is %g°, but the table moves by multiples of %g°; give one of those",
                      config->step_deg, STEP_DEG);
    return et250_check_address(config, error);
}

static double sign_of(const Motor *motor)
{
    return motor->config->sense == SENSE_CLOCKWISE ? -1 : 1;
}

static double angle_of(const Motor *motor, const Et250Reply *reply)
{
    return motor->near_deg +
           wrap_180(sign_of(motor) * (reply->position_deg - motor->offset) - motor->near_deg);
}

/* Not interruptible, since it also follows a stop. */
static bool await_rest(Motor *motor, Et250Reply *reply, Error *error)
{
    const double deadline_s = clock_now_s() + 1 + ET250_POLL_S + motor->line->timeout_s;
    while (et250_read_position(motor->line, reply, error)) {
        if (reply->kind == ET250_AT_REST)
            return true;
        if (clock_now_s() > deadline_s)
            return FAIL(error, "%s keeps turning; stop it at its front panel", motor->line->name);
    }
    return false;
}

static bool greet(Motor *motor, Error *error)
{
    Et250Reply reply;
    if (!et250_connect(motor->config, &motor->line, error) || !await_rest(motor, &reply, error))
        return false;
    motor->offset = reply.position_deg - sign_of(motor) * motor->angle_deg;
    return true;
}

static bool fail_astray(Motor *motor, double angle_deg, const char *verb, double wanted_deg, Error *error)
{
    motor->near_deg = NAN;
    return FAIL(error,
                "%s is at %.1f° where it should %s %g°; keep its front panel and other programs from "
                "moving it, and check its power",
                motor->line->name, angle_deg, verb, wanted_deg);
}

/* Its speed cannot be set, so it is given time for as long as it gets further. */
static bool await_arrival(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const double patience_s = motor_patience_s(motor, 0), distance_deg = fabs(to_deg - from_deg);
    double least_deg = distance_deg, nearer_s = clock_now_s();
    for (Et250Reply reply; wait_until(clock_now_s() + ET250_POLL_S, error) &&
                           et250_read_position(motor->line, &reply, error);) {
        const double angle_deg = angle_of(motor, &reply), left_deg = fabs(to_deg - angle_deg);
        if (reply.kind == ET250_AT_REST && left_deg <= ARRIVED_DEG)
            return true;
        if (fabs(angle_deg - from_deg) + left_deg > distance_deg + 2 * ASTRAY_DEG)
            return fail_astray(motor, angle_deg, "go to", to_deg, error);
        if (left_deg < least_deg - 0.01) {
            least_deg = left_deg;
            nearer_s = clock_now_s();
        } else if (clock_now_s() > nearer_s + patience_s)
            return FAIL(error,
                        "%s has stayed at %.1f° for %g s on its way to %g°, and a move is never sent twice; "
                        "check that nothing blocks the table, and the key `port`",
                        motor->line->name, angle_deg, patience_s, to_deg);
    }
    return false;
}

static bool move_one_leg(Motor *motor, double from_deg, double to_deg, Error *error)
{
    Et250Reply reply;
    motor->near_deg = (from_deg + to_deg) / 2;
    if (!await_rest(motor, &reply, error))
        return false;
    const double start_deg = angle_of(motor, &reply);
    if (fabs(start_deg - from_deg) > STEP_DEG)
        return fail_astray(motor, start_deg, "stand at", from_deg, error);
    const double way_deg = STEP_DEG * round((to_deg - start_deg) / STEP_DEG);
    if (way_deg == 0) /* nobody says what a move of 0 does */
        return true;
    const Bytes go = et250_request(sign_of(motor) * way_deg > 0 ? ET250_FORWARD : ET250_BACKWARD,
                                   (int)lround(10 * fabs(way_deg)));
    if (!not_interrupted(error) || !et250_exchange(motor->line, &go, &reply, error))
        return false;
    if (reply.kind == ET250_REFUSED)
        return FAIL(error, "%s refuses to move; check its front panel, or switch it off and on",
                    motor->line->name);
    return await_arrival(motor, start_deg, start_deg + way_deg, error);
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    const int legs = (int)ceil(fabs(to_deg - from_deg) / LONGEST_LEG_DEG);
    const double leg_deg = (to_deg - from_deg) / legs;
    for (int leg = 0; leg < legs; leg++)
        if (!move_one_leg(motor, from_deg + leg * leg_deg, from_deg + (leg + 1) * leg_deg, error))
            return false;
    return true;
}

static bool stop(Motor *motor, Error *error)
{
    const Bytes halt = et250_request(ET250_STOP, 0);
    Et250Reply reply = {ET250_NOTHING};
    for (int i = 0; i < LINE_ATTEMPTS && reply.kind != ET250_ACCEPTED; i++)
        if (!et250_exchange(motor->line, &halt, &reply, error))
            return false;
    if (!await_rest(motor, &reply, error))
        return false;
    motor->angle_deg = angle_of(motor, &reply);
    return true;
}

const MotorDriver motor_et250 = {"et250", .check = check, .greet = greet, .move = move, .stop = stop};
