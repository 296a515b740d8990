#include "impulse/quality/damage.h"

#include "core/memory.h"
#include "core/number.h"

double samples_gap_frame(const Sound *recording, double first_frame, double end_frame)
{
    const double *left = sound_channel(recording, 0),
                 *right = sound_channel(recording, recording->channels > 1);
    const size_t end = (size_t)clamp(end_frame, 0, (double)recording->frames);
    size_t zeros = 0;
    for (size_t i = (size_t)fmax(first_frame, 1); i < end; i++) {
        /* A gap cuts into sound. Zeros that follow near-silence are only a quiet converter's. */
        const bool silent = left[i] == 0 && right[i] == 0;
        zeros = silent && (zeros || fmax(fabs(left[i - 1]), fabs(right[i - 1])) > 3e-4) ? zeros + 1 : 0;
        if (zeros >= 16)
            return (double)(i - zeros);
    }
    return NAN;
}

static size_t longest_run_at(const double *samples, size_t frames, double height)
{
    size_t run = 0, longest = 0;
    for (size_t i = 0; i < frames; i++) {
        run = samples[i] / height > 1 - 1e-6 ? run + 1 : 0;
        longest = max_size(longest, run);
    }
    return longest;
}

/* A sine spends a sixth as long in the top thousandth of its height as in the twentieth below that, and a
 * quarter as long in the top eightieth as in the quarter below. The second holds where noise has been added.
 */
static bool has_flat_side(const double *samples, size_t frames, double height)
{
    static const float shares[] = {0.75F, 0.95F, 0.9875F, 0.999F};
    int above[COUNT_OF(shares)] = {0};
    if (fabs(height) < 0.001) /* so few steps of a converter are flat anyway */
        return false;
    const double per_height = 1 / height;
    for (size_t i = 0; i < frames; i++)
        for (size_t k = 0; k < COUNT_OF(shares); k++)
            above[k] += (float)(samples[i] * per_height) > shares[k];
    const bool at_full_scale = fabs(height) > 0.999 && fabs(height) <= 1;
    const bool sharply = fabs(height) >= 0.01 && above[3] > 0.6 * (above[1] - above[3]);
    return (sharply && (above[3] >= 20 || (at_full_scale && longest_run_at(samples, frames, height) >= 3))) ||
           (above[2] >= 200 && above[2] > 0.8 * (above[0] - above[2]));
}

/* All that a dead input may give. */
static bool is_offset(const double *samples, size_t frames)
{
    double sum = 0;
    for (size_t i = 0; i < frames; i++)
        sum += samples[i];
    return sum * sum > 0.99 * (double)frames * energy(samples, frames);
}

bool samples_have_flat_tops(const double *samples, size_t frames)
{
    const Extremes extremes = extremes_of(samples, frames);
    if (extremes.highest * extremes.lowest == 0 && is_offset(samples, frames))
        return false;
    return has_flat_side(samples, frames, extremes.highest) ||
           has_flat_side(samples, frames, extremes.lowest);
}

double channels_difference_db(const double *first, const double *second, size_t frames)
{
    const double cross = dot_product(first, second, frames);
    const double both = energy(first, frames) * energy(second, frames);
    return both > 0 ? power_to_db(fmax(1 - cross * cross / both, 0)) : 0;
}
