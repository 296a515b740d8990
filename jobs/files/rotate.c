#include "process/harmonic/rotate.h"
#include "core/limits.h"
#include "core/sphere/finder.h"
#include "formats/sofa/sofa.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"
#include "process/screen/screen.h"

enum { YAW, PITCH, ROLL, ANGLES };

#define FAR_DEG 15.0

static bool read_angles(const Request *request, double angles_deg[ANGLES], Error *error)
{
    static const char *const names[ANGLES] = {"yaw", "pitch", "roll"};
    bool given = false;
    for (size_t i = 0; i < ANGLES; i++) {
        given |= request_has(request, names[i]);
        if (!request_number(request, names[i], UNIT_DEGREES, -360, 360, &angles_deg[i], error))
            return false;
    }
    return given || REFUSE(error, "rotate needs {{option yaw}}, {{option pitch}} or {{option roll}}; see "
                                  "{{command rotate --help}}");
}

bool rotate_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    double angles_deg[ANGLES] = {0};
    int order = -1;
    Head head = NOMINAL_HEAD;
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!request_check_output(request, ".sofa", error) || !read_angles(request, angles_deg, error) ||
        !request_head(request, &head, error) ||
        !request_integer(request, "order", 0, LIMIT_ORDER, &order, error) ||
        !request_screened_hrtf(request, request->operands.items[0], &set, error) ||
        !output_claim(output, request->operands.items[0], CLAIM_PASSES, &set, error))
        return false;
    const Rotation rotation = rotation_from_angles(angles_deg[YAW], angles_deg[PITCH], angles_deg[ROLL]);
    SCOPED(hrir_set_free) HrirSet turned = hrir_set_like(&set, set.directions, set.count, set.taps);
    const RotateOutcome outcome = rotate_hrtf(&set, rotation, &head, order, &turned);
    if (outcome.furthest_deg < SAME_DIRECTION_DEG && (order >= 0 || request_head_given(request)))
        WARN("every direction lands on a measured one, so {{option order}} and the head's options have no "
             "effect");
    if (outcome.furthest_deg > FAR_DEG)
        WARN("some directions now come from %.0f degrees beyond the measured ones, and are extrapolated",
             outcome.furthest_deg);
    OWNED char *line = string_format("hrtfrig rotate: yaw %g, pitch %g and roll %g degrees, at order %d",
                                     angles_deg[YAW], angles_deg[PITCH], angles_deg[ROLL], outcome.order);
    attributes_add_line(&turned.attributes, "History", line);
    warn_of_gain(&turned, NULL);
    if (!sofa_write(output, &turned, error))
        return false;
    json_set_text(result->json, "output", output);
    json_set_count(result->json, "directions", turned.count);
    json_set_number(result->json, "yaw_deg", angles_deg[YAW]);
    json_set_number(result->json, "pitch_deg", angles_deg[PITCH]);
    json_set_number(result->json, "roll_deg", angles_deg[ROLL]);
    json_set_count(result->json, "order", (size_t)outcome.order);
    return true;
}
