/* The neighbours of a take predict how it differs from the usual head. A take is contradicted where it is far
 * louder or quieter than that, or where it both misses that and sounds like another direction. */
#include "core/head/contradiction.h"

#include <stdlib.h>

#include "core/head/likeness.h"
#include "core/head/seating.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/finder.h"

enum { FEWEST_DIRECTIONS = 8, NEIGHBOURS = 8, RIVALS = 200, WIDE_BAND = 9, MOST_ROUNDS = 4 };

/* How a head differs from the usual one is alike over about this chord, but for this share. */
#define ALIKE_CHORD 0.6
#define UNSHARED 0.1

#define LEAST_VARIANCE 0.8 /* of the whitened misses: that of the smoothest sparse set of a real head */
#define MISS_WEIGHT                                                                                          \
    5.0 /* of the log of that variance in the better ear, beside the costs of the usual head */

/* The worst take of a good set scores about 5, and 12 in the worst of 74 sets. Its wide bands are at most 4,
 * 8 and 12 dB off, once the usual head's spread in that direction is divided out. */
#define GOOD_SCORE 12.0
static const double good_wide_db[CUE_BANDS / WIDE_BAND] = {6, 10, 14};

typedef struct {
    Neighbour neighbours[NEIGHBOURS + 1]; /* it is among them itself */
    double variances[EARS];               /* of the whitened misses, over what the usual head expects there */
    double miss_db;
    double badness; /* 1 is at the limit */
} Suspect;

typedef struct {
    const CueSet *set; /* with the directions to judge */
    Pinnae pinnae;
    Finder finder;
    size_t neighbour_count;
    Likeness likeness;
    SeatingFit seating;
    Matrix own_db, log_variance; /* own: less the usual head's and the ear's mean */
    Matrix heard, expected;      /* whitened */
    Matrix rivals;               /* whitened, for directions all round */
    Vector rival_vectors[RIVALS];
    Matrix misses_db;
    double *unknown; /* for each take, the share of the variance that its neighbours leave */
    double usual_variance;
    Suspect *suspects;
} Inquiry;

static void inquiry_free(Inquiry *inquiry)
{
    finder_free(&inquiry->finder);
    likeness_free(&inquiry->likeness);
    matrix_free(&inquiry->own_db);
    matrix_free(&inquiry->log_variance);
    matrix_free(&inquiry->heard);
    matrix_free(&inquiry->expected);
    matrix_free(&inquiry->rivals);
    matrix_free(&inquiry->misses_db);
    free(inquiry->unknown);
    free(inquiry->suspects);
}

static double alikeness(Vector a, Vector b)
{
    return exp(-sqrt(fmax(2 - 2 * vector_dot(a, b), 0)) / ALIKE_CHORD);
}

/* Simple kriging. The take itself gets no weight. */
static void predict_from_neighbours(void *context, size_t take)
{
    const Inquiry *inquiry = context;
    const Vector *vectors = inquiry->finder.vectors;
    Neighbour *near = inquiry->suspects[take].neighbours;
    finder_neighbours(&inquiry->finder, vectors[take], inquiry->neighbour_count + 1, near);
    const size_t count = inquiry->neighbour_count;
    near += near->index == take;
    double among[NEIGHBOURS * NEIGHBOURS], weights[NEIGHBOURS];
    for (size_t i = 0; i < count; i++) {
        weights[i] = alikeness(vectors[take], vectors[near[i].index]);
        among[i * count + i] = 1 + UNSHARED;
        for (size_t k = 0; k < i; k++)
            among[i * count + k] = among[k * count + i] =
                alikeness(vectors[near[i].index], vectors[near[k].index]);
    }
    matrix_solve_positive(&(Matrix){count, count, among}, &(Matrix){count, 1, weights});
    double *miss_db = matrix_row(&inquiry->misses_db, EARS * take);
    inquiry->unknown[take] = 1 + UNSHARED;
    for (size_t i = 0; i < count; i++) {
        const double *other_db = matrix_row(&inquiry->own_db, EARS * near[i].index);
        for (size_t k = 0; k < (size_t)EARS * CUE_BANDS; k++)
            miss_db[k] -= weights[i] * other_db[k];
        inquiry->unknown[take] -= weights[i] * alikeness(vectors[take], vectors[near[i].index]);
    }
}

