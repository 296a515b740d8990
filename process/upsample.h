/* From a few measured directions to many. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"
#include "core/sphere/rigid_sphere.h"
#include "formats/prior.h"
#include "process/estimate.h"

typedef struct {
    const char *method; /* NULL picks the best for the input */
    int order;          /* of the harmonics; negative chooses it from the directions */
    const Prior *prior; /* or NULL */
    Head head;
    bool fit_head;     /* fit the head's radius and ears to the subject */
    bool may_fit_head; /* likewise, where the method has a head and the responses show it */
    bool estimates;    /* the error of the harmonic methods too, which takes a fit by gp besides */
    bool screened;     /* the caller has warned of the input's faults, and judges the result's gain itself */
    bool
        excerpt; /* the input is some neighbourhoods of a set: the caller names guesses and records the fit */
    bool placed; /* the caller has held the input against the usual head, and dealt with contradictions */
} UpsampleOptions;

#define UPSAMPLE_DEFAULTS ((UpsampleOptions){.order = -1, .head = NOMINAL_HEAD})

typedef struct {
    const char *method;
    int order; /* negative where the method has none */
    Head head; /* the one that was used; its radius is 0 where the method uses none */
    ErrorEstimate estimate;
} UpsampleOutcome;

/* Refuses an unknown method, or one that needs a missing prior, before any work is done. Warns of
 * options that will have no effect. */
bool upsample_check(const UpsampleOptions *options, Error *error);

/* Keeps the rate, length, time origin and attributes of `sparse` and the order of `target`, and records the
 * method and its settings in the attributes. Silent directions are left out, and the levels are restrained
 * (process/level/restrain.h). */
bool upsample(const HrirSet *sparse, const Grid *target, const UpsampleOptions *options, HrirSet *dense,
              UpsampleOutcome *outcome, Error *error);

/* Writes the method and its settings into the attributes of `dense`. */
void upsample_record(const HrirSet *sparse, const UpsampleOptions *options, const UpsampleOutcome *outcome,
                     HrirSet *dense);
