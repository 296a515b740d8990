#include "impulse/place/pose_fit.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/matrix.h"

/* Whatever the mount and the loudspeaker, the delay is nearly linear in the nine cells of the rotation. The
 * cube and the drift's slope are taken from the fit of the pass before. */
enum { CELLS = 9, CONSTANT = CELLS, CUBE, DRIFT, TERMS };
enum { PASSES = 4 };

#define USUAL_MISS_S 30e-6
#define HOPELESS_MISS_S 200e-6 /* in the mean; a drift of 20° a minute leaves half of that at first */
#define WIDEST_ITD_S 700e-6
#define USUAL_DRIFT_DEG_MIN 15.0

typedef struct {
    double weights[TERMS]; /* for delays in steps of USUAL_MISS_S */
    double drift_deg_min;
} Model;

static void fill_terms(const Model *model, Rotation sensor, double minutes, double *terms)
{
    static const Vector axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const Rotation pose =
        rotation_product(rotation_from_angles(model->drift_deg_min * minutes, 0, 0), sensor);
    double linear = 0, by_yaw = 0;
    for (size_t i = 0; i < 3; i++) {
        const double *weights = model->weights + 3 * i;
        const Vector turned = rotation_turn(pose, axes[i]), weight = {weights[0], weights[1], weights[2]};
        terms[3 * i] = turned.x;
        terms[3 * i + 1] = turned.y;
        terms[3 * i + 2] = turned.z;
        linear += vector_dot(weight, turned);
        by_yaw += vector_cross(turned, weight).z;
    }
    const double aside = linear * USUAL_MISS_S / WIDEST_ITD_S;
    terms[CONSTANT] = 1;
    terms[CUBE] = aside * (aside * aside - 0.75); /* Chebyshev's, which leaves the linear part as it is */
    terms[DRIFT] = by_yaw * radians(USUAL_DRIFT_DEG_MIN * minutes);
}

/* One step of Gauss and Newton, in which the takes that missed count for less. Renews their misses. */
static bool improve(Model *model, const PosedTake *takes, size_t count, double *misses)
{
    double cells[POSE_FIT_MOST_TAKES * TERMS], itds[POSE_FIT_MOST_TAKES], trusts[POSE_FIT_MOST_TAKES];
    const Matrix terms = {count, TERMS, cells};
    for (size_t i = 0; i < count; i++) {
        double *row = matrix_row(&terms, i);
        fill_terms(model, takes[i].sensor, (takes[i].time_s - takes[count / 2].time_s) / 60, row);
        trusts[i] = 1 / hypot(1, misses[i] / 2);
        itds[i] = trusts[i] * takes[i].itd_s / USUAL_MISS_S;
        for (size_t k = 0; k < TERMS; k++)
            row[k] *= trusts[i];
    }
    SCOPED(matrix_free) Matrix normal = matrix_product(&terms, TRANSPOSED, &terms, AS_IS);
    Matrix weights = {TERMS, 1, model->weights};
    matrix_multiply(&terms, TRANSPOSED, &(Matrix){count, 1, itds}, AS_IS, &weights);
    for (size_t k = 0; k < TERMS; k++)
        matrix_row(&normal, k)[k] += k == DRIFT ? 1 : 1e-3;
    if (!matrix_solve_positive(&normal, &weights))
        return false;
    model->drift_deg_min += USUAL_DRIFT_DEG_MIN * model->weights[DRIFT];
    for (size_t i = 0; i < count; i++)
        misses[i] = fabs(dot_product(matrix_row(&terms, i), model->weights, TERMS) - itds[i]) / trusts[i];
    return true;
}

double pose_misfit(const PosedTake *takes, size_t count)
{
    double misses[POSE_FIT_MOST_TAKES] = {0}, mean_miss_s = 0, misfit = 0;
    Model model = {0};
    if (count < 3 * TERMS / 2)
        return INFINITY;
    for (int pass = 0; pass < PASSES && mean_miss_s < HOPELESS_MISS_S; pass++) {
        if (!improve(&model, takes, count, misses))
            return INFINITY;
        mean_miss_s = 0;
        for (size_t i = 0; i < count; i++)
            mean_miss_s += USUAL_MISS_S * misses[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) /* Student's, with three degrees of freedom */
        misfit += fmin(2 * log1p(misses[i] * misses[i]), STRAY_MISFIT);
    return misfit;
}
