/* The cues of the usual head, and how far real ones stray from them. tools/fit_usual_head.c fits its figures.
 * It is symmetric: the right ear hears what the left one would from the mirrored direction. */
#pragma once

#include "core/head/cue_set.h"

enum {
    USUAL_ORDER = 5, /* of the harmonics; 3 would tell front from back, but not one elevation from the next */
    USUAL_HARMONICS = 36,
    USUAL_SPREAD_ORDER = 3,
    USUAL_SPREAD_HARMONICS = 16,
    USUAL_DELAY_TERMS = 4,
};

/* Further down, the level depends on whether the subject sits or stands, and on what. */
#define USUAL_LOWEST_DEG (-45.0)

typedef struct {
    double levels_db[USUAL_HARMONICS][CUE_BANDS]; /* of the left ear, against the free field */
    /* The rows of a lower triangle, which turns what a real ear differs by into independent parts. */
    double whitening[CUE_BANDS * (CUE_BANDS + 1) / 2];
    double log_variance[USUAL_SPREAD_HARMONICS]; /* of those parts; highest in the shadow, and from below */
    double delay_us[USUAL_DELAY_TERMS];
} UsualHead;

extern const UsualHead usual_head;

/* For each direction, what it is to the left ear and then to the right one. The caller frees them. */
Direction *ear_directions(const Direction *directions, size_t count);

typedef enum { WITH_PINNAE, WITHOUT_PINNAE } Pinnae; /* without, a head is alike all round the ears' axis */

Matrix usual_harmonics_db(Pinnae pinnae); /* a column for each band */

/* These have a row for each direction and ear. */
Matrix harmonics_at_ears(const Matrix *harmonics, const Direction *directions, size_t count);
Matrix usual_levels_db(const Direction *directions, size_t count);
Matrix usual_log_variance(const Direction *directions, size_t count);

/* The first `bands` columns of levels, as independent parts. */
Matrix usual_whiten(const Matrix *levels_db, size_t bands);

void usual_delay_terms(Vector direction, double terms[USUAL_DELAY_TERMS]);
double usual_itd_s(Vector direction);
