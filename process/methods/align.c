/* Neighbours on a ring, aligned by the peak of their cross-correlation (Ajdler 2008, method 3). */
#include "process/methods/method.h"

static void run(const Ring *ring, HrirSet *dense)
{
    ring_aligned(ring, 0, NULL, dense);
}

const Method method_align = {"align", "for a ring: neighbours aligned in time", .run_on_ring = run};
