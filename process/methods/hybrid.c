/* The sinc where the ring is dense enough for it, and alignment in time above (Ajdler 2008, method 4).
 *
 * Unlike the paper, we sum delays and phases from neighbour to neighbour, which is why `align` beats its
 * figures, and cross over at 0.7 of the frequency of eq. 34, near which the sinc has begun to alias. */
#include "process/methods/method.h"

static void run(const Ring *ring, HrirSet *dense)
{
    ring_aligned(ring, ring_crossover_hz(ring), NULL, dense);
}

const Method method_hybrid = {"hybrid", "for a ring: sinc at low frequencies and align above",
                              .run_on_ring = run};
