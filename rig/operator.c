#include "rig/operator.h"

#include <math.h>

#include "core/notice.h"
#include "core/strings.h"

char *operator_plug_request(const Loudspeaker *loudspeaker)
{
    char *request = string_format("Connect only loudspeaker '%s' (azimuth %g°, elevation %g°) to output %d.",
                                  loudspeaker->name, loudspeaker->direction.azimuth_deg,
                                  loudspeaker->direction.elevation_deg, loudspeaker->output);
    const Vector way = direction_vector(loudspeaker->direction);
    if (loudspeaker->direction.azimuth_deg == 0 && loudspeaker->distance_m > 0) /* for one that is moved */
        string_append(&request, " Its place is %.2f m in front of the ears, and %.2f m %s them.",
                      way.x * loudspeaker->distance_m, fabs(way.z) * loudspeaker->distance_m,
                      way.z < 0 ? "below" : "above");
    return request;
}

static const char *side(double angle_deg)
{
    return angle_deg > 0 ? "left" : "right";
}

char *operator_turn_request(double from_deg, double to_deg)
{
    char *request = string_copy("Turn the subject");
    if (!isnan(from_deg))
        string_append(&request, " by %.4g° to their %s,", fabs(to_deg - from_deg), side(to_deg - from_deg));
    if (to_deg == 0)
        string_append(&request, " back to the start (0°).");
    else
        string_append(&request, " to the mark at %+.4g° (%s of the start).", to_deg, side(to_deg));
    return request;
}

void operator_rehearse(const char *request)
{
    notice(NOTICE_INFO, "> (rehearsal) %s", request);
}
