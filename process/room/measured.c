#include "process/room/measured.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "core/signal/smooth.h"
#include "core/sphere/finder.h"
#include "process/equalise.h"

#define CROSSFADE_S 0.0005
#define PRE_RINGING_S 0.002
#define FILTER_S 0.02
#define LOWEST_HZ 250.0 /* a window of a few milliseconds shows nothing below */
#define HIGHEST_HZ 16000.0
#define MOST_BOOST_DB 15.0 /* over the middle of the band */
#define BLOCK_S 0.02
#define DEEPEST_DB 60.0 /* under the loudest block */

void room_takes_free(RoomTakes *takes)
{
    hrir_set_free(&takes->raw);
    free(takes->windows_s);
    *takes = (RoomTakes){0};
}

/* The filter of `size` taps that gives `direct` the colour and the level of `finished`. */
static double *filter_between(const double *direct, size_t direct_taps, const double *finished,
                              size_t finished_taps, size_t size, double rate_hz)
{
    const size_t bins = fft_bins(size), lowest = (size_t)(LOWEST_HZ / rate_hz * (double)size);
    const size_t highest = (size_t)(fmin(HIGHEST_HZ / rate_hz, 0.4) * (double)size);
    OWNED double *from = smoothed_power(direct, min_size(direct_taps, size), size, 1.0 / 3);
    OWNED double *to = smoothed_power(finished, min_size(finished_taps, size), size, 1.0 / 3);
    OWNED double *gain_db = NEW(double, bins);
    OWNED Complex *spectrum = NEW(Complex, bins);
    for (size_t k = 0; k < bins; k++) {
        const size_t held = min_size(max_size(k, lowest), highest);
        gain_db[k] = power_to_db(to[held]) - power_to_db(from[held]);
    }
    const double most_db = median(gain_db + lowest, (highest - lowest) / 2) + MOST_BOOST_DB;
    for (size_t k = 0; k < bins; k++)
        gain_db[k] = fmin(gain_db[k], most_db);
    minimum_phase_spectrum(gain_db, size, spectrum);
    double *filter = NEW(double, size);
    fft_inverse(spectrum, size, filter, size);
    signal_fade(filter, size, 0, size / 2);
    return filter;
}

typedef struct {
    long lag;      /* by which the take is later than the finished response */
    double height; /* negative where processing has turned its polarity */
} Likeness;

static Likeness likeness_of(const double *direct, size_t direct_taps, const double *finished, size_t taps)
{
    OWNED double *reversed = NEW(double, taps);
    OWNED double *correlation = NEW(double, direct_taps + taps);
    for (size_t n = 0; n < taps; n++)
        reversed[n] = finished[taps - 1 - n];
    fft_convolve(direct, direct_taps, reversed, taps, correlation);
    const size_t peak = peak_index(correlation, direct_taps + taps - 1);
    return (Likeness){(long)peak - (long)(taps - 1), correlation[peak]};
}

/* Equalises one ear of a take into `heard`, which has room for the filter. */
static Likeness equalise_ear(const RoomTakes *takes, size_t row, size_t ear, const double *finished,
                             size_t finished_taps, const Sound *heard)
{
    const HrirSet *raw = &takes->raw;
    const size_t size = heard->frames - raw->taps, fade = (size_t)(CROSSFADE_S * raw->rate_hz);
    const size_t first = (size_t)((ROOM_LEAD_S - PRE_RINGING_S) * raw->rate_hz);
    const size_t end = min_size((size_t)((ROOM_LEAD_S + takes->windows_s[row]) * raw->rate_hz), raw->taps);
    OWNED double *direct = memory_copy(hrir(raw, row, ear), end, sizeof(double));
    OWNED double *rest = memory_copy(hrir(raw, row, ear), raw->taps, sizeof(double));
    memset(direct, 0, first * sizeof(double));
    signal_fade(direct, end, 0, fade);
    for (size_t n = first; n < end; n++)
        rest[n] -= direct[n];
    OWNED double *filter =
        filter_between(direct + first, end - first, finished, finished_taps, size, raw->rate_hz);
    OWNED double *equalised = NEW(double, end + size);
    fft_convolve(rest, raw->taps, filter, size, sound_channel(heard, ear));
    fft_convolve(direct, end, filter, size, equalised);
    return likeness_of(equalised, end, finished, finished_taps);
}

static double mean_power(const Sound *heard, size_t first, size_t frames)
{
    return (energy(sound_channel(heard, EAR_LEFT) + first, frames) +
            energy(sound_channel(heard, EAR_RIGHT) + first, frames)) /
           (double)frames;
}

/* Where the room has sunk into the noise that lies before the direct sound. */
static size_t end_of_decay(const Sound *heard)
{
    const size_t block = (size_t)(BLOCK_S * heard->rate_hz);
    const double noise = mean_power(heard, 0, (size_t)((ROOM_LEAD_S - PRE_RINGING_S) * heard->rate_hz));
    double loudest = 0;
    size_t end = (size_t)(ROOM_LEAD_S * heard->rate_hz);
    for (size_t blocks = 0; end + block <= heard->frames; end += block, blocks++) {
        const double power = mean_power(heard, end, block);
        loudest = fmax(loudest, power);
        if (blocks && (power < 2 * noise || power_to_db(power) < power_to_db(loudest) - DEEPEST_DB))
            break;
    }
    return end;
}

/* Returns how many taps it has filled. */
static size_t fill_row(const RoomTakes *takes, size_t take, const HrirSet *head, size_t head_row,
                       HrirSet *result, size_t row)
{
    SCOPED(sound_free)
    Sound heard =
        sound_new(EARS, takes->raw.taps + fft_size((size_t)(FILTER_S * head->rate_hz)), head->rate_hz);
    Likeness ears[EARS];
    for (size_t ear = 0; ear < EARS; ear++)
        ears[ear] = equalise_ear(takes, take, ear, hrir(head, head_row, ear), head->taps, &heard);
    const long lag = ears[fabs(ears[EAR_RIGHT].height) > fabs(ears[EAR_LEFT].height)].lag;
    const long first = lround(ROOM_LEAD_S * head->rate_hz), end = (long)end_of_decay(&heard);
    const size_t taps = (size_t)clamp((double)(end - lag), 1, (double)result->taps);
    for (size_t ear = 0; ear < EARS; ear++) {
        double *reflections = hrir(result, row, ear);
        for (long n = first > lag ? first - lag : 0; n < (long)taps && n + lag < end; n++)
            reflections[n] = copysign(1, ears[ear].height) * sound_channel(&heard, ear)[n + lag];
        signal_fade(reflections, taps, 0, taps / 5);
    }
    return taps;
}

HrirSet measured_room_reflections(const RoomTakes *takes, const HrirSet *head, const Direction *directions,
                                  size_t count)
{
    const HrirSet *raw = &takes->raw;
    OWNED size_t *nearest = nearest_rows(raw->directions, raw->count, directions, count);
    OWNED size_t *head_rows = nearest_rows(head->directions, head->count, raw->directions, raw->count);
    HrirSet result = hrir_set_like(head, directions, count, raw->taps);
    size_t taps = 1;
    for (size_t row = 0; row < count; row++)
        taps = max_size(taps, fill_row(takes, nearest[row], head, head_rows[nearest[row]], &result, row));
    set_length(&result, taps);
    return result;
}
