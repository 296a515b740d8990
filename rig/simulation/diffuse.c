#include "rig/simulation/diffuse.h"

#include "rig/simulation/two_way.h"

enum { SIDES = 64 };

typedef struct {
    const Config *config;
    const Subject *subject;
} Seated;

static void fill_side(const void *context, Direction side, size_t size, Complex *left, Complex *right,
                      Complex *radiated)
{
    const Seated *seated = context;
    if (seated->subject->size) { /* nobody is seated for a calibration */
        subject_spectrum(seated->subject, EAR_LEFT, side, left);
        subject_spectrum(seated->subject, EAR_RIGHT, side, right);
    }
    two_way_radiate(seated->config, direction_vector(side), size, radiated);
}

DiffuseField diffuse_field_new(const Config *config, const Subject *subject, size_t size)
{
    return diffuse_field_over(SIDES, size, fill_side, &(Seated){config, subject});
}
