/* The usual head and a take's neighbours together predict how it should sound. It is contradicted where it is
 * far louder or quieter than that, or where it sounds much more like what they predict for another direction.
 */
#include "core/head/contradiction.h"

#include <stdint.h>
#include <stdlib.h>

#include "core/head/likeness.h"
#include "core/head/neighbourhood.h"
#include "core/head/seating.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/grids/generator.h"

enum { FEWEST_DIRECTIONS = 8, RIVALS = 200, WIDE_BAND = 9, MOST_ROUNDS = 4 };

/* A good take's direction is some degrees off, and a head's notches may lie as the usual one has them 15°
 * away. */
#define NEAREST_RIVAL_DEG 20.0

#define SHARPER M_SQRT2    /* neighbours halve the variance that the usual head leaves */
#define LEAST_VARIANCE 0.8 /* of the whitened misses: that of the smoothest sparse set of a real head */
#define MISS_WEIGHT 3.0    /* of the log of that variance in the better ear, beside the costs */

/* The worst take of a good set scores about 4, and 11 in the worst of 74 sets. Its wide bands are at most 4,
 * 8 and 12 dB off, once the usual head's spread in that direction is divided out. */
#define GOOD_SCORE 11.5
static const double good_wide_db[CUE_BANDS / WIDE_BAND] = {6, 10, 14};

typedef struct {
    Vector vector;
    Neighbourhood near;
} Rival;

typedef struct {
    Neighbourhood near;
    const Rival *likest;    /* or NULL */
    double variances[EARS]; /* of the whitened misses, over what is expected there */
    double miss_db;
    double badness; /* 1 is at the limit */

} Suspect;

/* The matrices have a row for each direction and ear, and all but the first two are whitened. */
typedef struct {
    const CueSet *set; /* with the directions to judge */
    Pinnae pinnae;
    Finder finder;
    Likeness likeness;
    SeatingFit seating;
    Matrix own_db; /* less the usual head's levels, and the ear's mean */
    Matrix misses_db, misses;
    Matrix heard, at_rivals;
    Rival *rivals;
    double usual_variance;
    Suspect *suspects;
} Inquiry;

static void inquiry_free(Inquiry *inquiry)
{
    finder_free(&inquiry->finder);
    likeness_free(&inquiry->likeness);
    matrix_free(&inquiry->own_db);
    matrix_free(&inquiry->misses_db);
    matrix_free(&inquiry->misses);
    matrix_free(&inquiry->heard);
    matrix_free(&inquiry->at_rivals);
    free(inquiry->rivals);
    free(inquiry->suspects);
}

static Inquiry inquiry_new(const CueSet *set, Pinnae pinnae)
{
    OWNED double *unturned_deg = NEW(double, set->count);
    SCOPED(matrix_free) Matrix harmonics_db = usual_harmonics_db(pinnae);
    SCOPED(matrix_free) Matrix usual_db = harmonics_at_ears(&harmonics_db, set->directions, set->count);
    Inquiry inquiry = {set,
                       pinnae,
                       finder_new(set->directions, set->count),
                       likeness_new(set, pinnae),
                       seating_fit(set, set->directions, unturned_deg),
                       cue_set_over(set, &usual_db),
                       .rivals = NEW(Rival, RIVALS), .suspects = NEW(Suspect, set->count)};
    inquiry.heard = likeness_uncoloured(&inquiry.likeness, set->directions);
    return inquiry;
}

static void predict_take(void *context, size_t take)
{
    const Inquiry *inquiry = context;
    Neighbourhood *near = &inquiry->suspects[take].near;
    *near = neighbourhood_of(&inquiry->finder, inquiry->finder.vectors[take], take);
    neighbourhood_add(near, &inquiry->own_db, -1, matrix_row(&inquiry->misses_db, EARS * take));
}

