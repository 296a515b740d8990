/* The interface of an upsampling method. Each is one file, and one row of the table in process/upsample.c. */
#pragma once

#include "process/methods/circle/ring.h"
#include "process/upsample.h"

typedef struct {
    const char *name;
    const char *summary;
    bool needs_prior;

    /* `sparse` has at least one direction and none twice. `dense` comes with its directions, and silent
     * responses of the same length and rate, for the method to fill. */
    bool (*run)(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error);

    bool has_order; /* follows the option `order` */
    bool has_head;  /* follows the options `head` and `fit_head` */
    bool copies;    /* gives only measured responses, whose levels need no restraint */

    /* In place of `run`, for a method that needs the measured and the wanted directions on one ring. */
    void (*run_on_ring)(const Ring *ring, HrirSet *dense);
} Method;

extern const Method method_gp, method_ear, method_sh, method_time, method_magnitude, method_ac, method_sinc,
    method_carrier, method_align, method_hybrid, method_nearest;
