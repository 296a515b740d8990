#include "rig/tracker/reading.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define NORM_TOLERANCE 0.02 /* wide enough for two decimals; a garbled digit mostly lands outside */

bool reading_layout(const TrackerConfig *config, bool of_phone, ReadingLayout *layout, Error *error)
{
    const bool stated = config->format != READING_AUTO;
    layout->format = stated ? config->format : of_phone ? READING_XYZW : READING_WXYZ;
    const char *at = config->axes ? config->axes : of_phone && !stated ? "y -x z" : "x y z";
    unsigned used = 0;
    for (int i = 0; i < 3; i++) {
        at += strspn(at, ", +");
        layout->sign[i] = *at == '-' ? -1 : 1;
        at += *at == '-';
        layout->source[i] = tolower((unsigned char)*at) - 'x';
        if (layout->source[i] < 0 || layout->source[i] > 2)
            break;
        used |= 1U << layout->source[i];
        at++;
    }
    return (used == 7 && !*at) ||
           REFUSE(error, "'%s' are no `axes`; name x, y and z once each, with any signs, as in `y -x z`",
                  config->axes);
}

/* -1 where the tracker's axes are a mirror image of ours, which reverses the sense of every rotation. */
static int handedness(const ReadingLayout *layout)
{
    const bool cyclic = layout->source[1] == (layout->source[0] + 1) % 3;
    return (cyclic ? 1 : -1) * layout->sign[0] * layout->sign[1] * layout->sign[2];
}

bool reading_convert(const ReadingLayout *layout, const double *numbers, size_t count, Rotation *rotation)
{
    const bool is_angles = layout->format == READING_YAW_PITCH_ROLL;
    const bool with_accuracy = layout->format == READING_XYZW && count == 5; /* Android's rotation vector */
    if (count != (is_angles ? 3 : 4) && !with_accuracy)
        return false;
    const double *three = numbers + (layout->format == READING_WXYZ);
    double ours[3];
    for (int i = 0; i < 3; i++) {
        ours[i] = layout->sign[i] * three[layout->source[i]];
        if (!(fabs(ours[i]) <= 720))
            return false;
    }
    if (is_angles) {
        *rotation = rotation_from_angles(ours[0], ours[1], ours[2]);
        return true;
    }
    const double w = numbers[layout->format == READING_WXYZ ? 0 : 3];
    const double norm = sqrt(w * w + ours[0] * ours[0] + ours[1] * ours[1] + ours[2] * ours[2]);
    if (!(fabs(norm - 1) <= NORM_TOLERANCE))
        return false;
    const double scale = handedness(layout) / norm;
    *rotation = (Rotation){w / norm, scale * ours[0], scale * ours[1], scale * ours[2]};
    return true;
}
