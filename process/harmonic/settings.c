#include "process/harmonic/settings.h"

#include "core/notice.h"

HarmonicFitter fitter_for(const HrirSet *sparse, const UpsampleOptions *options, UpsampleOutcome *outcome)
{
    const HarmonicFitter fitter = harmonic_fitter_new(sparse->directions, sparse->count, options->order);
    outcome->order = fitter.order;
    if (fitter.regularised)
        notice(options->order < 0 ? NOTICE_INFO : NOTICE_WARNING,
               "these directions are too few or too uneven to fix order %d, so the fit is regularised: it is "
               "smooth where nothing was measured",
               fitter.order);
    return fitter;
}
