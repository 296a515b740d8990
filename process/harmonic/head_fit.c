#include "process/harmonic/head_fit.h"

#include "core/memory.h"
#include "core/minimise.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/harmonic_fit.h"
#include "core/sphere/vector.h"
#include "process/harmonic/spectra.h"
#include "process/select.h"

enum { FEWEST_DIRECTIONS = 9, MOST_DIRECTIONS = 800, HIGHEST_ORDER = 10, FREQUENCIES = 18 };

#define HERTZ_PER_ORDER 1000.0 /* an aligned head needs about one more order for each kilohertz */
#define SMALLEST_RADIUS_M 0.03
#define LARGEST_RADIUS_M 0.16
#define TETHER_PER_M2 1.0 /* too weak to move an ear, but holds one that a ring leaves free to slide */

typedef struct {
    size_t count;
    const Vector *sources;
    const Matrix *spectra, *transform; /* the transform gives coefficients from values */
    double step_hz;                    /* the frequencies are its multiples */
    Vector places_m[EARS];
} Problem;

typedef struct {
    const Problem *problem;
    size_t ear, frequencies;
} Search;

/* J2, the mean order of the power, averaged over the frequencies. */
static double centre_of_power(unsigned count __attribute__((unused)), const double *x,
                              double *gradient __attribute__((unused)), void *context)
{
    const Search *search = context;
    const Problem *problem = search->problem;
    const Vector place_m = {x[0], x[1], x[2]};
    SCOPED(matrix_free) Matrix aligned = matrix_new(problem->count, 2 * search->frequencies);
    for (size_t i = 0; i < problem->count; i++) {
        const double lead_s = vector_dot(place_m, problem->sources[i]) / SPEED_OF_SOUND_M_S;
        const Complex step = cexp(-2 * M_PI * I * problem->step_hz * lead_s);
        Complex turn = 1, *row = (Complex *)matrix_row(&aligned, i);
        for (size_t k = 0; k < search->frequencies; k++) {
            turn *= step;
            row[k] = ear_spectrum(problem->spectra, i, search->ear)[k] * turn;
        }
    }
    SCOPED(matrix_free) Matrix coefficients = matrix_product(problem->transform, AS_IS, &aligned, AS_IS);
    double sum = 0;
    for (size_t k = 0; k < search->frequencies; k++) {
        double moment = 0, total = 1e-300;
        for (size_t i = 0; i < coefficients.rows; i++) {
            const double power = energy(matrix_row(&coefficients, i) + 2 * k, 2);
            moment += floor(sqrt((double)i)) * power;
            total += power;
        }
        sum += moment / total;
    }
    const Vector moved_m = vector_mix(place_m, 1, problem->places_m[search->ear], -1);
    return sum / (double)search->frequencies + TETHER_PER_M2 * vector_dot(moved_m, moved_m);
}

/* The low frequencies have no false minima, so they go first. */
static void fit_ear(void *context, size_t ear)
{
    Problem *problem = context;
    const Vector start_m = problem->places_m[ear];
    double x[] = {start_m.x, start_m.y, start_m.z};
    minimise_by_simplex(centre_of_power, &(Search){problem, ear, FREQUENCIES / 3}, x, 3, 0.01, 1e-3);
    minimise_by_simplex(centre_of_power, &(Search){problem, ear, FREQUENCIES}, x, 3, 0.005, 2e-5);
    problem->places_m[ear] = (Vector){x[0], x[1], x[2]};
}

static bool head_from(const Vector places_m[EARS], Head *head, Error *error)
{
    Head found = {0};
    for (size_t ear = 0; ear < EARS; ear++) {
        const double radius_m = vector_length(places_m[ear]);
        if (!(radius_m > SMALLEST_RADIUS_M && radius_m < LARGEST_RADIUS_M))
            return REFUSE(error,
                          "the %s ear comes out %.1f cm from the centre, so the delays in these responses "
                          "are not those of a centred head",
                          ear == EAR_LEFT ? "left" : "right", 100 * radius_m);
        found.radius_m += radius_m / EARS;
        found.ears[ear] = vector_direction(places_m[ear]);
    }
    *head = found;
    return true;
}

bool head_fit(const HrirSet *set, Head *head, Error *error)
{
    if (set->count < FEWEST_DIRECTIONS)
        return REFUSE(error, "finding the ears takes at least %d directions, not %zu", FEWEST_DIRECTIONS,
                      set->count);
    if (energy(set->samples, set->count * EARS * set->taps) == 0)
        return REFUSE(error, "the ears cannot be found in silent responses");
    SCOPED(hrir_set_free) HrirSet used = select_at_most(set, MOST_DIRECTIONS);
    const int order = (int)clamp(harmonic_order(used.count * 2 / 3), 2, HIGHEST_ORDER);
    SCOPED(harmonic_fitter_free)
    HarmonicFitter fitter = harmonic_fitter_new(used.directions, used.count, order);
    SCOPED(matrix_free) Matrix identity = matrix_identity(used.count);
    SCOPED(matrix_free) Matrix transform = harmonic_fit(&fitter, &identity);

    const double step_hz = fmin(order * HERTZ_PER_ORDER, 0.4 * set->rate_hz) / FREQUENCIES;
    double frequencies_hz[FREQUENCIES];
    for (size_t k = 0; k < FREQUENCIES; k++)
        frequencies_hz[k] = step_hz * (double)(k + 1);
    SCOPED(matrix_free) Matrix spectra = spectra_at(&used, frequencies_hz, FREQUENCIES);
    OWNED Vector *sources = direction_vectors(used.directions, used.count);
    Problem problem = {used.count, sources, &spectra, &transform, step_hz};
    for (size_t ear = 0; ear < EARS; ear++)
        problem.places_m[ear] = vector_scaled(direction_vector(head->ears[ear]), head->radius_m);
    parallel_for(NULL, EARS, fit_ear, &problem);
    return head_from(problem.places_m, head, error);
}

HeadPose head_pose(const Head *head)
{
    const Direction leftward = vector_direction(
        vector_mix(direction_vector(head->ears[EAR_LEFT]), 1, direction_vector(head->ears[EAR_RIGHT]), -1));
    return (HeadPose){wrap_180(leftward.azimuth_deg - 90), leftward.elevation_deg};
}
