#include "core/signal/filter.h"

#include <math.h>

/* An offset far below any signal, which keeps a dying tail out of the slow subnormal numbers. */
#define TAIL_FLOOR 1e-100

/* The bilinear transform of each pair of poles, with the cutoff prewarped. */
LowPass butterworth_low_pass(size_t order, double cutoff_hz, double rate_hz)
{
    LowPass filter = {.sections = order / 2};
    const double k = tan(M_PI * cutoff_hz / rate_hz);
    for (size_t i = 0; i < filter.sections; i++) {
        const double damping = 2 * sin(M_PI * (double)(2 * i + 1) / (double)(2 * order));
        const double scale = 1 / (1 + damping * k + k * k);
        filter.section[i].gain = k * k * scale;
        filter.section[i].a1 = 2 * (k * k - 1) * scale;
        filter.section[i].a2 = (1 - damping * k + k * k) * scale;
    }
    return filter;
}

void low_pass_apply(const LowPass *filter, const double *signal, size_t length, double *result)
{
    double state[FILTER_MAX_ORDER / 2][2] = {{0}};
    for (size_t n = 0; n < length; n++) {
        double value = signal[n] + TAIL_FLOOR;
        for (size_t i = 0; i < filter->sections; i++) {
            const double input = filter->section[i].gain * value;
            value = input + state[i][0];
            state[i][0] = 2 * input + state[i][1] - filter->section[i].a1 * value;
            state[i][1] = input - filter->section[i].a2 * value;
        }
        result[n] = value;
    }
}
