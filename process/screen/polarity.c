#include "process/screen/polarity.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/fft.h"

enum { MOST_EXAMINED = 3000, OVERSAMPLING = 4 };

/* Between a loudspeaker's lower limit and the pinna's notches, a response is little more than a delay. */
#define LOWEST_HZ 300.0
#define HIGHEST_HZ 3000.0
#define CLEAR 0.3          /* agreement; measured heads have about 0.6 */
#define CENTRAL 0.55       /* the sine of the angle from the median plane; beyond it, a far ear can mislead */
#define ONE_EAR_SHARE 0.75 /* of the directions with a clear sign */

typedef struct {
    const HrirSet *set;
    size_t examined, size, low, high; /* the transform, and the bins of the band */
    Complex *front;
    double *between_ears, *with_front; /* agreements, for each direction examined */
} Job;

/* The highest plus the lowest value of the whitened cross-correlation (Knapp and Carter 1976): positive
 * where one response is much like a delayed copy of the other, and negative where it is upside down. */
static double agreement(const Job *job, const Complex *a, const Complex *b)
{
    const size_t size = fft_size(2 * job->high * OVERSAMPLING);
    OWNED Complex *cross = NEW(Complex, fft_bins(size));
    OWNED double *correlation = NEW(double, size);
    for (size_t k = job->low; k < job->high; k++) {
        const Complex product = a[k] * conj(b[k]);
        cross[k] = product / (sqrt(complex_power(product)) + 1e-300);
    }
    fft_inverse(cross, size, correlation, size);
    const Extremes extremes = extremes_of(correlation, size);
    return (extremes.highest + extremes.lowest) * (double)size / (double)(2 * (job->high - job->low));
}

static size_t row_of(const Job *job, size_t index)
{
    return index * job->set->count / job->examined;
}

static void examine(void *context, size_t index)
{
    const Job *job = context;
    const size_t row = row_of(job, index), bins = fft_bins(job->size);
    OWNED Complex *left = NEW(Complex, EARS * bins);
    Complex *right = left + bins;
    fft_forward(hrir(job->set, row, EAR_LEFT), job->set->taps, job->size, left);
    fft_forward(hrir(job->set, row, EAR_RIGHT), job->set->taps, job->size, right);
    job->between_ears[index] = agreement(job, left, right);
    job->with_front[index] =
        agreement(job, direction_vector(job->set->directions[row]).y < 0 ? right : left, job->front);
}

static void count_opposed(const Job *job, Polarity *polarity)
{
    size_t agreeing = 0, opposed = 0;
    for (size_t i = 0; i < job->examined; i++) {
        const Direction direction = job->set->directions[row_of(job, i)];
        agreeing += job->between_ears[i] > CLEAR;
        opposed += job->between_ears[i] < -CLEAR;
        if (job->between_ears[i] < -CLEAR && fabs(direction_vector(direction).y) < CENTRAL &&
            !polarity->opposed++)
            polarity->first_opposed = direction;
    }
    polarity->one_ear =
        2 * opposed > job->examined && (double)opposed >= ONE_EAR_SHARE * (double)(opposed + agreeing);
}

/* The front itself may be the odd one, so the majority decides which way is up. */
static void count_reversed(const Job *job, Polarity *polarity, bool *reversed)
{
    const double usual = copysign(1, median(job->with_front, job->examined));
    for (size_t i = 0; i < job->examined; i++) {
        const Direction direction = job->set->directions[row_of(job, i)];
        if (usual * job->with_front[i] >= -CLEAR)
            continue;
        if (job->between_ears[i] > 0 && reversed)
            reversed[row_of(job, i)] = true;
        if (job->between_ears[i] > 0 && !polarity->reversed++)
            polarity->first_reversed = direction;
        if (job->between_ears[i] < -CLEAR && fabs(direction_vector(direction).y) >= CENTRAL &&
            !polarity->opposed++)
            polarity->first_opposed = direction;
    }
}

Polarity polarity_of(const HrirSet *set, bool *reversed)
{
    Polarity polarity = {min_size(set->count, MOST_EXAMINED)};
    if (!set->count)
        return polarity;
    const size_t size = fft_size(max_size(set->taps, (size_t)(2 * set->rate_hz / LOWEST_HZ)));
    const double bin_hz = set->rate_hz / (double)size;
    OWNED Vector *vectors = direction_vectors(set->directions, set->count);
    OWNED Complex *front = NEW(Complex, fft_bins(size));
    OWNED double *agreements = NEW(double, 2 * polarity.examined);
    fft_forward(hrir(set, vector_nearest(vectors, set->count, (Vector){1, 0, 0}), EAR_LEFT), set->taps, size,
                front);
    Job job = {set,
               polarity.examined,
               size,
               (size_t)(LOWEST_HZ / bin_hz),
               (size_t)(HIGHEST_HZ / bin_hz),
               front,
               agreements,
               agreements + polarity.examined};
    parallel_for(NULL, job.examined, examine, &job);
    count_opposed(&job, &polarity);
    if (!polarity.one_ear)
        count_reversed(&job, &polarity, reversed);
    return polarity;
}
