/* A swivel chair: the operator turns the subject. */
#include <math.h>

#include "core/memory.h"
#include "core/strings.h"
#include "rig/turntable/motor.h"

static const char *side(double angle_deg)
{
    return angle_deg > 0 ? "left" : "right";
}

static bool move(Motor *motor, double from_deg, double to_deg, Error *error)
{
    OWNED char *request = string_copy("Turn the subject");
    if (!isnan(from_deg))
        string_append(&request, " by %.4g° to their %s,", fabs(to_deg - from_deg), side(to_deg - from_deg));
    if (to_deg == 0)
        string_append(&request, " back to the start (0°).");
    else
        string_append(&request, " to the mark at %+.4g° (%s of the start).", to_deg, side(to_deg));
    return motor->person.ask(request, error);
}

const MotorDriver motor_manual = {"manual", .move = move};
