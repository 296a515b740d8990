/* Where a listener would point, up or down and front or back, on hearing a source through some HRTF: the
 * model of Baumgartner, Majdak and Laback 2014 (JASA 136, 791), for a listener of usual sensitivity. Polar
 * angles are 0 in front, 90 above and 180 behind. */
#pragma once

#include "process/hearing/gradients.h"

enum {
    POLAR_STEP_DEG = 5,
    FIRST_SOURCE_DEG = -30,
    SOURCE_ANGLES = 49, /* up to 210 */
    FIRST_ANSWER_DEG = -90,
    ANSWER_ANGLES = 360 / POLAR_STEP_DEG,
    SAGITTAL_PLANES = 7, /* from 30 degrees right to 30 degrees left */
    MEDIAN_PLANE = SAGITTAL_PLANES / 2,
};

/* The direction of a set that is nearest to one of the sources. */
typedef struct {
    double polar_deg;
    double gradients_db[EARS][GRADIENTS];
} SagittalCue;

typedef struct {
    SagittalCue *cues; /* [plane][source]; NULL where the set is too sparse or lacks the treble */
} SagittalCues;

SagittalCues sagittal_cues_new(const HrirSet *set);
void sagittal_cues_free(SagittalCues *cues);

/* The mean distance between two sets' gradients at the same sources. NAN where either has no cues. */
double sagittal_distance_db(const SagittalCues *a, const SagittalCues *b);

/* After Middlebrooks 1999, as means over the sources and planes. NAN where either set has no cues. */
typedef struct {
    double quadrant_percent; /* of the answers miss by 90 degrees or more */
    double polar_deg;        /* the root mean square miss of the others */
} SagittalErrors;

/* The listener has grown up with `own`, and is played `heard`. */
SagittalErrors sagittal_errors(const SagittalCues *own, const SagittalCues *heard);

/* The chance of each answer to one source. Both sets must have cues. */
void sagittal_answers(const SagittalCues *own, const SagittalCues *heard, size_t plane, size_t source,
                      double chances[ANSWER_ANGLES]);
