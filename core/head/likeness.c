#include "core/head/likeness.h"

#include "core/memory.h"
#include "core/number.h"

/* Of Student's t over all the bands. Its long tails keep one odd notch from deciding anything. */
#define TAIL_POWER 11.5
#define TAIL_SQUARES 20.0

Likeness likeness_new(const CueSet *set, Pinnae pinnae)
{
    const size_t bands = cue_set_bands(set);
    SCOPED(matrix_free) Matrix levels_db = cue_set_levels_db(set);
    SCOPED(matrix_free) Matrix harmonics_db = usual_harmonics_db(pinnae);
    return (Likeness){set->count, bands, usual_whiten(&levels_db, bands), usual_whiten(&harmonics_db, bands)};
}

void likeness_free(Likeness *likeness)
{
    matrix_free(&likeness->heard);
    matrix_free(&likeness->harmonics);
}

Matrix likeness_expected(const Likeness *likeness, const Direction *directions, size_t count)
{
    return harmonics_at_ears(&likeness->harmonics, directions, count);
}

/* What was heard, less what was expected, and less each ear's mean of that. */
static Matrix misses_of(const Likeness *likeness, const Matrix *expected, const size_t *pools)
{
    const size_t width = EARS * likeness->bands, count = likeness->count, most_pools = pools ? count + 1 : 1;
    const Matrix misses = matrix_copy(&likeness->heard);
    OWNED double *sums = NEW(double, most_pools * width);
    OWNED double *sizes = NEW(double, most_pools);
    for (size_t i = 0; i < count; i++) {
        const size_t pool = pools ? pools[i] : 0;
        sizes[pool]++;
        for (size_t k = 0; k < width; k++)
            sums[pool * width + k] += misses.values[i * width + k] -= expected->values[i * width + k];
    }
    for (size_t i = 0; i < count; i++) {
        const size_t pool = pools ? pools[i] : 0;
        for (size_t k = 0; k < width; k++)
            misses.values[i * width + k] -= sums[pool * width + k] / sizes[pool];
    }
    return misses;
}

double likeness_take_cost(const Likeness *likeness, const double *heard, const double *expected)
{
    const double share = (double)likeness->bands / CUE_BANDS;
    double product = 1;
    for (size_t ear = 0; ear < EARS; ear++) {
        double squares = 0;
        for (size_t k = ear * likeness->bands; k < (ear + 1) * likeness->bands; k++) {
            const double miss = heard[k] - (expected ? expected[k] : 0);
            squares += miss * miss;
        }
        product *= 1 + squares / (TAIL_SQUARES * share);
    }
    return TAIL_POWER * share * log(product);
}

double likeness_cost(const Likeness *likeness, const Direction *directions, const size_t *pools)
{
    SCOPED(matrix_free) Matrix expected = likeness_expected(likeness, directions, likeness->count);
    SCOPED(matrix_free) Matrix misses = misses_of(likeness, &expected, pools);
    double sum = 0;
    for (size_t i = 0; i < likeness->count; i++)
        sum += likeness_take_cost(likeness, matrix_row(&misses, EARS * i), NULL);
    return sum / (double)likeness->count;
}

Matrix likeness_uncoloured(const Likeness *likeness, const Direction *directions)
{
    SCOPED(matrix_free) Matrix expected = likeness_expected(likeness, directions, likeness->count);
    const Matrix heard = misses_of(likeness, &expected, NULL);
    for (size_t k = 0; k < heard.rows * heard.columns; k++)
        heard.values[k] += expected.values[k];
    return heard;
}