static void predict_rivals(Inquiry *inquiry)
{
    Direction directions[RIVALS];
    for (size_t i = 0; i < RIVALS; i++)
        directions[i] = spiral_probe(i, RIVALS);
    inquiry->at_rivals = likeness_expected(&inquiry->likeness, directions, RIVALS);
    SCOPED(matrix_free) Matrix own = usual_whiten(&inquiry->own_db, inquiry->likeness.bands);
    for (size_t i = 0; i < RIVALS; i++) {
        const Vector vector = direction_vector(directions[i]);
        inquiry->rivals[i] = (Rival){vector, neighbourhood_of(&inquiry->finder, vector, SIZE_MAX)};
        neighbourhood_add(&inquiry->rivals[i].near, &own, 1, matrix_row(&inquiry->at_rivals, EARS * i));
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
    parallel_for(NULL, count, predict_take, inquiry);
    inquiry->misses = usual_whiten(&inquiry->misses_db, bands);
    SCOPED(matrix_free) Matrix log_variance = usual_log_variance(inquiry->set->directions, count);
    OWNED double *variances = NEW(double, EARS * count);
    for (size_t row = 0; row < EARS * count; row++) {
        const size_t take = row / EARS, ear = row % EARS;
        Suspect *suspect = &inquiry->suspects[take];
        const double *miss_db = matrix_row(&inquiry->misses_db, row), spread = exp(log_variance.values[row]);
        const bool shaded = inquiry->finder.vectors[take].y * (ear == EAR_LEFT ? 1 : -1) < -0.5;
        variances[row] = suspect->variances[ear] =
            energy(matrix_row(&inquiry->misses, row), bands) / (double)bands / spread / suspect->near.unknown;
        if (inquiry->set->directions[take].elevation_deg >= USUAL_LOWEST_DEG)
            suspect->badness = fmax(suspect->badness, wide_badness(miss_db, bands, shaded) / sqrt(spread));
        suspect->miss_db += sqrt(energy(miss_db, bands) / (double)bands) / EARS;
    }
    inquiry->usual_variance = fmax(median(variances, EARS * count), LEAST_VARIANCE);
}

/* Of a take, had it come from a rival direction, or else from its own. What the take itself added to the
 * rival's prediction is taken back. Without pinnae, the levels say nothing of where a sound came from. */
static double cost_from(const Inquiry *inquiry, size_t take, const Rival *rival)
{
    const Vector vector = rival ? rival->vector : inquiry->finder.vectors[take];
    const double delay = seating_delay_cost(&inquiry->seating, vector, inquiry->set->cues[take].itd_s) / 2;
    if (inquiry->pinnae == WITHOUT_PINNAE)
        return delay;
    const double *heard = matrix_row(&inquiry->heard, EARS * take),
                 *own_miss = matrix_row(&inquiry->misses, EARS * take);
    const double *there =
        rival ? matrix_row(&inquiry->at_rivals, EARS * (size_t)(rival - inquiry->rivals)) : heard;
    const double weight = rival ? neighbourhood_weight(&rival->near, take) : 1;
    double miss[EARS * CUE_BANDS];
    for (size_t k = 0; k < EARS * inquiry->likeness.bands; k++)
        miss[k] = SHARPER * (heard[k] - there[k] + weight * own_miss[k]);
    return delay + likeness_take_cost(&inquiry->likeness, miss, NULL);
}

static void judge_take(void *context, size_t take)
{
    const Inquiry *inquiry = context;
    Suspect *suspect = &inquiry->suspects[take];
    const double better_ear = fmin(suspect->variances[EAR_LEFT], suspect->variances[EAR_RIGHT]);
    if (better_ear < inquiry->usual_variance / 2) /* most of a dense set, which is then done quickly */
        return;
    double least = INFINITY;
    for (const Rival *rival = inquiry->rivals; rival < inquiry->rivals + RIVALS; rival++) {
        if (vector_dot(rival->vector, inquiry->finder.vectors[take]) > cos(radians(NEAREST_RIVAL_DEG)))
            continue;
        const double cost = cost_from(inquiry, take, rival);
        suspect->likest = cost < least ? rival : suspect->likest;
        least = fmin(least, cost);
    }
    const double score =
        cost_from(inquiry, take, NULL) - least + MISS_WEIGHT * log(better_ear / inquiry->usual_variance);

    suspect->badness = fmax(suspect->badness, score / GOOD_SCORE);
}

static bool holds_worse(const Inquiry *inquiry, const Neighbourhood *near, const Suspect *than)
{
    for (size_t i = 0; i < near->count; i++)
        if (inquiry->suspects[near->takes[i]].badness > than->badness)
            return true;
    return false;
}

/* A bad take also spoils what is predicted around it, so whoever is accused by that waits for the next round.
 */
static bool is_convicted(const Inquiry *inquiry, size_t take)
{
    const Suspect *suspect = &inquiry->suspects[take];
    return suspect->badness > 1 && !holds_worse(inquiry, &suspect->near, suspect) &&
           !(suspect->likest && holds_worse(inquiry, &suspect->likest->near, suspect));
}

/* Moves the takes that are contradicted from `left`, whose numbers are `takes`, to `found`. */
static bool find_round(CueSet *left, size_t *takes, Pinnae pinnae, Contradictions *found)
{
    SCOPED(inquiry_free) Inquiry inquiry = inquiry_new(left, pinnae);
    if (inquiry.finder.distinct < FEWEST_DIRECTIONS)
        return false;
    measure_misses(&inquiry);
    predict_rivals(&inquiry);
    parallel_for(NULL, left->count, judge_take, &inquiry);
    const size_t before = left->count;
    left->count = 0;
    for (size_t i = 0; i < before; i++)
        if (is_convicted(&inquiry, i)) {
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
