/* For each bin and ear: take out a sphere's delay at the azimuth heard, interpolate along the ring, and put
 * back the delay of the azimuth wanted. */
#include "impulse/turning.h"

#include <stdlib.h>

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/matrix.h"
#include "core/signal/phase.h"

/* The highs change fastest with the angle, so they are moved least. */
#define LABEL_HZ 11000.0

#define LAG_FROM_HZ 300.0
#define LAG_TO_HZ 3000.0
#define UNCOVERED_DEG 90.0 /* a wider gap is the part that a turn left out, of which the fit warns */
#define STANDING_DEG 0.01
#define FURTHEST_HELP_DEG 60.0
#define CORRELATED_STEPS 5.0
#define DISAGREEMENT 1e-4 /* the share of its power by which a take differs from another at its angle */

enum { NEIGHBOURS = 7 }; /* with the measurement itself */

double turning_label_s(const Sweep *sweep)
{
    return sweep->rises ? sweep_passing_s(sweep, fmin(LABEL_HZ, 0.6 * sweep->band.high_hz))
                        : (double)sweep->frames / sweep->rate_hz / 2;
}

void turning_note_azimuths(const Turn *turn, const Sweep *sweep, double arrival_s, Measurement *measurement)
{
    for (size_t point = 0; point < SWEEP_POINTS && sweep->rises; point++)
        measurement->heard_off_deg[point] =
            turn->wanted_deg - turn_angle_deg(turn, arrival_s + sweep->passing_s[point]);
}

static bool was_turning(const Measurement *measurement)
{
    return peak_height(measurement->heard_off_deg, SWEEP_POINTS) > STANDING_DEG;
}

/* The measurements of one source. */
typedef struct {
    size_t count, size;
    Measurement **members;
    double *points;   /* [bin]: where it lies among the sweep's points */
    Complex *aligned; /* [member][ear][bin], without the sphere's delay, and with the origin at frame 0 */
} Ring;

static Complex *aligned_of(const Ring *ring, size_t member, size_t ear)
{
    return ring->aligned + (member * 2 + ear) * fft_bins(ring->size);
}

static double at_point(const double *values, double point)
{
    const size_t below = min_size((size_t)point, SWEEP_POINTS - 2);
    return values[below] + (point - (double)below) * (values[below + 1] - values[below]);
}

static double delay_frames(const Measurement *measurement, size_t ear, double off_deg)
{
    const Direction heard = {measurement->direction.azimuth_deg + off_deg,
                             measurement->direction.elevation_deg};
    return (double)measurement->origin_frame +
           head_arrival_s(&NOMINAL_HEAD, ear, heard) * measurement->response.rate_hz;
}

static void align(void *context, size_t member)
{
    const Ring *ring = context;
    const Measurement *measurement = ring->members[member];
    for (size_t ear = 0; ear < 2; ear++) {
        Complex *spectrum = aligned_of(ring, member, ear);
        double delays[SWEEP_POINTS];
        for (size_t point = 0; point < SWEEP_POINTS; point++)
            delays[point] = delay_frames(measurement, ear, measurement->heard_off_deg[point]);
        fft_forward(sound_channel(&measurement->response, ear), measurement->response.frames, ring->size,
                    spectrum);
        for (size_t k = 0; k < fft_bins(ring->size); k++)
            spectrum[k] *=
                cexp(2 * M_PI * I * (double)k / (double)ring->size * at_point(delays, ring->points[k]));
    }
}

typedef struct {
    size_t count;
    size_t members[NEIGHBOURS];
    double away_deg[NEIGHBOURS]; /* the nearest first, which is the measurement itself */
} Neighbours;

static Neighbours neighbours_of(const Ring *ring, size_t own)
{
    Neighbours near = {1, {own}};
    for (size_t member = 0; member < ring->count; member++) {
        const double away_deg = wrap_180(ring->members[member]->direction.azimuth_deg -
                                         ring->members[own]->direction.azimuth_deg);
        if (member == own || fabs(away_deg) > FURTHEST_HELP_DEG ||
            (near.count == NEIGHBOURS && fabs(away_deg) >= fabs(near.away_deg[NEIGHBOURS - 1])))
            continue;
        size_t place = near.count < NEIGHBOURS ? near.count++ : NEIGHBOURS - 1;
        for (; place > 1 && fabs(near.away_deg[place - 1]) > fabs(away_deg); place--) {
            near.members[place] = near.members[place - 1];
            near.away_deg[place] = near.away_deg[place - 1];
        }
        near.members[place] = member;
        near.away_deg[place] = away_deg;
    }
    return near;
}

