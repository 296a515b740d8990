#include "impulse/echogram.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"

#define DIRECT_S 0.001 /* within this of its onset, the direct sound has peaked at both ears */
#define TAKES_SPAN_S 0.018
#define BELOW_DEG (-50.0)
/* After the pinna's strong echoes, and until an echo is late enough to stand out in the median. */
#define EARLY_FROM_S 0.00055
#define EARLY_TO_S 0.0014
enum { MOST_TAKES = 48 };

static size_t frames_before(double rate_hz)
{
    return (size_t)(ECHOGRAM_BEFORE_S * rate_hz);
}

/* The band's weight, x^2 exp(-x^2), has no delay and rings little. */
static void add_envelope(const Sound *ears, size_t ear, EchoBand band, double *power)
{
    const size_t frames = ears->frames, size = fft_size(frames + frames / 4), bins = fft_bins(size);
    const double centre_hz = fmin(band == ECHO_MIDS ? 1500 : 7000, ears->rate_hz / 6);
    OWNED Complex *spectrum = NEW(Complex, bins);
    OWNED double *part = NEW(double, frames);
    fft_forward(sound_channel(ears, ear), frames, size, spectrum);
    for (size_t k = 0; k < bins; k++) {
        const double x = (double)k / (double)size * ears->rate_hz / centre_hz;
        spectrum[k] *= x * x * exp(-x * x);
    }
    for (int quadrature = 0; quadrature < 2; quadrature++) {
        fft_inverse(spectrum, size, part, frames);
        for (size_t i = 0; i < frames; i++)
            power[i] += part[i] * part[i];
        for (size_t k = 0; k < bins; k++)
            spectrum[k] *= -I;
    }
}

static size_t direct_frame(const Sound *power, EchoBand band, double within_s)
{
    const size_t first = frames_before(power->rate_hz) - (size_t)(0.0003 * power->rate_hz);
    return first +
           peak_index(sound_channel(power, band) + first, (size_t)((0.0003 + within_s) * power->rate_hz));
}

static void normalise(const Sound *power)
{
    for (EchoBand band = 0; band < ECHO_BANDS; band++) {
        double *values = sound_channel(power, band);
        const double direct = values[direct_frame(power, band, DIRECT_S)];
        for (size_t i = 0; i < power->frames; i++)
            values[i] /= direct + 1e-60;
    }
}

/* Of both ears together. Their sound arrives at frames_before(). */
static Sound power_of(const Sound *ears)
{
    const Sound power = sound_new(ECHO_BANDS, ears->frames, ears->rate_hz);
    for (EchoBand band = 0; band < ECHO_BANDS; band++)
        for (size_t ear = 0; ear < 2; ear++)
            add_envelope(ears, ear, band, sound_channel(&power, band));
    normalise(&power);
    return power;
}

/* The highs may come well after the onset, which the lows can set, and an echo may be a little stronger than
 * they. */
static const double *direct_highs(const Sound *power)
{
    const double *highs = sound_channel(power, ECHO_HIGHS);
    const double highest = highs[direct_frame(power, ECHO_HIGHS, DIRECT_S)];
    highs += direct_frame(power, ECHO_HIGHS, 0);
    while (*highs < highest / 8)
        highs++;
    return highs + peak_index(highs, (size_t)(0.0004 * power->rate_hz));
}

static EarlyEcho early_echo_of(const Sound *power)
{
    const double *highs = direct_highs(power);
    EarlyEcho echo = {EARLY_TO_S, power_to_db(0)};
    for (size_t i = (size_t)(EARLY_FROM_S * power->rate_hz); i < (size_t)(EARLY_TO_S * power->rate_hz); i++) {
        const double level_db = power_to_db(highs[i]) - power_to_db(highs[0]);
        if (highs[i] >= fmax(highs[i - 1], highs[i + 1]) && level_db > echo.level_db)
            echo = (EarlyEcho){(double)i / power->rate_hz, level_db};
    }
    return echo;
}

static Echogram echogram_of(Sound power, size_t take_count, bool from_below)
{
    const double near_ear_s = DIRECT_S / 2;
    return (Echogram){
        power,
        {direct_frame(&power, ECHO_MIDS, near_ear_s), direct_frame(&power, ECHO_HIGHS, near_ear_s)},
        take_count,
        from_below,
        early_echo_of(&power)};
}

Echogram echogram_of_reference(const SourceReference *reference, double delay_s, double rate_hz)
{
    const long first =
        (long)reference->origin_frame + lround(delay_s * rate_hz) - (long)frames_before(rate_hz);
    const double frames = clamp((double)reference->frames - (double)first,
                                (ECHOGRAM_BEFORE_S + TAKES_SPAN_S) * rate_hz, 0.2 * rate_hz);
    SCOPED(sound_free) Sound ears = sound_new(2, (size_t)frames, rate_hz);
    for (size_t ear = 0; ear < 2; ear++)
        for (long i = 0; i < (long)ears.frames; i++)
            if (first + i >= 0 && first + i < (long)reference->frames)
                sound_channel(&ears, ear)[i] = reference->responses[ear][first + i];
    return echogram_of(power_of(&ears), 0, false);
}

