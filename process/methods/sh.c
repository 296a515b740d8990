/* Spherical harmonics of the complex spectra as they are (Ben-Hur 2019, eq. 6 and 7). */
#include "core/memory.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/settings.h"
#include "process/methods/method.h"

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error __attribute__((unused)))
{
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = fitter_for(sparse, options, outcome);
    SCOPED(matrix_free) Matrix measured = matrix_new(sparse->count, EARS);
    SCOPED(matrix_free) Matrix wanted = matrix_new(dense->count, EARS);
    aligned_interpolate(&fitter, sparse, &measured, dense, &wanted); /* with no delays */
    return true;
}

const Method method_sh = {"sh", "spherical harmonics without alignment", false, run, .has_order = true};
