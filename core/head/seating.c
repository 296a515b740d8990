#include "core/head/seating.h"

#include <complex.h>
#include <string.h>

#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/least_squares.h"

#define DELAY_DEVIATION_S 22e-6 /* of a good take about the fit, with the long tails of Student's t */
#define USUAL_MISS_S 14e-6      /* the median that goes with it */
#define SETTLED_DEVIATIONS 4.0
#define INDEPENDENT_TAKES 24.0 /* the model's own error does not average out over more */

#define LEAST_GEARING 0.2 /* a driver's microsteps may be four times too fine */
#define MOST_GEARING 2.1
#define GEARING_STEP 0.025 /* which is 9° after a whole turn */

enum { FEWEST_STOPS = 5 }; /* with fewer, another gearing can pass for a mirror image */
enum { MOST_TAKES = 150 }; /* more would settle nothing better */
enum { SCALE, OFFSET_MS, YAW_RAD, ROLL_RAD, GEARING, UNKNOWNS };

/* These hold what the directions leave open at its start, and yield to any evidence. */
static const double leeway[UNKNOWNS] = {0.1, 0.04, 1, 0.4, 0.5};

typedef struct {
    size_t count;
    struct {
        Direction stated;
        double turned_deg, itd_s;
    } takes[MOST_TAKES];
} Evidence;

static Evidence evidence_of(const CueSet *set, const Direction *directions, const double *turned_deg)
{
    Evidence evidence = {min_size(set->count, MOST_TAKES)};
    for (size_t i = 0; i < evidence.count; i++) {
        const size_t row = sampled_row(i, evidence.count, set->count);
        evidence.takes[i].stated = directions[row];
        evidence.takes[i].turned_deg = turned_deg[row];
        evidence.takes[i].itd_s = set->cues[row].itd_s;
    }
    return evidence;
}

static Vector seated_vector(Seating seating, Direction stated, double turned_deg)
{
    stated.azimuth_deg += seating.yaw_deg + (seating.gearing - 1) * turned_deg;
    const Vector level = direction_vector(stated);
    if (seating.roll_deg == 0)
        return level;
    const double cosine = cos(radians(seating.roll_deg)), sine = sin(radians(seating.roll_deg));
    return (Vector){level.x, cosine * level.y - sine * level.z, sine * level.y + cosine * level.z};
}

Direction seating_direction(Seating seating, Direction stated, double turned_deg)
{
    if (seating.roll_deg != 0)
        return vector_direction(seated_vector(seating, stated, turned_deg));
    stated.azimuth_deg += seating.yaw_deg + (seating.gearing - 1) * turned_deg;
    return direction_tidy(stated);
}

static double delay_miss_s(const SeatingFit *fit, Vector direction, double itd_s)
{
    return itd_s - fit->scale * usual_itd_s(direction) - fit->offset_s;
}

static double cost_of_miss(double miss_s)
{
    return 4 * log1p(pow(miss_s / DELAY_DEVIATION_S, 2) / 3);
}

double seating_delay_cost(const SeatingFit *fit, Vector direction, double itd_s)
{
    return cost_of_miss(delay_miss_s(fit, direction, itd_s));
}

static double miss_of_take_s(const Evidence *evidence, const SeatingFit *fit, size_t i)
{
    return delay_miss_s(fit,
                        seated_vector(fit->best, evidence->takes[i].stated, evidence->takes[i].turned_deg),
                        evidence->takes[i].itd_s);
}

static void gear_takes(const Evidence *evidence, double gearing, Vector *vectors)
{
    for (size_t i = 0; i < evidence->count; i++)
        vectors[i] =
            seated_vector((Seating){gearing}, evidence->takes[i].stated, evidence->takes[i].turned_deg);
}

/* The delay is nearly proportional to a direction's part along the ears, so a linear fit finds their axis
 * without a start. Returns the sum of the squares that are left. */
static double fit_axis(const Evidence *evidence, const Vector *geared, Seating *seating)
{
    const double holding = 0.01, usual_s = -600e-6;
    double normal[9] = {holding, 0, 0, 0, holding, 0, 0, 0, holding}, moments[3] = {0, holding, 0}, axis[3];
    double squares = 0;
    for (size_t i = 0; i < evidence->count; i++) {
        const Vector v = geared[i];
        const double parts[3] = {v.x, v.y, v.z}, aside = clamp(evidence->takes[i].itd_s / usual_s, -1.5, 1.5);
        for (size_t k = 0; k < 9; k++)
            normal[k] += parts[k / 3] * parts[k % 3];
        for (size_t k = 0; k < 3; k++)
            moments[k] += parts[k] * aside;
        squares += aside * aside;
    }
    memcpy(axis, moments, sizeof axis);
    matrix_solve_positive(&(Matrix){3, 3, normal}, &(Matrix){3, 1, axis});
    seating->yaw_deg = degrees(atan2(axis[0], axis[1]));
    seating->roll_deg = degrees(atan2(-axis[2], hypot(axis[0], axis[1])));
    return squares - dot_product(axis, moments, 3);
}