static Sound power_of_take(const Measurement *take)
{
    const double rate_hz = take->response.rate_hz;
    const long arrival = take->origin_frame + lround(take->quality.arrival_s * rate_hz);
    SCOPED(sound_free)
    Sound ears = sound_cut(&take->response, arrival - (long)frames_before(rate_hz),
                           (size_t)((ECHOGRAM_BEFORE_S + TAKES_SPAN_S) * rate_hz));
    return power_of(&ears);
}

/* The pinna may make a later peak of an echo the highest, so its time is the lower quartile's. */
static EarlyEcho usual_early_echo(const Sound *powers, size_t count)
{
    double times_s[2 * MOST_TAKES] = {0}, levels_db[MOST_TAKES]; /* the added zeros move the median there */
    for (size_t i = 0; i < count; i++) {
        const EarlyEcho echo = early_echo_of(&powers[i]);
        times_s[i] = echo.time_s;
        levels_db[i] = echo.level_db;
    }
    return (EarlyEcho){median(times_s, count + count / 2), median(levels_db, count)};
}

/* The room stays as the subject turns, and the echoes of their own body move, so a median keeps the room. */
static Sound median_power(const Sound *powers, size_t count)
{
    const Sound common = sound_new(ECHO_BANDS, powers[0].frames, powers[0].rate_hz);
    for (size_t at = 0; at < ECHO_BANDS * common.frames; at++) {
        double values[MOST_TAKES];
        for (size_t i = 0; i < count; i++)
            values[i] = powers[i].samples[at];
        common.samples[at] = median(values, count);
    }
    normalise(&common);
    return common;
}

static size_t find_takes(const Measurements *measurements, const Source *source, double lowest_deg,
                         size_t *rows)
{
    size_t count = 0;
    for (size_t i = 0; i < measurements->count; i++)
        if (measurements->items[i].source == source &&
            measurements->items[i].direction.elevation_deg >= lowest_deg)
            rows[count++] = i;
    return count;
}

Echogram echogram_of_takes(const Measurements *measurements, const Source *source)
{
    OWNED size_t *rows = NEW(size_t, measurements->count);
    const size_t in_sight = find_takes(measurements, source, BELOW_DEG, rows);
    const size_t found = in_sight ? in_sight : find_takes(measurements, source, -INFINITY, rows);
    const size_t used = min_size(found, MOST_TAKES);
    if (!used)
        return (Echogram){0};
    Sound powers[MOST_TAKES];
    for (size_t i = 0; i < used; i++)
        powers[i] = power_of_take(&measurements->items[rows[i * found / used]]);
    Echogram echogram = echogram_of(median_power(powers, used), used, !in_sight);
    echogram.early = usual_early_echo(powers, used);
    for (size_t i = 0; i < used; i++)
        sound_free(&powers[i]);
    return echogram;
}

void echogram_free(Echogram *echogram)
{
    sound_free(&echogram->power);
    *echogram = (Echogram){0};
}

double echogram_end_s(const Echogram *echogram)
{
    const size_t direct = max_size(echogram->direct[ECHO_MIDS], echogram->direct[ECHO_HIGHS]);
    /* The last of it shows the edge of the response. */
    return (double)(echogram->power.frames - direct) / echogram->power.rate_hz - 0.002;
}

static size_t frame_at(const Echogram *echogram, EchoBand band, double time_s)
{
    const double frame = (double)echogram->direct[band] + round(time_s * echogram->power.rate_hz);
    return (size_t)clamp(frame, 0, (double)echogram->power.frames - 1);
}

double echogram_peak_db(const Echogram *echogram, EchoBand band, double from_s, double to_s)
{
    const size_t first = frame_at(echogram, band, from_s);
    const double *power = sound_channel(&echogram->power, band) + first;
    return power_to_db(power[peak_index(power, frame_at(echogram, band, to_s) - first + 1)]);
}

static double sum_between(const Echogram *echogram, EchoBand band, double from_s, double to_s)
{
    double sum = 0;
    for (size_t i = frame_at(echogram, band, from_s); i < frame_at(echogram, band, to_s); i++)
        sum += sound_channel(&echogram->power, band)[i];
    return sum;
}

double echogram_energy_db(const Echogram *echogram, EchoBand band, double from_s, double to_s)
{
    return power_to_db(sum_between(echogram, band, from_s, to_s)) -
           power_to_db(sum_between(echogram, band, -DIRECT_S, DIRECT_S));
}
