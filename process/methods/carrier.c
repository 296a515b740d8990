/* The sinc where the ring is dense enough for it, and above that the complex envelopes of bands whose
 * carriers are aligned (Ajdler 2008, method 2). */
#include "core/number.h"
#include "process/methods/method.h"

#define BAND_HZ 1500.0 /* the best width for measured heads (section 4.2.3) */

/* One phase for each band (eq. 41). The delay between the neighbours settles its whole turns (eq. 51). */
static void align_carriers(const Complex *cross, size_t bins, size_t first_bin, double bin_hz,
                           double *turn_rad)
{
    const size_t width = max_size((size_t)lround(BAND_HZ / bin_hz), 1);
    for (size_t low = first_bin; low < bins; low += width) {
        const size_t end = min_size(low + width, bins);
        const double expected_rad = (turn_rad[low] + turn_rad[end - 1]) / 2;
        Complex sum = 0;
        for (size_t k = low; k < end; k++)
            sum += cross[k];
        const double carrier_rad = expected_rad + carg(sum * cexp(-I * expected_rad));
        for (size_t k = low; k < end; k++)
            turn_rad[k] = carrier_rad;
    }
}

static void run(const Ring *ring, HrirSet *dense)
{
    ring_aligned(ring, ring_crossover_hz(ring), align_carriers, dense);
}

const Method method_carrier = {
    "carrier", "for a ring: sinc at low frequencies and carriers aligned in bands above", .run_on_ring = run};