/* 1 is at the limit. No mishap makes the shaded ear alone louder, whereas the waves round a head do: they
 * meet in a bright spot that is too narrow for any neighbour to show. */
static double wide_badness(const double *miss_db, size_t bands, bool shaded)
{
    double worst = 0;
    for (size_t wide = 0; wide < bands / WIDE_BAND; wide++) {
        double sum_db = 0;
        for (size_t band = 0; band < WIDE_BAND; band++)
            sum_db += miss_db[wide * WIDE_BAND + band];
        worst = fmax(worst, (shaded ? -sum_db : fabs(sum_db)) / WIDE_BAND / good_wide_db[wide]);
    }
    return worst;
}

static void measure_misses(Inquiry *inquiry)
{
    const size_t count = inquiry->set->count, bands = inquiry->likeness.bands;
    inquiry->misses_db = matrix_copy(&inquiry->own_db);
    parallel_for(NULL, count, predict_from_neighbours, inquiry);
    SCOPED(matrix_free) Matrix whitened = usual_whiten(&inquiry->misses_db, bands);
    OWNED double *variances = NEW(double, EARS * count);
    for (size_t row = 0; row < EARS * count; row++) {
        Suspect *suspect = &inquiry->suspects[row / EARS];
        const double *miss_db = matrix_row(&inquiry->misses_db, row);
        const bool shaded = inquiry->finder.vectors[row / EARS].y * (row % EARS == EAR_LEFT ? 1 : -1) < -0.5;
        const double spread = exp(inquiry->log_variance.values[row]);
        variances[row] = suspect->variances[row % EARS] =
            energy(matrix_row(&whitened, row), bands) / (double)bands / spread / inquiry->unknown[row / EARS];
        if (inquiry->set->directions[row / EARS].elevation_deg >= USUAL_LOWEST_DEG)
            suspect->badness = fmax(suspect->badness, wide_badness(miss_db, bands, shaded) / sqrt(spread));
        suspect->miss_db += sqrt(energy(miss_db, bands) / (double)bands) / EARS;
    }
    inquiry->usual_variance = fmax(median(variances, EARS * count), LEAST_VARIANCE);
}

/* Without pinnae, the usual head's levels say nothing of where a sound came from. */
static double cost_as(const Inquiry *inquiry, size_t take, const double *expected, Vector direction)
{
    const double delay = seating_delay_cost(&inquiry->seating, direction, inquiry->set->cues[take].itd_s) / 2;
    if (inquiry->pinnae == WITHOUT_PINNAE)
        return delay;
    return delay + likeness_take_cost(&inquiry->likeness, matrix_row(&inquiry->heard, EARS * take), expected);
}

static double gain_elsewhere(const Inquiry *inquiry, size_t take)
{
    double least = INFINITY;
    for (size_t i = 0; i < RIVALS; i++)
        least = fmin(
            least, cost_as(inquiry, take, matrix_row(&inquiry->rivals, EARS * i), inquiry->rival_vectors[i]));
    return cost_as(inquiry, take, matrix_row(&inquiry->expected, EARS * take),
                   inquiry->finder.vectors[take]) -
           least;
}

static void judge_take(void *context, size_t take)
{
    const Inquiry *inquiry = context;
    Suspect *suspect = &inquiry->suspects[take];
    const double excess = log(
        fmin(suspect->variances[EAR_LEFT], suspect->variances[EAR_RIGHT]) / inquiry->usual_variance + 1e-9);
    const double score = excess > 0 ? MISS_WEIGHT * excess + gain_elsewhere(inquiry, take) : 0;
    suspect->badness = fmax(score / GOOD_SCORE, suspect->badness);
}