static Seating search_gearing(const Evidence *evidence, double *least_squares)
{
    Seating best = SEATED_AS_STATED;
    Vector geared[MOST_TAKES] = {0};
    gear_takes(evidence, 1, geared);
    *least_squares = fit_axis(evidence, geared, &best);
    gear_takes(evidence, LEAST_GEARING, geared);
    double complex turns[MOST_TAKES]; /* of each take, from one gearing to the next */
    for (size_t i = 0; i < evidence->count; i++)
        turns[i] = cexp(I * radians(GEARING_STEP * evidence->takes[i].turned_deg));
    for (int step = 0; step <= (MOST_GEARING - LEAST_GEARING) / GEARING_STEP; step++) {
        Seating tried = {LEAST_GEARING + step * GEARING_STEP};
        const double squares = fit_axis(evidence, geared, &tried);
        for (size_t i = 0; i < evidence->count; i++) {
            const double complex turned = (geared[i].x + I * geared[i].y) * turns[i];
            geared[i] = (Vector){creal(turned), cimag(turned), geared[i].z};
        }
        if (squares < *least_squares) {
            *least_squares = squares;
            best = tried;
        }
    }
    return best;
}

typedef struct {
    const Evidence *evidence;
    size_t unknowns; /* the gearing comes last, so that it can be left out */
    double start[UNKNOWNS];
} Refinement;

static SeatingFit fit_at(const Refinement *refinement, const double *x)
{
    const double gearing = refinement->unknowns > GEARING ? x[GEARING] : 1;
    return (SeatingFit){{gearing, wrap_180(degrees(x[YAW_RAD])), degrees(x[ROLL_RAD])},
                        SEATED_AS_STATED,
                        x[SCALE],
                        x[OFFSET_MS] / 1000};
}

static void residuals_at(void *context, const double *x, double *residuals)
{
    const Refinement *refinement = context;
    const SeatingFit fit = fit_at(refinement, x);
    for (size_t k = 0; k < refinement->unknowns; k++)
        *residuals++ = (x[k] - refinement->start[k]) / leeway[k];
    for (size_t i = 0; i < refinement->evidence->count; i++) {
        const double miss_s = miss_of_take_s(refinement->evidence, &fit, i);
        *residuals++ = copysign(sqrt(cost_of_miss(miss_s)), miss_s);
    }
}

static double median_miss_s(const Evidence *evidence, const SeatingFit *fit)
{
    OWNED double *misses_s = NEW(double, evidence->count);
    for (size_t i = 0; i < evidence->count; i++)
        misses_s[i] = fabs(miss_of_take_s(evidence, fit, i));
    return median(misses_s, evidence->count);
}

static SeatingFit refine(const Evidence *evidence, Seating start, size_t unknowns)
{
    const size_t count = evidence->count;
    Refinement refinement = {evidence, unknowns, {1, 0, radians(start.yaw_deg), 0, 1}};
    double x[UNKNOWNS] = {1, 0, radians(start.yaw_deg), radians(start.roll_deg), start.gearing};
    SCOPED(matrix_free)
    Matrix covariance =
        least_squares_fit(&(Equations){unknowns + count, unknowns, &refinement, residuals_at}, x);
    SeatingFit fit = fit_at(&refinement, x);
    fit.miss_s = median_miss_s(evidence, &fit);
    double residuals[UNKNOWNS + MOST_TAKES];
    residuals_at(&refinement, x, residuals);
    fit.cost = energy(residuals, unknowns + count);
    double doubt[UNKNOWNS] = {0};
    for (size_t k = 0; k < unknowns; k++)
        doubt[k] = SETTLED_DEVIATIONS * fmax(1, fit.miss_s / USUAL_MISS_S) *
                   sqrt(matrix_row(&covariance, k)[k] * fmax(1, (double)count / INDEPENDENT_TAKES));
    if (fabs(fit.best.gearing - 1) > fmax(GOOD_GEARING, doubt[GEARING]))
        fit.sure.gearing = fit.best.gearing;
    /* A gearing holds only together with the zero that was fitted with it. */
    if (fit.sure.gearing != 1 || fabs(fit.best.yaw_deg) > fmax(GOOD_YAW_DEG, degrees(doubt[YAW_RAD])))
        fit.sure.yaw_deg = fit.best.yaw_deg;
    if (fabs(fit.best.roll_deg) > fmax(GOOD_ROLL_DEG, degrees(doubt[ROLL_RAD])))
        fit.sure.roll_deg = fit.best.roll_deg;
    if (fabs(fit.offset_s) > fmax(GOOD_OFFSET_S, doubt[OFFSET_MS] / 1000))
        fit.sure_offset_s = fit.offset_s;
    return fit;
}

