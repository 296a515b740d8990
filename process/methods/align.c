/* Neighbours on a ring, aligned by the peak of their cross-correlation (Ajdler 2008, method 3). */
#include "core/memory.h"
#include "process/methods/circle/ring.h"
#include "process/methods/method.h"

static bool run(const HrirSet *sparse, const UpsampleOptions *options __attribute__((unused)), HrirSet *dense,
                UpsampleOutcome *outcome __attribute__((unused)), Error *error)
{
    SCOPED(ring_free) Ring ring = {0};
    if (!ring_new(sparse, dense, &ring, error))
        return false;
    ring_aligned(&ring, 0, NULL, dense);
    return true;
}

const Method method_align = {"align", "for a ring: neighbours aligned in time", false, run};
