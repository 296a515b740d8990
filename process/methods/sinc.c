/* The periodic sinc around a ring (Ajdler 2008, method 1). */
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "process/methods/circle/ring.h"
#include "process/methods/method.h"

#define AUDIBLE_HZ 20000.0

static bool run(const HrirSet *sparse, const UpsampleOptions *options __attribute__((unused)), HrirSet *dense,
                UpsampleOutcome *outcome __attribute__((unused)), Error *error)
{
    SCOPED(ring_free) Ring ring = {0};
    if (!ring_new(sparse, dense, &ring, error))
        return false;
    const double limit_hz = circle_limit_hz(&ring.circle, ring.widest_gap_deg);
    if (limit_hz < fmin(AUDIBLE_HZ, sparse->rate_hz / 2))
        WARN("directions %.3g degrees apart alias above %.0f Hz; --method hybrid does better there",
             ring.widest_gap_deg, limit_hz);
    ring_sinc(&ring, dense);
    return true;
}

const Method method_sinc = {"sinc", "for a ring: the periodic sinc", false, run};
