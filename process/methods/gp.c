#include "core/number.h"
#include "process/gp/estimator.h"
#include "process/methods/method.h"

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error)
{
    if (energy(sparse->samples, sparse->count * EARS * sparse->taps) == 0)
        return REFUSE(error, "all measured responses are silent; check the microphones and the file");
    gp_estimate(sparse, options->prior, dense, &outcome->estimate);
    return true;
}

const Method method_gp = {
    .name = "gp", .summary = "Gaussian-process regression, with or without a prior", .run = run};