/* Matérn 5/2 on top of a constant. It acts as a spline, but bears takes that fall on one angle. */
static double covariance(double apart_deg, double length_deg)
{
    const double x = sqrt(5) * fabs(apart_deg) / length_deg;
    return 10 + (1 + x + x * x / 3) * exp(-x);
}

/* The measurement itself, plus the curve's change from the azimuth heard to the one wanted. So what was
 * heard from the right place stays exactly as it is. */
static void weigh(const Ring *ring, const Neighbours *near, size_t point, double weights[][SWEEP_POINTS])
{
    const size_t count = near->count;
    const double *own_off_deg = ring->members[near->members[0]]->heard_off_deg;
    const double step_deg =
        fmax(2 * fabs(near->away_deg[count - 1]) / (double)count, peak_height(own_off_deg, SWEEP_POINTS));
    const double length_deg = CORRELATED_STEPS * step_deg;
    double heard_deg[NEIGHBOURS] = {0}, among[NEIGHBOURS * NEIGHBOURS], change[NEIGHBOURS];
    for (size_t i = 0; i < count; i++)
        heard_deg[i] = near->away_deg[i] + ring->members[near->members[i]]->heard_off_deg[point];
    for (size_t i = 0; i < count; i++) {
        change[i] =
            covariance(heard_deg[i], length_deg) - covariance(heard_deg[i] - heard_deg[0], length_deg);
        for (size_t j = 0; j < count; j++)
            among[i * count + j] =
                covariance(heard_deg[i] - heard_deg[j], length_deg) + DISAGREEMENT * (i == j);
    }
    const bool solved = matrix_solve_positive(&(Matrix){count, count, among}, &(Matrix){count, 1, change});
    for (size_t i = 0; i < count; i++)
        weights[i][point] = (i == 0) + (solved ? change[i] : 0);
}

/* By how much both ears of a neighbour are late, from the slope of their phase. A head sways between takes,
 * and a few millimetres would colour the highs of their sum. */
static double common_lag_frames(const Ring *ring, size_t own, size_t other)
{
    const double bins_per_hz = (double)ring->size / ring->members[own]->response.rate_hz;
    const size_t end = min_size((size_t)(LAG_TO_HZ * bins_per_hz), fft_bins(ring->size));
    double sum = 0, weight = 1e-300;
    for (size_t k = (size_t)(LAG_FROM_HZ * bins_per_hz); k < end; k++) {
        const double per_frame = 2 * M_PI * (double)k / (double)ring->size;
        Complex cross = 0;
        for (size_t ear = 0; ear < 2; ear++)
            cross += aligned_of(ring, own, ear)[k] * conj(aligned_of(ring, other, ear)[k]);
        sum += cabs(cross) * per_frame * carg(cross);
        weight += cabs(cross) * per_frame * per_frame;
    }
    return sum / weight;
}

static void interpolate(void *context, size_t member)
{
    const Ring *ring = context;
    const Measurement *measurement = ring->members[member];
    if (!was_turning(measurement))
        return;
    const Neighbours near = neighbours_of(ring, member);
    double weights[NEIGHBOURS][SWEEP_POINTS];
    for (size_t point = 0; point < SWEEP_POINTS; point++)
        weigh(ring, &near, point, weights);
    const size_t bins = fft_bins(ring->size);
    OWNED Complex *spectra = NEW(Complex, 2 * bins);
    for (size_t i = 0; i < near.count; i++) {
        const double lag_frames = i ? common_lag_frames(ring, member, near.members[i]) : 0;
        for (size_t ear = 0; ear < 2; ear++) {
            OWNED Complex *heard = memory_copy(aligned_of(ring, near.members[i], ear), bins, sizeof(Complex));
            spectrum_delay(heard, ring->size, delay_frames(measurement, ear, 0) - lag_frames);
            for (size_t k = 0; k < bins; k++)
                spectra[ear * bins + k] += at_point(weights[i], ring->points[k]) * heard[k];
        }
    }
    for (size_t ear = 0; ear < 2; ear++)
        fft_inverse(spectra + ear * bins, ring->size, sound_channel(&measurement->response, ear),
                    measurement->response.frames);
}