static Matrix own_levels_db(const CueSet *set, Pinnae pinnae)
{
    SCOPED(matrix_free) Matrix harmonics_db = usual_harmonics_db(pinnae);
    SCOPED(matrix_free) Matrix usual_db = harmonics_at_ears(&harmonics_db, set->directions, set->count);
    return cue_set_over(set, &usual_db);
}

static Inquiry inquiry_new(const CueSet *set, Pinnae pinnae)
{
    OWNED double *unturned_deg = NEW(double, set->count);
    Inquiry inquiry = {set,
                       pinnae,
                       finder_new(set->directions, set->count),
                       .likeness = likeness_new(set, pinnae),
                       .seating = seating_fit(set, set->directions, unturned_deg),
                       .own_db = own_levels_db(set, pinnae),
                       .log_variance = usual_log_variance(set->directions, set->count),
                       .unknown = NEW(double, set->count), .suspects = NEW(Suspect, set->count)};
    inquiry.neighbour_count = min_size(NEIGHBOURS, inquiry.finder.distinct - 1);
    inquiry.heard = likeness_uncoloured(&inquiry.likeness, set->directions);
    inquiry.expected = likeness_expected(&inquiry.likeness, set->directions, set->count);
    Direction rivals[RIVALS];
    for (size_t i = 0; i < RIVALS; i++) { /* a golden-angle spiral */
        rivals[i] = (Direction){137.50776 * (double)i, degrees(asin((2.0 * (double)i + 1) / RIVALS - 1))};
        inquiry.rival_vectors[i] = direction_vector(rivals[i]);
    }
    inquiry.rivals = likeness_expected(&inquiry.likeness, rivals, RIVALS);
    return inquiry;
}

static bool is_worst_around(const Inquiry *inquiry, size_t take)
{
    const Suspect *suspect = &inquiry->suspects[take];
    for (size_t i = 0; i <= inquiry->neighbour_count; i++)
        if (inquiry->suspects[suspect->neighbours[i].index].badness > suspect->badness)
            return false;
    return suspect->badness > 1;
}

/* Moves the takes that are contradicted from `left`, whose numbers are `takes`, to `found`. A bad take also
 * spoils what is predicted around it, so its neighbours wait for the next round. */
static bool find_round(CueSet *left, size_t *takes, Pinnae pinnae, Contradictions *found)
{
    SCOPED(inquiry_free) Inquiry inquiry = inquiry_new(left, pinnae);
    if (inquiry.finder.distinct < FEWEST_DIRECTIONS)
        return false;
    measure_misses(&inquiry);
    parallel_for(NULL, left->count, judge_take, &inquiry);
    const size_t before = left->count;
    left->count = 0;
    for (size_t i = 0; i < before; i++)
        if (is_worst_around(&inquiry, i)) {
            found->items[found->count++] = (Contradiction){takes[i], inquiry.suspects[i].miss_db};
        } else {
            left->cues[left->count] = left->cues[i];
            left->directions[left->count] = left->directions[i];
            takes[left->count++] = takes[i];
        }
    return left->count < before;
}

static int worse_first(const void *a, const void *b)
{
    const double difference_db = ((const Contradiction *)b)->miss_db - ((const Contradiction *)a)->miss_db;
    return (difference_db > 0) - (difference_db < 0);
}

Contradictions contradictions_find(const CueSet *set, const Direction *directions, Pinnae pinnae)
{
    Contradictions found = {0, NEW(Contradiction, set->count)};
    SCOPED(cue_set_free)
    CueSet left = {set->count, memory_copy(directions, set->count, sizeof *directions),
                   memory_copy(set->cues, set->count, sizeof *set->cues)};
    OWNED size_t *takes = NEW(size_t, set->count);
    for (size_t i = 0; i < set->count; i++)
        takes[i] = i;
    for (int round = 0; round < MOST_ROUNDS && left.count >= FEWEST_DIRECTIONS; round++)
        if (!find_round(&left, takes, pinnae, &found))
            break;
    qsort(found.items, found.count, sizeof *found.items, worse_first);
    return found;
}

void contradictions_free(Contradictions *found)
{
    free(found->items);
    *found = (Contradictions){0};
}
