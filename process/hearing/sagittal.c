#include "process/hearing/sagittal.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/finder.h"
#include "core/sphere/grids/generator.h"

enum { COMMON_PROBES = 400, CUE_COUNT = SAGITTAL_PLANES * SOURCE_ANGLES };

#define PLANE_STEP_DEG 10.0
#define LEAST_RATE_HZ 32000.0
#define NEAR_DEG 15.0     /* a direction stands for what lies this near */
#define LEAST_COVERED 0.8 /* of the sources */

/* The paper's parameters. */
#define SELECTIVITY_PER_DB 6.0
#define SENSITIVITY_DB 0.7
#define BINAURAL_DEG 13.0
#define SCATTER_DEG 17.0

static double lateral_deg(size_t plane)
{
    return PLANE_STEP_DEG * ((double)plane - MEDIAN_PLANE);
}

static double source_deg(size_t source)
{
    return FIRST_SOURCE_DEG + POLAR_STEP_DEG * (double)source;
}

static double answer_deg(size_t answer)
{
    return FIRST_ANSWER_DEG + POLAR_STEP_DEG * (double)answer;
}

/* False where the nearest direction is far. */
static bool find_near(const Finder *finder, Vector wanted, size_t *row)
{
    *row = finder_nearest(finder, wanted);
    return vector_dot(finder->vectors[*row], wanted) >= cos(radians(NEAR_DEG));
}

static bool find_sources(const Finder *finder, size_t rows[CUE_COUNT])
{
    size_t covered = 0;
    for (size_t i = 0; i < CUE_COUNT; i++) {
        const double lateral = radians(lateral_deg(i / SOURCE_ANGLES)),
                     polar = radians(source_deg(i % SOURCE_ANGLES));
        covered += find_near(
            finder, (Vector){cos(lateral) * cos(polar), sin(lateral), cos(lateral) * sin(polar)}, &rows[i]);
    }
    return (double)covered >= LEAST_COVERED * CUE_COUNT;
}

static Periphery periphery_of(const HrirSet *set, const Finder *finder)
{
    SCOPED(grid_free) Grid spiral = grid_spiral(COMMON_PROBES);
    size_t rows[COMMON_PROBES], count = 0;
    for (size_t i = 0; i < COMMON_PROBES; i++)
        count += find_near(finder, direction_vector(spiral.directions[i]), &rows[count]);
    return periphery_new(set, rows, max_size(count, 1));
}

SagittalCues sagittal_cues_new(const HrirSet *set)
{
    if (!set->count || set->rate_hz < LEAST_RATE_HZ)
        return (SagittalCues){0};
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    size_t rows[CUE_COUNT];
    if (!find_sources(&finder, rows))
        return (SagittalCues){0};
    SCOPED(periphery_free) Periphery periphery = periphery_of(set, &finder);
    SagittalCue *cues = NEW(SagittalCue, CUE_COUNT);
    for (size_t i = 0; i < CUE_COUNT; i++) {
        const Vector vector = finder.vectors[rows[i]];
        /* Rounded, so that a miss of just 90 degrees does not hang on the last digit. */
        cues[i].polar_deg = round(1000 * (90 + wrap_180(degrees(atan2(vector.z, vector.x)) - 90))) / 1000;
        for (size_t ear = 0; ear < EARS; ear++)
            periphery_gradients(&periphery, rows[i], ear, cues[i].gradients_db[ear]);
    }
    return (SagittalCues){cues};
}

void sagittal_cues_free(SagittalCues *cues)
{
    free(cues->cues);
    *cues = (SagittalCues){0};
}

static double distance_db(const SagittalCue *a, const SagittalCue *b, size_t ear)
{
    double sum_db = 0;
    for (size_t band = 0; band < GRADIENTS; band++)
        sum_db += fabs(a->gradients_db[ear][band] - b->gradients_db[ear][band]);
    return sum_db / GRADIENTS;
}

double sagittal_distance_db(const SagittalCues *a, const SagittalCues *b)
{
    if (!a->cues || !b->cues)
        return NAN;
    double sum_db = 0;
    for (size_t i = 0; i < CUE_COUNT; i++)
        for (size_t ear = 0; ear < EARS; ear++)
            sum_db += distance_db(&a->cues[i], &b->cues[i], ear);
    return sum_db / CUE_COUNT / EARS;
}

static double logistic(double x)
{
    return 1 / (1 + exp(-x));
}

/* Each ear's mean distance between the gradients becomes a similarity, and the nearer ear counts more. */
static double similarity(const SagittalCue *own, const SagittalCue *heard, double left_share)
{
    double sum = 0;
    for (size_t ear = 0; ear < EARS; ear++)
        sum += (ear == EAR_LEFT ? left_share : 1 - left_share) *
               logistic(SELECTIVITY_PER_DB * (SENSITIVITY_DB - distance_db(own, heard, ear)));
    return sum;
}

