#include "impulse/place/chair_reach.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/matrix.h"
#include "impulse/place/common_delay.h"

#define MOST_MISS_S                                                                                          \
    100e-6 /* a head that sways by 3 cm; sweeps that were not evenly spaced miss by far more */
#define MOST_REACH_SHARE 0.3 /* of the loudspeaker's distance */

enum { AHEAD, ASIDE, CONSTANT, TICK, TERMS };

static Matrix arrivals_s(const TickedTake *takes, size_t count)
{
    OWNED TimedTake *timed = NEW(TimedTake, count);
    for (size_t i = 0; i < count; i++) {
        const Measurement *m = takes[i].measurement;
        timed[i] = (TimedTake){m->direction, {m->onsets_s[0], m->onsets_s[1]}};
    }
    common_delay_restore(timed, count);
    const Matrix arrivals = matrix_new(count, 1);
    for (size_t i = 0; i < count; i++)
        arrivals.values[i] = takes[i].origin_s - takes[0].origin_s + timed[i].centre_s;
    return arrivals;
}

static Matrix terms_of(const TickedTake *takes, size_t count)
{
    const Matrix terms = matrix_new(count, TERMS);
    for (size_t i = 0; i < count; i++) {
        double *row = matrix_row(&terms, i);
        row[AHEAD] = cos(radians(takes[i].measurement->direction.azimuth_deg));
        row[ASIDE] = sin(radians(takes[i].measurement->direction.azimuth_deg));
        row[CONSTANT] = 1;
        row[TICK] = takes[i].tick - takes[0].tick;
    }
    return terms;
}

void chair_even_levels(const TickedTake *takes, size_t count)
{
    SCOPED(matrix_free) Matrix arrivals = arrivals_s(takes, count);
    SCOPED(matrix_free) Matrix terms = terms_of(takes, count);
    SCOPED(matrix_free) Matrix gram = matrix_product(&terms, TRANSPOSED, &terms, AS_IS);
    SCOPED(matrix_free) Matrix fit_s = matrix_product(&terms, TRANSPOSED, &arrivals, AS_IS);
    if (!matrix_solve_positive(&gram, &fit_s))
        return;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += pow(arrivals.values[i] - dot_product(matrix_row(&terms, i), fit_s.values, TERMS), 2);
    const double flight_s = takes->measurement->source->distance_m / SPEED_OF_SOUND_M_S;
    if (sqrt(squares / (double)count) > MOST_MISS_S ||
        hypot(fit_s.values[AHEAD], fit_s.values[ASIDE]) > MOST_REACH_SHARE * flight_s)
        return;
    for (size_t i = 0; i < count; i++)
        measurement_scale(takes[i].measurement,
                          1 + dot_product(matrix_row(&terms, i), fit_s.values, CONSTANT) / flight_s);
}
