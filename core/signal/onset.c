#include "core/signal/onset.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/filter.h"

enum { CUTOFF_HZ = 3000, FILTER_ORDER = 8 };

#define FILTER_RISE_S 1e-3 /* the low-pass has peaked by then */

static size_t first_at_height(const double *signal, size_t frames, double height)
{
    size_t first = 0;
    while (first + 1 < frames && fabs(signal[first]) < height)
        first++;
    return first;
}

size_t first_frame_reaching(const double *signal, size_t frames, double share)
{
    return first_at_height(signal, frames, share * peak_height(signal, frames));
}

size_t onset_frame(const double *response, size_t frames)
{
    return first_frame_reaching(response, frames, ONSET_SHARE);
}

size_t pair_onset_frame(const double *left, const double *right, size_t frames)
{
    const double height = ONSET_SHARE * fmax(peak_height(left, frames), peak_height(right, frames));
    return min_size(first_at_height(left, frames, height), first_at_height(right, frames, height));
}

static double filtered_onset(const LowPass *filter, const double *response, size_t taps, size_t padding,
                             double share)
{
    const size_t length = taps + padding;
    OWNED double *smooth = NEW(double, length);
    memcpy(smooth, response, taps * sizeof *response);
    low_pass_apply(filter, smooth, length, smooth);
    const double threshold = share * peak_height(smooth, length);
    const size_t n = first_frame_reaching(smooth, length, share);
    const double sign = copysign(1, smooth[n]), before = n ? sign * smooth[n - 1] : 0;
    return (double)n - (sign * smooth[n] - threshold) / (sign * smooth[n] - before);
}

double low_passed_onset(const double *response, size_t taps, double rate_hz, double share)
{
    if (energy(response, taps) == 0)
        return 0;
    const LowPass filter = butterworth_low_pass(FILTER_ORDER, CUTOFF_HZ, rate_hz);
    const size_t padding = (size_t)(FILTER_RISE_S * rate_hz);
    const double impulse = 1;
    return filtered_onset(&filter, response, taps, padding, share) -
           filtered_onset(&filter, &impulse, 1, padding, share);
}
