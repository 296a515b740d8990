/* The periodic sinc around a ring (Ajdler 2008, method 1). */
#include "core/notice.h"
#include "core/number.h"
#include "process/methods/method.h"

#define AUDIBLE_HZ 20000.0

static void run(const Ring *ring, HrirSet *dense)
{
    const double limit_hz = circle_limit_hz(&ring->circle, ring->widest_gap_deg);
    if (limit_hz < fmin(AUDIBLE_HZ, dense->rate_hz / 2))
        WARN("directions %.3g degrees apart alias above %.0f Hz; {{option method hybrid}} does better there",
             ring->widest_gap_deg, limit_hz);
    ring_sinc(ring, dense);
}

const Method method_sinc = {"sinc", "for a ring: the periodic sinc", .run_on_ring = run};
