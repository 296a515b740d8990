#include "calibration/measure/reference_head.h"

#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"

enum { FEWEST_BANDS = 18 };

/* Of the usual head's. Free microphones have about 0, and heads about 1. */
#define HEAD_SHARE 0.5

/* Between the ears, beyond what all loudspeakers share. Heads have about 1.5 dB, free microphones under 0.5.
 */
#define UNLIKE_EARS_DB 1.0

#define ASIDE_S 2e-4 /* of the usual delay, from about 25° off the median plane */

/* How much of `usual` is in `heard`, by least squares. Where `usual` is under 0.3 dB, it tells little. */
static double share_of(const Matrix *usual, const Matrix *heard)
{
    const size_t count = usual->rows * usual->columns;
    return dot_product(usual->values, heard->values, count) /
           (energy(usual->values, count) + (double)count / 10);
}

/* The first bands, less each row's level and slope, which are a loudspeaker's as much as a head's. */
static Matrix shapes_of(const Matrix *levels_db, size_t bands)
{
    const Matrix shapes = matrix_new(levels_db->rows, bands);
    double numbers[CUE_BANDS];
    for (size_t band = 0; band < bands; band++)
        numbers[band] = (double)band;
    for (size_t row = 0; row < shapes.rows; row++) {
        const double *own_db = matrix_row(levels_db, row);
        const Trend trend = trend_through(numbers, own_db, bands);
        for (size_t band = 0; band < bands; band++)
            matrix_row(&shapes, row)[band] = own_db[band] - trend.intercept - trend.slope * numbers[band];
    }
    return shapes;
}

/* Leaves what depends on the direction: takes out each microphone, and a make of loudspeaker. */
static void take_out_means(const Matrix *shapes)
{
    const size_t each = EARS * shapes->columns, count = shapes->rows / EARS;
    for (size_t k = 0; k < each; k++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += shapes->values[i * each + k];
        for (size_t i = 0; i < count; i++)
            shapes->values[i * each + k] -= sum / (double)count;
    }
}

static double between_ears_db(const Matrix *shapes)
{
    double squares = 0;
    for (size_t row = 0; row < shapes->rows; row += EARS)
        for (size_t band = 0; band < shapes->columns; band++)
            squares += pow(matrix_row(shapes, row)[band] - matrix_row(shapes, row + 1)[band], 2);
    return sqrt(EARS * squares / (double)(shapes->rows * shapes->columns));
}

/* A loudspeaker or a microphone may happen to have an ear's colour. So there must be a second sign. */
static bool has_pinnae(const CueSet *heard, const Matrix *usual_db, size_t bands)
{
    SCOPED(matrix_free) Matrix heard_db = cue_set_levels_db(heard);
    SCOPED(matrix_free) Matrix shapes = shapes_of(&heard_db, bands);
    SCOPED(matrix_free) Matrix usual = shapes_of(usual_db, bands);
    const double colour = share_of(&usual, &shapes);
    if (heard->count == 1)
        return colour > HEAD_SHARE && between_ears_db(&shapes) > UNLIKE_EARS_DB;
    take_out_means(&shapes);
    take_out_means(&usual);
    return colour > HEAD_SHARE / 2 &&
           (between_ears_db(&shapes) > UNLIKE_EARS_DB || share_of(&usual, &shapes) > HEAD_SHARE);
}

/* Microphones that stand apart have the delay too, but only a head, with pinnae or without, gives shade. */
static bool casts_shadow(const CueSet *heard, const Matrix *usual_db, size_t bands)
{
    size_t aside = 0, shaded = 0;
    for (size_t i = 0; i < heard->count; i++) {
        const Cues *cues = &heard->cues[i];
        const double usual_s = usual_itd_s(direction_vector(heard->directions[i]));
        double shade_db = 0, usual_shade_db = 0;
        for (size_t band = 0; band < bands; band++) {
            shade_db += cues->levels_db[EAR_LEFT][band] - cues->levels_db[EAR_RIGHT][band];
            usual_shade_db += matrix_row(usual_db, EARS * i)[band] - matrix_row(usual_db, EARS * i + 1)[band];
        }
        aside += fabs(usual_s) > ASIDE_S;
        shaded += fabs(usual_s) > ASIDE_S && fabs(cues->itd_s / usual_s) > HEAD_SHARE &&
                  fabs(shade_db / usual_shade_db) > HEAD_SHARE / 2 && shade_db * cues->itd_s < 0;
    }
    return 4 * shaded > 3 * aside;
}

bool reference_has_head(const CueSet *heard)
{
    const size_t bands = cue_set_bands(heard);
    SCOPED(matrix_free) Matrix usual_db = usual_levels_db(heard->directions, heard->count);
    return casts_shadow(heard, &usual_db, bands) ||
           (bands >= FEWEST_BANDS && has_pinnae(heard, &usual_db, bands));
}
