/* Spherical harmonics of responses whose onsets are lined up, and of the onsets (Ben-Hur 2019, section VII).
 */
#include "core/memory.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/settings.h"
#include "process/methods/method.h"

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error __attribute__((unused)))
{
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = fitter_for(sparse, options, outcome);
    SCOPED(matrix_free) Matrix measured = onset_delays(sparse);
    SCOPED(matrix_free)
    Matrix wanted = harmonic_interpolate(&fitter, &measured, dense->directions, dense->count);
    aligned_interpolate(&fitter, sparse, &measured, dense, &wanted);
    return true;
}

const Method method_time = {"time", "spherical harmonics, with the detected onsets lined up", false, run,
                            .has_order = true};