/* What is the same for all sources in one plane. */
typedef struct {
    const SagittalCue *own;
    double left_share;
    struct {
        size_t below, above; /* the listener's directions on either side of a step of the polar angle */
        double share;        /* of the one above */
    } steps[SOURCE_ANGLES];
    double scatter[ANSWER_ANGLES]; /* of pointing, by the steps that it misses */
} Listener;

static void bracket_step(Listener *listener, size_t step)
{
    double under_deg = INFINITY, over_deg = INFINITY;
    for (size_t i = 0; i < SOURCE_ANGLES; i++) {
        const double offset_deg = listener->own[i].polar_deg - source_deg(step);
        if (offset_deg <= 0 && -offset_deg < under_deg) {
            under_deg = -offset_deg;
            listener->steps[step].below = i;
        } else if (offset_deg > 0 && offset_deg < over_deg) {
            over_deg = offset_deg;
            listener->steps[step].above = i;
        }
    }
    listener->steps[step].share = isinf(under_deg) ? 1 : under_deg / (under_deg + over_deg);
}

/* Pointing scatters by a von Mises distribution, over more degrees where the circle is smaller. */
static Listener listener_in(const SagittalCues *own, size_t plane)
{
    Listener listener = {own->cues + plane * SOURCE_ANGLES, logistic(lateral_deg(plane) / BINAURAL_DEG)};
    for (size_t step = 0; step < SOURCE_ANGLES; step++)
        bracket_step(&listener, step);
    const double concentration = pow(cos(radians(lateral_deg(plane))) / radians(SCATTER_DEG), 2);
    for (size_t i = 0; i < ANSWER_ANGLES; i++)
        listener.scatter[i] = exp(concentration * (cos(radians(POLAR_STEP_DEG * (double)i)) - 1));
    return listener;
}

static void answer(const Listener *listener, const SagittalCue *heard, double chances[ANSWER_ANGLES])
{
    enum { LEAD = (FIRST_SOURCE_DEG - FIRST_ANSWER_DEG) / POLAR_STEP_DEG };
    double similarities[SOURCE_ANGLES], sums[ANSWER_ANGLES] = {0}, total = 0;
    for (size_t i = 0; i < SOURCE_ANGLES; i++)
        similarities[i] = similarity(&listener->own[i], heard, listener->left_share) + 1e-200;
    for (size_t step = 0; step < SOURCE_ANGLES; step++) {
        const double share = listener->steps[step].share;
        const double here = (1 - share) * similarities[listener->steps[step].below] +
                            share * similarities[listener->steps[step].above];
        for (size_t i = 0; i < ANSWER_ANGLES; i++)
            sums[i] += here * listener->scatter[labs((long)i - (long)(LEAD + step))];
    }
    for (size_t i = 0; i < ANSWER_ANGLES; i++)
        total += sums[i];
    for (size_t i = 0; i < ANSWER_ANGLES; i++)
        chances[i] = sums[i] / total;
}

void sagittal_answers(const SagittalCues *own, const SagittalCues *heard, size_t plane, size_t source,
                      double chances[ANSWER_ANGLES])
{
    const Listener listener = listener_in(own, plane);
    answer(&listener, &heard->cues[plane * SOURCE_ANGLES + source], chances);
}

static SagittalErrors errors_at(const Listener *listener, const SagittalCue *heard)
{
    double chances[ANSWER_ANGLES], local = 1e-300, squares = 0;
    answer(listener, heard, chances);
    for (size_t i = 0; i < ANSWER_ANGLES; i++) {
        const double turn_deg = fabs(answer_deg(i) - heard->polar_deg),
                     miss_deg = fmin(turn_deg, 360 - turn_deg);
        if (miss_deg < 90) {
            local += chances[i];
            squares += chances[i] * miss_deg * miss_deg;
        }
    }
    return (SagittalErrors){100 * (1 - local), sqrt(squares / local)};
}

SagittalErrors sagittal_errors(const SagittalCues *own, const SagittalCues *heard)
{
    if (!own->cues || !heard->cues)
        return (SagittalErrors){NAN, NAN};
    SagittalErrors mean = {0};
    for (size_t plane = 0; plane < SAGITTAL_PLANES; plane++) {
        const Listener listener = listener_in(own, plane);
        for (size_t source = 0; source < SOURCE_ANGLES; source++) {
            const SagittalErrors errors = errors_at(&listener, &heard->cues[plane * SOURCE_ANGLES + source]);
            mean.quadrant_percent += errors.quadrant_percent / CUE_COUNT;
            mean.polar_deg += errors.polar_deg / CUE_COUNT;
        }
    }
    return mean;
}
