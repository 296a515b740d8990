#include "impulse/place/solve.h"

#include <stdlib.h>

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/least_squares.h"

#define USUAL_MISS_S 30e-6
#define MOST_MISS_S 75e-6
#define SHORT_ROUND_S 360.0      /* in which a tracker drifts by about 30° at most */
#define RITUAL_DOUBT_DEG 3.0     /* how well people face a thing, and hold their head level */
#define UNMODELLED_DEG 1.5       /* the tracker's noise, and a head that is not where a usual one would be */
#define STATED_ELEVATION_DEG 3.0 /* the doubt of a loudspeaker's, where it was measured by hand */
#define ANY_ELEVATION_DEG 25.0   /* and where it stands at about the height of the ears */

enum { THINNED_TAKES = 80 }; /* which place a head to about 3 degrees */

/* Each unknown counts from its first guess in steps of its spread, and so is its own residual too. */
enum { YAW, PITCH, ROLL, AZIMUTH, ELEVATION, DRIFT, BEND, OF_ROUND };

static Round round_at(const FreeHead *head, size_t index, const double *unknowns)
{
    const double *x = unknowns + SMOOTH_ITD_TERMS + index * OF_ROUND;
    Round round = head->rounds[index];
    round.mount =
        rotation_product(round.mount, rotation_from_angles(15 * x[YAW], 30 * x[PITCH], 30 * x[ROLL]));
    round.azimuth_deg += 15 * x[YAW] + 30 * x[AZIMUTH];
    round.elevation_deg +=
        (isnan(round.stated_elevation_deg) ? ANY_ELEVATION_DEG : STATED_ELEVATION_DEG) * x[ELEVATION];
    round.drift_deg_min += 10 * x[DRIFT];
    round.bend_deg_min2 += 0.3 * x[BEND];
    return round;
}

/* Its square grows only in proportion to a large miss. */
static double softened(double miss)
{
    return miss * sqrt(2 / (1 + sqrt(1 + miss * miss)));
}

typedef struct {
    Rotation pose;
    Vector source;
    double distance_m;
} View;

static View *views_at(const FreeHead *head, const double *x)
{
    OWNED Round *rounds = NEW(Round, head->round_count);
    View *views = NEW(View, head->count);
    for (size_t i = 0; i < head->round_count; i++)
        rounds[i] = round_at(head, i, x);
    for (size_t i = 0; i < head->count; i++) {
        const PosedTake *take = &head->takes[i];
        const Rotation pose = round_head_pose(&rounds[take->round], take->time_s, take->sensor);
        const Vector way_m = round_way_m(&rounds[take->round], pose);
        views[i] = (View){pose, vector_unit(way_m), sqrt(vector_dot(way_m, way_m))};
    }
    return views;
}

static size_t unknowns_of(const FreeHead *head)
{
    return SMOOTH_ITD_TERMS + OF_ROUND * head->round_count;
}

static size_t residuals_of(const FreeHead *head)
{
    size_t count = unknowns_of(head) + head->count;
    for (size_t i = 0; i < head->count; i++)
        count += head->takes[i].posture == POSTURE_FACING ? 3 : 0;
    return count;
}

static void residuals(void *context, const double *x, double *out)
{
    const FreeHead *head = context;
    OWNED View *views = views_at(head, x);
    for (size_t k = 0; k < unknowns_of(head); k++)
        *out++ = x[k];
    for (size_t i = 0; i < head->count; i++) {
        const double miss_s = head->takes[i].itd_s - smooth_itd_s(x, views[i].source);
        *out++ = isnan(miss_s) ? 0 : softened(miss_s / USUAL_MISS_S);
        if (head->takes[i].posture != POSTURE_FACING)
            continue;
        const Vector up = rotation_turn_back(views[i].pose, UPWARD);
        const double askew[] = {up.x, up.y, rotation_turn(views[i].pose, (Vector){1, 0, 0}).y};
        for (size_t k = 0; k < COUNT_OF(askew); k++)
            *out++ = 2 * softened(askew[k] / radians(2 * RITUAL_DOUBT_DEG));
    }
}

/* Carries the unknowns' covariance over to the directions. */
static double doubt_deg(const FreeHead *head, double *x, const Matrix *covariance)
{
    const double step = 1e-5;
    OWNED View *views = views_at(head, x);
    SCOPED(matrix_free) Matrix slopes = matrix_new(covariance->rows, 3 * head->count);
    for (size_t k = 0; k < slopes.rows; k++) {
        x[k] += step;
        OWNED View *moved = views_at(head, x);
        x[k] -= step;
        for (size_t i = 0; i < head->count; i++) {
            const Vector slope = vector_mix(moved[i].source, 1 / step, views[i].source, -1 / step);
            double *cells = matrix_row(&slopes, k) + 3 * i;
            cells[0] = slope.x;
            cells[1] = slope.y;
            cells[2] = slope.z;
        }
    }
    SCOPED(matrix_free) Matrix gram = matrix_product(&slopes, AS_IS, &slopes, TRANSPOSED);
    double variance = 0;
    for (size_t k = 0; k < gram.rows * gram.columns; k++)
        variance += gram.values[k] * covariance->values[k] / (double)head->count;
    return hypot(degrees(sqrt(fmax(variance, 0))), UNMODELLED_DEG);
}