static bool has_enough_stops(const Evidence *evidence)
{
    double stops_deg[FEWEST_STOPS];
    size_t stops = 0;
    for (size_t i = 0; i < evidence->count && stops < FEWEST_STOPS; i++) {
        size_t known = 0;
        while (known < stops && fabs(stops_deg[known] - evidence->takes[i].turned_deg) > 5)
            known++;
        if (known == stops)
            stops_deg[stops++] = evidence->takes[i].turned_deg;
    }
    return stops == FEWEST_STOPS;
}

SeatingFit seating_fit(const CueSet *set, const Direction *directions, const double *turned_deg)
{
    const Evidence evidence = evidence_of(set, directions, turned_deg);
    Seating start = SEATED_AS_STATED;
    Vector stated[MOST_TAKES] = {0};
    gear_takes(&evidence, 1, stated);
    fit_axis(&evidence, stated, &start);
    SeatingFit fit = refine(&evidence, start, GEARING);
    if (fit.sure.yaw_deg != 0 || fit.sure.roll_deg != 0) { /* a few wild delays can mislead that start */
        const SeatingFit upright = refine(&evidence, SEATED_AS_STATED, GEARING);
        fit = upright.cost < fit.cost ? upright : fit;
    }
    if (!has_enough_stops(&evidence))
        return fit;
    double squares;
    const SeatingFit geared = refine(&evidence, search_gearing(&evidence, &squares), UNKNOWNS);
    const bool better = geared.cost + SETTLED_DEVIATIONS * SETTLED_DEVIATIONS < fit.cost;
    return better && geared.sure.gearing != 1 && geared.sure.gearing > LEAST_GEARING ? geared : fit;
}

typedef enum { BOTH_WAYS, LEFTWARDS, RIGHTWARDS, ROW_BY_ROW, WAYS } Way;

/* Row by row, a table's start and end can both lie at 180°. Each stretch of rows at one elevation is then
 * brought as near to the front as whole turns allow. */
static void unwrap_rows(const CueSet *set, double *turned_deg)
{
    const Direction *stated = set->directions;
    for (size_t first = 0, end = 1; first < set->count; first = end++) {
        for (; end < set->count && stated[end].elevation_deg == stated[first].elevation_deg; end++)
            turned_deg[end] = turned_deg[end - 1] + wrap_180(stated[end].azimuth_deg - turned_deg[end - 1]);
        const double whole_deg = 360 * round((turned_deg[first] + turned_deg[end - 1]) / 720);
        for (size_t i = first; i < end; i++)
            turned_deg[i] -= whole_deg;
    }
}

static void turn_one_way(const CueSet *set, Way way, double *turned_deg)
{
    for (size_t i = 0; i < set->count; i++) {
        const double azimuth_deg = wrap_180(set->directions[i].azimuth_deg);
        turned_deg[i] = azimuth_deg + (way == LEFTWARDS && azimuth_deg < 0 ? 360 : 0) -
                        (way == RIGHTWARDS && azimuth_deg > 0 ? 360 : 0);
    }
    if (way == ROW_BY_ROW)
        unwrap_rows(set, turned_deg);
}

double *seating_guess_turns(const CueSet *set)
{
    double *turned_deg = NEW(double, set->count), least = INFINITY;
    Way best = BOTH_WAYS;
    for (Way way = BOTH_WAYS; way < WAYS; way++) {
        double squares;
        turn_one_way(set, way, turned_deg);
        const Evidence evidence = evidence_of(set, set->directions, turned_deg);
        search_gearing(&evidence, &squares);
        if (squares < least) {
            least = squares;
            best = way;
        }
    }
    turn_one_way(set, best, turned_deg);
    return turned_deg;
}
