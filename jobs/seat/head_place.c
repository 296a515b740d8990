#include "jobs/seat/head_place.h"

#include <math.h>

#include "core/head/delays.h"
#include "core/head/usual_head.h"
#include "core/memory.h"

enum { WIDEST_TURN_DEG = 60, STEPS_PER_DEG = 4 };

#define PATH_NOISE_M 0.005  /* most of a sample at 48 kHz, by which the ears' onsets stray from a sphere's */
#define USUAL_OFFSET_M 0.1  /* the prior, which an axis that no source shows keeps */
#define WIDEST_DOUBT_M 0.02 /* of an offset that is worth telling */

double head_turn_deg(Direction source, double itd_s)
{
    double best_deg = 0, least_s = INFINITY;
    for (int step = -WIDEST_TURN_DEG * STEPS_PER_DEG; step <= WIDEST_TURN_DEG * STEPS_PER_DEG; step++) {
        const double turn_deg = (double)step / STEPS_PER_DEG;
        const Vector seen =
            direction_vector((Direction){source.azimuth_deg - turn_deg, source.elevation_deg});
        const bool same_half = seen.x * direction_vector(source).x > 0; /* front and back sound alike */
        const double miss_s = fabs(usual_itd_s(seen) - itd_s);
        if (same_half && miss_s < least_s) {
            least_s = miss_s;
            best_deg = turn_deg;
        }
    }
    return best_deg;
}

double head_centre_arrival_s(Direction source, const double onsets_s[2])
{
    double sum_s = 0;
    for (size_t ear = 0; ear < 2; ear++)
        sum_s += onsets_s[ear] - head_arrival_s(&NOMINAL_HEAD, ear, source);
    return sum_s / 2;
}

void head_offset_m(Direction leading, const Approach *others, size_t count, double offset_m[3])
{
    const Vector lead = direction_vector(leading);
    SCOPED(matrix_free) Matrix normal = matrix_new(3, 3);
    double sums[3] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        matrix_row(&normal, axis)[axis] = pow(PATH_NOISE_M / USUAL_OFFSET_M, 2);
    for (const Approach *other = others; other < others + count; other++) {
        const Vector source = direction_vector(other->source);
        const double slopes[] = {source.x - lead.x, source.y - lead.y, source.z - lead.z};
        for (size_t row = 0; row < 3 && !isnan(other->nearer_m); row++) {
            sums[row] += slopes[row] * other->nearer_m;
            for (size_t column = 0; column < 3; column++)
                matrix_row(&normal, row)[column] += slopes[row] * slopes[column];
        }
    }
    matrix_invert_positive(&normal, NULL);
    for (size_t axis = 0; axis < 3; axis++) {
        const double *row = matrix_row(&normal, axis);
        const bool settled = PATH_NOISE_M * sqrt(row[axis]) < WIDEST_DOUBT_M;
        offset_m[axis] = settled ? row[0] * sums[0] + row[1] * sums[1] + row[2] * sums[2] : NAN;
    }
}