/* By the ritual alone, since a fit could explain it by turning the head round. */
bool free_head_is_mirrored(const FreeHead *head)
{
    OWNED double *first_guess = NEW(double, unknowns_of(head));
    OWNED View *views = views_at(head, first_guess);
    double agreement = 0, weight = 0;
    for (size_t i = 0; i < head->count; i++) {
        const double expected_s = smooth_itd_s(first_guess, views[i].source);
        agreement += isnan(head->takes[i].itd_s) ? 0 : expected_s * head->takes[i].itd_s;
        weight += isnan(head->takes[i].itd_s) ? 0 : expected_s * expected_s;
    }
    return sqrt(weight) >= 1e-3 && agreement <= -0.5 * weight;
}

static bool check_nods(const FreeHead *head, const View *views, Error *error)
{
    for (size_t i = 0; i < head->count; i++) {
        const Vector up = rotation_turn_back(views[i].pose, UPWARD);
        if (head->takes[i].posture == POSTURE_NODDING && -up.x < 0.7 * fabs(up.y))
            return REFUSE(error,
                          "the opening nod went sideways, so up cannot be told from down; measure again: "
                          "face the loudspeaker, and then look down at the floor before it");
    }
    return true;
}

static void place(FreeHead *head, const double *x, const View *views)
{
    OWNED double *misses_s = NEW(double, head->count);
    size_t heard = 0;
    head->placed = memory_resize(head->placed, head->count, sizeof(PlacedTake));
    for (size_t i = 0; i < head->count; i++) {
        const Vector source = views[i].source;
        const double miss_s = fabs(head->takes[i].itd_s - smooth_itd_s(x, source));
        /* The onset at a shaded ear is the less sure. */
        head->placed[i] = (PlacedTake){direction_tidy(vector_direction(source)), views[i].distance_m,
                                       round_leaned_m(&head->rounds[head->takes[i].round], views[i].pose),
                                       miss_s > 200e-6 + 300e-6 * source.y * source.y};
        if (!isnan(miss_s))
            misses_s[heard++] = miss_s;
    }
    head->miss_s = heard < 12 ? 0 : 1.48 * median(misses_s, heard);
}

static double misfit_at(FreeHead *head, const double *x)
{
    const size_t count = residuals_of(head);
    OWNED double *misses = NEW(double, count);
    double sum = 0;
    residuals(head, x, misses);
    for (size_t i = 0; i < count; i++)
        sum += misses[i] * misses[i];
    return sum;
}

/* In a long round the tracker drifts so far that a fit from no drift can end a turn off. Each fit of the
 * earlier takes starts one of twice their time. */
static void follow_drift(const FreeHead *head, double *x)
{
    FreeHead early = *head;
    double fitted_s = 0;
    for (early.count = 1; early.count < head->count; early.count++) {
        const PosedTake *next = &head->takes[early.count];
        const double lasted_s = next->time_s - head->rounds[next->round].start_s;
        fitted_s = next->round == next[-1].round ? fitted_s : 0;
        if (lasted_s <= fmax(SHORT_ROUND_S, 2 * fitted_s))
            continue;
        Matrix covariance =
            least_squares_fit(&(Equations){residuals_of(&early), unknowns_of(&early), &early, residuals}, x);
        matrix_free(&covariance);
        fitted_s = lasted_s;
    }
}

bool free_head_solve(FreeHead *head, Error *error)
{
    OWNED double *x = NEW(double, unknowns_of(head));
    if (free_head_is_mirrored(head))
        return REFUSE(
            error,
            "the sound comes from the side opposite to the poses; tap the microphone in the left ear. If "
            "the left channel hears it, leave the ears as they are: the tracker's quaternions are flipped, "
            "so make its z point up. If not, the microphones are on each other's inputs");
    follow_drift(head, x);
    SCOPED(matrix_free)
    Matrix covariance =
        least_squares_fit(&(Equations){residuals_of(head), unknowns_of(head), head, residuals}, x);
    OWNED View *views = views_at(head, x);
    place(head, x, views);
    head->misfit = misfit_at(head, x);
    head->doubt_deg = doubt_deg(head, x, &covariance);
    for (size_t i = 0; i < head->round_count; i++)
        head->rounds[i] = round_at(head, i, x);
    if (!(head->miss_s <= MOST_MISS_S))
        return REFUSE(
            error,
            "the delays between the ears do not follow the poses: they miss by %.0f µs, where a good "
            "fit leaves 40; fix the tracker so that it cannot slip, play from one loudspeaker, and "
            "check that the poses are those of these sweeps, and turn the sensor into the world",
            1e6 * head->miss_s);
    return check_nods(head, views, error);
}

void free_head_thin(FreeHead *head)
{
    size_t kept = 0;
    for (size_t i = 0; i < head->count; i++)
        if (head->takes[i].posture != POSTURE_FREE ||
            i * THINNED_TAKES / head->count != (i + 1) * THINNED_TAKES / head->count)
            head->takes[kept++] = head->takes[i];
    head->count = kept;
}

void free_head_free(FreeHead *head)
{
    free(head->takes);
    free(head->rounds);
    free(head->placed);
    *head = (FreeHead){0};
}
