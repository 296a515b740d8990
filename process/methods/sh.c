/* Spherical harmonics of the complex spectra as they are (Ben-Hur 2019, eq. 6 and 7). */
#include <stdlib.h>

#include "core/memory.h"
#include "process/harmonic/settings.h"
#include "process/methods/method.h"

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error __attribute__((unused)))
{
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = fitter_for(sparse, options, outcome);
    /* One real matrix serves every frequency, so it serves the samples as well. */
    const Matrix samples = {sparse->count, EARS * sparse->taps, sparse->samples};
    SCOPED(matrix_free) Matrix coefficients = harmonic_fit(&fitter, &samples);
    free(dense->samples);
    dense->samples = harmonics_evaluate(&coefficients, dense->directions, dense->count).values;
    return true;
}

const Method method_sh = {"sh", "spherical harmonics without alignment", false, run, .has_order = true};
