#include "impulse/clock/search.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/onset.h"
#include "core/strings.h"

/* The envelope has a step of about a millisecond, and these are in such steps. */
enum {
    QUIET_STEPS = 55, /* before a response, against which it must stand out */
    RISE_STEPS = 5,
    ECHO_STEPS = 30,   /* by which a louder echo may follow the direct sound */
    OVERLAP_STEPS = 25 /* the least between overlapping sweeps */
};

#define LEAST_CREST 6.0             /* over the envelope of noise, which alone reaches 2.5 */
#define WEAKEST_SHARE 0.01          /* of the strongest response; anything less is distortion */
#define WEAKEST_SEQUENCE_SHARE 0.15 /* where its sound begins and ends, a short one gives 0.1 by chance */

/* The highest magnitude of the deconvolved recording in each step. */
typedef struct {
    long first_frame;
    size_t step, count;
    double *heights;
} Envelope;

static void raise_envelope(const Envelope *envelope, size_t first, size_t count, const Response *response,
                           long lag)
{
    OWNED double *part = NEW(double, envelope->step);
    for (size_t i = 0; i < min_size(count, envelope->count - first); i++) {
        response_cut(response, lag + (long)(i * envelope->step), envelope->step, part);
        envelope->heights[first + i] = fmax(envelope->heights[first + i], peak_height(part, envelope->step));
    }
}

/* Overlap-save: a span gives every lag at which it holds the sweep whole. A recording that fits into one span
 * also gives those at which it holds a part, since silence lies around it. */
static Envelope envelope_of(const LongSound *audio, Deconvolver *deconvolver, bool all_channels)
{
    const size_t sweep = deconvolver_sweep(deconvolver)->frames, step = (size_t)(0.001 * audio->rate_hz);
    const size_t early = sweep / 2 + QUIET_STEPS * step, count = (early + audio->frames) / step + 1;
    const Envelope envelope = {-(long)early, step, count, NEW(double, count)};
    const size_t longest = fft_size(max_size(3 * sweep, 1 << 18)),
                 whole = audio->frames + max_size(sweep, early + step);
    const bool single = whole <= longest;
    const size_t size = single ? fft_size(whole) : longest, steps = single ? count : (size - sweep) / step;
    for (size_t first = 0; first < count; first += steps) {
        SCOPED(sound_free)
        Sound span = long_sound_read(audio, single ? 0 : (long)(first * step) - (long)early, size);
        const size_t loudest = sound_loudest_channel(&span);
        for (size_t channel = 0; channel < span.channels; channel++) {
            if (!all_channels && channel != loudest)
                continue;
            SCOPED(response_free)
            Response response = deconvolve(deconvolver, sound_channel(&span, channel), size);
            raise_envelope(&envelope, first, steps, &response, single ? -(long)early : 0);
        }
    }
    return envelope;
}

typedef struct {
    size_t at;
    double height;
} Peak;

typedef struct {
    size_t count;
    Peak *items;
} Peaks;

static int highest_first(const void *a, const void *b)
{
    const Peak *x = a, *y = b;
    return x->height != y->height ? (x->height < y->height ? 1 : -1) : (x->at > y->at) - (x->at < y->at);
}

static int earliest_first(const void *a, const void *b)
{
    const Peak *x = a, *y = b;
    return (x->at > y->at) - (x->at < y->at);
}

/* A knock or a word deconvolves into a long chirp, which has no such peak. */
static Peaks peaks_of(const Envelope *envelope, double least)
{
    const double *heights = envelope->heights;
    Peaks peaks = {0, NEW(Peak, envelope->count / RISE_STEPS + 1)};
    for (size_t i = QUIET_STEPS; i < envelope->count; i++) {
        const size_t near = min_size(2 * RISE_STEPS + 1, envelope->count - i + RISE_STEPS);
        if (heights[i] > least && peak_index(heights + i - RISE_STEPS, near) == RISE_STEPS &&
            heights[i] > LEAST_CREST * median(heights + i - QUIET_STEPS, QUIET_STEPS - RISE_STEPS))
            peaks.items[peaks.count++] = (Peak){i, heights[i]};
    }
    qsort(peaks.items, peaks.count, sizeof(Peak), highest_first);
    return peaks;
}

/* The highest, as long as no higher one is nearer than `apart`. */
static Peaks peaks_apart(const Peaks *peaks, size_t steps, size_t apart)
{
    OWNED bool *shaded = NEW(bool, steps);
    Peaks kept = {0, NEW(Peak, peaks->count)};
    for (const Peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        if (shaded[peak->at])
            continue;
        kept.items[kept.count++] = *peak;
        for (size_t i = peak->at > apart ? peak->at - apart : 0; i < min_size(peak->at + apart, steps); i++)
            shaded[i] = true;
    }
    return kept;
}

/* Beyond those that are expected, a peak far under them is rather a voice that glided as the sweep does. */
static void drop_weak_surplus(Peaks *peaks, SearchRequest request)
{
    if (peaks->count <= request.expected)
        return;
    const size_t least = max_size(request.expected, 1);
    const double usual = peaks->items[least / 2].height, share = request.with_marks ? 0.25 : 0.04;
    while (peaks->count > least && peaks->items[peaks->count - 1].height < share * usual)
        peaks->count--;
}

