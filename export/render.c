#include "export/render.h"

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/random.h"
#include "core/signal/phase.h"
#include "core/signal/resample.h"
#include "export/headphones.h"
#include "export/regrid.h"
#include "process/equalise.h"
#include "process/screen/screen.h"

enum { CIRCLE_POINTS = 360, STILL_HOP = 8192 };

/* Under what listeners tell apart, bar straight ahead. sphere:3 always has a direction so near. */
#define NEAR_ENOUGH_DEG 2.5
#define SHORTEST_CROSSFADE_S 0.005
#define CEILING_DB (-1.0)
#define BURST_S 0.2
#define BURST_PERIOD_S 0.25
#define BURST_FADE_S 0.01
#define BURST_LEVEL_DB (-26.0)
#define BURST_LOWEST_HZ 100.0

Grid render_directions(const RenderOptions *options)
{
    if (options->layout.count)
        return layout_grid(&options->layout);
    const size_t count = (size_t)clamp(options->period_s / SHORTEST_CROSSFADE_S, 1, CIRCLE_POINTS);
    const Grid grid = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++)
        grid.directions[i] =
            direction_tidy((Direction){options->direction.azimuth_deg + 360 * (double)i / (double)count,
                                       options->direction.elevation_deg});
    return grid;
}

/* The responses at those directions, at `rate_hz`. Loudspeakers are fitted exactly, as for an export. */
static bool responses_on_path(const HrirSet *set, const RenderOptions *options, double rate_hz, HrirSet *path,
                              RenderOutcome *outcome, Error *error)
{
    SCOPED(grid_free) Grid grid = render_directions(options);
    SCOPED(hrir_set_free) HrirSet found = {0};
    Regridding regridding;
    if (!regrid(set, &grid, options->layout.count ? 0 : NEAR_ENOUGH_DEG, UPSAMPLE_DEFAULTS, &found,
                &regridding, error) ||
        (options->room.name && !room_add(&options->room, set, &found, error)))
        return false;
    outcome->method = regridding.method;
    const double safe_db = safe_gain_db(set) + (options->headphones ? safe_gain_db(options->headphones) : 0);
    if (safe_db < 0) {
        scale_level(&found, db_to_gain(safe_db));
        notice(NOTICE_INFO, "the responses are turned down by %.1f dB, to a safe level", -safe_db);
    }
    return hrir_set_resample(&found, rate_hz, path, error) &&
           (!options->headphones || headphones_apply(options->headphones, path, error));
}

/* Each point of the path plays its own piece of the sound. The pieces overlap by half, under windows that
 * sum to 1, so the response passes from point to point without a step. */
static void play_along(const HrirSet *path, const Sound *sound, double hop, const Sound *ears)
{
    const size_t longest = min_size((size_t)(2 * hop) + 2, sound->frames);
    OWNED double *piece = NEW(double, longest);
    OWNED double *heard = NEW(double, longest + path->taps);
    const size_t points = (size_t)ceil((double)sound->frames / hop) + 1;
    for (size_t point = 0; point < points; point++) {
        const double centre = hop * (double)point;
        const size_t start = (size_t)fmax(centre - hop, 0), end = min_size(start + longest, sound->frames);
        for (size_t i = start; i < end; i++) {
            double sum = 0;
            for (size_t channel = 0; channel < sound->channels; channel++)
                sum += sound_channel(sound, channel)[i];
            piece[i - start] =
                sum / (double)sound->channels * smooth_step(1 - fabs((double)i - centre) / hop);
        }
        for (size_t ear = 0; ear < EARS && start < end; ear++) {
            fft_convolve(piece, end - start, hrir(path, point % path->count, ear), path->taps, heard);
            for (size_t i = 0; i < end - start + path->taps - 1; i++)
                sound_channel(ears, ear)[start + i] += heard[i];
        }
        notice_progress("rendering", point + 1, points);
    }
}

static double still_hop(const HrirSet *path)
{
    return (double)max_size(STILL_HOP, path->taps);
}

static void play_on_loudspeakers(const HrirSet *speakers, const SpeakerLayout *layout, const Sound *sound,
                                 const Sound *ears)
{
    OWNED size_t *rows = layout_rows(layout, speakers->directions, speakers->count);
    for (size_t channel = 0; channel < layout->count; channel++) {
        SCOPED(hrir_set_free) HrirSet one = hrir_set_subset(speakers, rows + channel, 1);
        play_along(&one, &(Sound){1, sound->frames, sound->rate_hz, sound_channel(sound, channel)},
                   still_hop(&one), ears);
    }
}

bool render(const HrirSet *set, const Sound *sound, const RenderOptions *options, Sound *ears,
            RenderOutcome *outcome, Error *error)
{
    SCOPED(hrir_set_free) HrirSet path = {0};
    if (!responses_on_path(set, options, sound->rate_hz, &path, outcome, error))
        return false;
    const size_t frames = sound->frames + path.taps - 1;
    if (EARS * frames > LIMIT_SOUND_SAMPLES)
        return REFUSE(error, "the result would have more than the limit of %d samples; use a shorter sound",
                      LIMIT_SOUND_SAMPLES);
    *ears = sound_new(EARS, frames, sound->rate_hz);
    if (options->layout.count)
        play_on_loudspeakers(&path, &options->layout, sound, ears);
    else
        play_along(&path, sound,
                   options->period_s > 0 ? options->period_s * sound->rate_hz / (double)path.count
                                         : still_hop(&path),
                   ears);
    const double peak = fmax(sound_peak(ears, EAR_LEFT), sound_peak(ears, EAR_RIGHT));
    outcome->gain_db = fmin(CEILING_DB - gain_to_db(peak), 0);
    const double gain = db_to_gain(outcome->gain_db);
    for (size_t i = 0; i < EARS * frames; i++)
        ears->samples[i] *= gain;
    return true;
}

Sound render_noise_bursts(double duration_s, double rate_hz)
{
    const size_t length = (size_t)(BURST_S * rate_hz), period = (size_t)(BURST_PERIOD_S * rate_hz);
    const size_t size = fft_size(length), fade = (size_t)(BURST_FADE_S * rate_hz);
    const size_t bursts = (size_t)ceil(duration_s / BURST_PERIOD_S);
    const Sound sound = sound_new(1, bursts * period, rate_hz);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    Random random = {1};
    for (double *burst = sound.samples; burst < sound.samples + sound.frames; burst += period) {
        for (size_t k = (size_t)(BURST_LOWEST_HZ * (double)size / rate_hz); k < size / 2; k++)
            spectrum[k] = cexp(2 * M_PI * I * random_uniform(&random)) / sqrt((double)k);
        fft_inverse(spectrum, size, burst, length);
        const double gain = db_to_gain(BURST_LEVEL_DB) * sqrt((double)length / energy(burst, length));
        for (size_t i = 0; i < length; i++)
            burst[i] *= gain;
        signal_fade(burst, length, fade, fade);
    }
    return sound;
}
