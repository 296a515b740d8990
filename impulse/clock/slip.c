/* A sweep is nearly a pure tone from moment to moment, even in a room, so each sample follows from the last
 * few. A slip is where one does not. */
#include "impulse/clock/slip.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/onset.h"

enum { ORDER = 4, BLOCK = 256, LAP = 2 * ORDER };

/* Jumps are stated as a share of the tone's amplitude. A smaller one may be a mere tick, which harms nothing.
 */
#define SURE_JUMP 0.2
#define LEAST_JUMP 0.004
#define SURE_CREST 16.0
#define LEAST_CREST 8.0 /* over the usual error before and after */
/* Over the usual error of its own block. A quick sweep that passes a deep notch swells, and stays under 4. */
#define CLICK_CREST 4.3

typedef struct {
    double amplitude, usual, highest; /* of the block; of the errors of prediction */
    size_t at;
} Errors;

/* Burg 1975. */
static Errors predict(const double *samples)
{
    double forward[BLOCK + LAP], backward[BLOCK + LAP];
    const size_t frames = COUNT_OF(forward);
    const double whole = energy(samples, frames);
    memcpy(forward, samples, sizeof forward);
    memcpy(backward, samples, sizeof backward);
    double power = 2 * whole;
    for (size_t order = 1; order <= ORDER; order++) {
        const size_t count = frames - order;
        power = fmax(power - pow(forward[order - 1], 2) - pow(backward[count], 2), 0);
        const double cross = dot_product(forward + order, backward, count);
        const double reflection = clamp(-2 * cross / (power + 1e-9 * whole + 1e-300), -1, 1);
        power = (1 + reflection * reflection) * power + 4 * reflection * cross;
        for (size_t i = order; i < frames; i++) {
            const double ahead = forward[i];
            forward[i] += reflection * backward[i - order];
            backward[i - order] += reflection * ahead;
        }
    }
    Errors errors = {sqrt(2 * whole / (double)frames), .at = LAP + peak_index(forward + LAP, BLOCK)};
    errors.highest = fabs(forward[errors.at]);
    errors.usual = sqrt(energy(forward + LAP, BLOCK) / BLOCK);
    return errors;
}

static double onset_of_part(Deconvolver *deconvolver, const double *samples, size_t frames, size_t first,
                            size_t end, double arrival_frame)
{
    const Sweep *sweep = deconvolver_sweep(deconvolver);
    const size_t reach = sweep->frames / 2;
    OWNED double *part = NEW(double, frames + reach);
    memcpy(part + first, samples + first, (end - first) * sizeof *part);
    SCOPED(response_free) Response response = deconvolve(deconvolver, part, frames + reach);
    response_cut(&response, lround(arrival_frame) - (long)(reach / 2), reach, part);
    return (double)first_frame_reaching(part, reach, 0.5);
}

/* A slip may happen to keep the phase, but then the two parts of the sweep arrive at different times. */
static bool splits_response(Deconvolver *deconvolver, const double *samples, size_t frames,
                            double arrival_frame, size_t at)
{
    const Sweep *sweep = deconvolver_sweep(deconvolver);
    const double time_s = ((double)at - arrival_frame) / sweep->rate_hz,
                 hz = sweep_frequency_hz(sweep, time_s);
    const size_t span = (size_t)((time_s - sweep_passing_s(sweep, hz / 4)) * sweep->rate_hz);
    const double apart =
        onset_of_part(deconvolver, samples, frames, at, frames, arrival_frame) -
        onset_of_part(deconvolver, samples, frames, at - min_size(span, at), at, arrival_frame);
    return hz < 0.8 * sweep->band.high_hz && fabs(apart) / sweep->rate_hz > 0.0003 + 1.5 / hz;
}

double slip_find(Deconvolver *deconvolver, const double *samples, size_t frames, double arrival_frame,
                 SoundPath path)
{
    const Sweep *sweep = deconvolver_sweep(deconvolver);
    /* A sweep without fades breaks at its own ends, and below 100 Hz most loudspeakers are too faint to tell.
     */
    const double from = arrival_frame + fmax(sweep_passing_s(sweep, 100), 0.02) * sweep->rate_hz;
    const double to =
        arrival_frame + (sweep->rises ? sweep_passing_s(sweep, 0.95 * sweep->band.high_hz) * sweep->rate_hz
                                      : 0.98 * (double)sweep->frames);
    const size_t first = (size_t)fmax(from, 0), end = (size_t)clamp(to, 0, (double)frames);
    if (end < first + 4 * BLOCK)
        return NAN;
    const size_t blocks = (end - first - LAP) / BLOCK;
    OWNED Errors *errors = NEW(Errors, blocks);
    double loudest = 0;
    for (size_t i = 0; i < blocks; i++) {
        errors[i] = predict(samples + first + i * BLOCK);
        loudest = fmax(loudest, errors[i].amplitude);
    }
    for (size_t i = 1, doubts = 0; i < blocks; i++) {
        const double jump = errors[i].highest / fmax(errors[i].amplitude, 0.1 * loudest + 1e-300);
        const double usual = fmax(errors[i - 1].usual, i + 2 < blocks ? errors[i + 2].usual / 2 : 0);
        const size_t at = first + i * BLOCK + errors[i].at;
        if (jump < LEAST_JUMP || errors[i].highest < LEAST_CREST * usual)
            continue;
        if ((errors[i].highest > SURE_CREST * usual && (path == THROUGH_WIRE || jump > SURE_JUMP)) ||
            (sweep->rises && errors[i].highest > CLICK_CREST * errors[i].usual && doubts++ < 4 &&
             splits_response(deconvolver, samples, frames, arrival_frame, at)))
            return (double)at;
    }
    return NAN;
}