static void correct_ring(Measurement **members, size_t count, Band band)
{
    const Sound *first = &members[0]->response;
    const size_t size = fft_size(first->frames + first->frames / 4), bins = fft_bins(size);
    OWNED double *points = NEW(double, bins);
    OWNED Complex *aligned = NEW(Complex, count * 2 * bins);
    for (size_t k = 0; k < bins; k++) {
        const double hz = clamp((double)k / (double)size * first->rate_hz, band.low_hz, band.high_hz);
        points[k] = (SWEEP_POINTS - 1) * log(hz / band.low_hz) / log(band.high_hz / band.low_hz);
    }
    Ring ring = {count, size, members, points, aligned};
    parallel_for(NULL, count, align, &ring);
    parallel_for(NULL, count, interpolate, &ring);
}

typedef bool (*Kinship)(const Measurement *a, const Measurement *b);

/* Collects the measurements that belong with `first`, and marks them as seen. */
static size_t gather(const Measurements *all, const Measurement *first, Kinship belong, bool *seen,
                     Measurement **members)
{
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++)
        if (belong(first, &all->items[i])) {
            seen[i] = true;
            members[count++] = &all->items[i];
        }
    return count;
}

static bool same_source(const Measurement *a, const Measurement *b)
{
    return a->source == b->source && a->turn == b->turn;
}

void turning_correct(const Measurements *measurements, Band band)
{
    OWNED bool *seen = NEW(bool, measurements->count);
    OWNED Measurement **members = NEW(Measurement *, measurements->count);
    for (size_t i = 0; i < measurements->count; i++)
        if (!seen[i] && was_turning(&measurements->items[i]))
            correct_ring(members, gather(measurements, &measurements->items[i], same_source, seen, members),
                         band);
}

static bool same_height(const Measurement *a, const Measurement *b)
{
    return fabs(a->source->direction.elevation_deg - b->source->direction.elevation_deg) < 1;
}

static int by_azimuth(const void *a, const void *b)
{
    const double x = (*(Measurement *const *)a)->direction.azimuth_deg,
                 y = (*(Measurement *const *)b)->direction.azimuth_deg;
    return (x > y) - (x < y);
}

/* The two halves of an arc share their rings. Near a pole, a wide step in azimuth is a short way. */
void turning_warn_of_gaps(const Measurements *measurements)
{
    OWNED bool *seen = NEW(bool, measurements->count);
    OWNED Measurement **ring = NEW(Measurement *, measurements->count);
    Direction from = {0}, to = {0};
    double widest_deg = 0;
    for (size_t i = 0; i < measurements->count; i++) {
        if (seen[i] || !was_turning(&measurements->items[i]))
            continue;
        const size_t count = gather(measurements, &measurements->items[i], same_height, seen, ring);
        qsort(ring, count, sizeof(Measurement *), by_azimuth);
        for (size_t j = 0; j < count; j++) {
            const Direction here = ring[j]->direction, next = ring[(j + 1) % count]->direction;
            const double step_deg = next.azimuth_deg - here.azimuth_deg + 360 * (j + 1 == count);
            const double gap_deg = step_deg * cos(radians(ring[j]->source->direction.elevation_deg));
            if (gap_deg > widest_deg && (step_deg <= UNCOVERED_DEG || count < 4)) {
                widest_deg = gap_deg;
                from = here;
                to = next;
            }
        }
    }
    if (round(widest_deg) > TURNING_WIDEST_STEP_DEG)
        WARN("the takes of the turning table lie too far apart: up to %.0f°, from azimuth %.0f° to %.0f° at "
             "elevation %.0f°, so the highs between them are uncertain; turn more slowly, for a good take "
             "about every 5°",
             widest_deg, from.azimuth_deg, to.azimuth_deg, round(from.elevation_deg) + 0.0);
}