/* The highest `expected` are overlapping sweeps if they are of about one height, and come at even steps. */
static bool are_overlapping(Peaks *peaks, size_t expected)
{
    if (peaks->count < expected)
        return false;
    const double weakest = peaks->items[expected - 1].height;
    if (weakest < 0.2 * peaks->items[0].height ||
        (peaks->count > expected && peaks->items[expected].height > 0.5 * weakest))
        return false;
    peaks->count = expected;
    qsort(peaks->items, expected, sizeof(Peak), earliest_first);
    const double step = (double)(peaks->items[expected - 1].at - peaks->items[0].at) / (double)(expected - 1);
    for (size_t i = 1; i < expected; i++)
        if (fabs((double)(peaks->items[i].at - peaks->items[i - 1].at) - step) > 2 * RISE_STEPS)
            return false;
    return true;
}

static double frame_of(const Envelope *envelope, size_t at)
{
    return (double)envelope->first_frame + ((double)at + 0.5) * (double)envelope->step;
}

static Arrivals arrivals_of(const Envelope *envelope, Peaks *peaks, size_t back)
{
    const Arrivals arrivals = {peaks->count,
                               NEW(double, peaks->count),
                                   frame_of(envelope, peak_index(envelope->heights, envelope->count))};
    qsort(peaks->items, peaks->count, sizeof(Peak), earliest_first);
    for (size_t i = 0; i < peaks->count; i++) {
        const size_t at = peaks->items[i].at;
        const double quiet = median(envelope->heights + at - QUIET_STEPS, QUIET_STEPS - RISE_STEPS);
        const double share = fmax(ONSET_SHARE, 4 * quiet / peaks->items[i].height);
        arrivals.frames[i] = frame_of(
            envelope, at - back + first_frame_reaching(envelope->heights + at - back, back + 1, share));
    }
    return arrivals;
}

/* Each period has a peak, and those that follow without a gap are one arrival. A last one that was broken off
 * has a lower peak, and does not count. */
static Arrivals pick_sequences(const Envelope *envelope, const Sweep *sweep, double highest)
{
    const size_t period_steps = sweep->frames / envelope->step;
    const Peaks peaks = peaks_of(envelope, WEAKEST_SEQUENCE_SHARE * highest);
    Peaks apart = peaks_apart(&peaks, envelope->count, period_steps - 2);
    Arrivals runs = arrivals_of(envelope, &apart, min_size(ECHO_STEPS, period_steps / 2));
    runs.periods = NEW(size_t, runs.count + 1);
    runs.count = 0;
    for (size_t i = 0; i < apart.count; i++) {
        const Peak *peak = &apart.items[i];
        if (i && peak->at - peak[-1].at <= period_steps + 3) {
            runs.periods[runs.count - 1] += peak->height > 0.9 * peak[-1].height;
        } else {
            runs.frames[runs.count] = runs.frames[i];
            runs.periods[runs.count++] = 1;
        }
    }
    free(peaks.items);
    free(apart.items);
    return runs;
}

/* Frees the envelope. */
static Arrivals pick_sweeps(Envelope envelope, const Sweep *sweep, SearchRequest request)
{
    OWNED double *heights = envelope.heights;
    const double highest = heights[peak_index(heights, envelope.count)];
    if (sweep->is_sequence)
        return pick_sequences(&envelope, sweep, highest);
    const size_t apart = max_size(sweep->frames / envelope.step * 9 / 10, 4 * ECHO_STEPS);
    const Peaks peaks = peaks_of(&envelope, WEAKEST_SHARE * highest);
    Peaks in_turn = peaks_apart(&peaks, envelope.count, apart), close = {0};
    drop_weak_surplus(&in_turn, request);
    if (in_turn.count && in_turn.count < request.expected)
        close = peaks_apart(&peaks, envelope.count, OVERLAP_STEPS);
    const Arrivals arrivals = close.count && are_overlapping(&close, request.expected)
                                  ? arrivals_of(&envelope, &close, RISE_STEPS)
                                  : arrivals_of(&envelope, &in_turn, ECHO_STEPS);
    free(peaks.items);
    free(in_turn.items);
    free(close.items);
    return arrivals;
}

Arrivals search_sweeps(const LongSound *audio, Deconvolver *deconvolver, SearchRequest request)
{
    return pick_sweeps(envelope_of(audio, deconvolver, request.all_channels), deconvolver_sweep(deconvolver),
                       request);
}

Arrivals search_one_sweep(const Response wholes[2], const Sweep *sweep, size_t frames)
{
    const size_t step = (size_t)(0.001 * sweep->rate_hz), count = wholes->size / step;
    const Envelope envelope = {-(long)(QUIET_STEPS * step), step, count, NEW(double, count)};
    for (size_t ear = 0; ear < 2; ear++)
        raise_envelope(&envelope, 0, count, &wholes[ear], envelope.first_frame);
    Arrivals arrivals = pick_sweeps(envelope, sweep, (SearchRequest){1});
    if (arrivals.count != 1 || arrivals.frames[0] < 0 ||
        arrivals.frames[0] + (double)sweep->frames > (double)frames)
        arrivals.count = 0;
    return arrivals;
}

void arrivals_free(Arrivals *arrivals)
{
    free(arrivals->frames);
    free(arrivals->periods);
    *arrivals = (Arrivals){0};
}

char *arrivals_text(const Arrivals *arrivals, double rate_hz)
{
    enum { MOST = 60 }; /* that fit into a message */
    char *text = string_copy("");
    for (size_t i = 0; i < min_size(arrivals->count, MOST); i++)
        string_append(&text, "%s%.2f",
                      !i                        ? ""
                      : i + 1 < arrivals->count ? ", "
                                                : " and ",
                      arrivals->frames[i] / rate_hz);
    string_append(&text, " s%s", arrivals->count > MOST ? " and later" : "");
    return text;
}
