#include "process/equalise.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/phase.h"
#include "core/sphere/area.h"

#define MOST_BOOST_DB 20.0 /* over the gain at the middle frequencies */
#define FADE_S 0.0005
#define DIFFUSE_FIELD "diffuse-field"

typedef struct {
    const HrirSet *from;
    const Complex *filters[EARS];
    size_t size, taps;
    double *samples; /* of the result, with `taps` to a response */
} Filtering;

static void filter_row(void *context, size_t row)
{
    const Filtering *job = context;
    OWNED Complex *spectrum = NEW(Complex, fft_bins(job->size));
    for (size_t ear = 0; ear < EARS; ear++) {
        fft_forward(hrir(job->from, row, ear), job->from->taps, job->size, spectrum);
        for (size_t k = 0; k < fft_bins(job->size); k++)
            spectrum[k] *= job->filters[ear][k];
        fft_inverse(spectrum, job->size, job->samples + (row * EARS + ear) * job->taps, job->taps);
    }
}

static double *diffuse_level_db(const HrirSet *set, size_t size)
{
    const size_t bins = fft_bins(size);
    OWNED double *weights = area_weights(set->directions, set->count);
    OWNED Complex *spectrum = NEW(Complex, bins);
    double *level = NEW(double, bins);
    for (size_t i = 0; i < set->count * EARS; i++) {
        fft_forward(set->samples + i * set->taps, set->taps, size, spectrum);
        for (size_t k = 0; k < bins; k++)
            level[k] += weights[i / EARS] / EARS * complex_power(spectrum[k]);
    }
    for (size_t k = 0; k < bins; k++)
        level[k] = power_to_db(level[k]);
    return level;
}

static void record_diffuse_field(Attributes *attributes)
{
    attributes_set(attributes, "Equalisation", DIFFUSE_FIELD);
    g_autoptr(GString) comment = g_string_new(attributes_get(attributes, "Comment"));
    if (g_string_replace(comment, COMMENT_OF_NO_REFERENCE,
                         "No reference was divided out: what differs between the loudspeakers, or between "
                         "the microphones, is still in these responses.",
                         0))
        attributes_set(attributes, "Comment", "%s", comment->str);
}

void divide_by_diffuse_field(HrirSet *set, const HrirSet *model)
{
    const size_t size = fft_size(max_size(4 * set->taps, 1024)), bins = fft_bins(size);
    OWNED double *level_db = diffuse_level_db(model, size);
    const double bin_hz = set->rate_hz / (double)size;
    const size_t low = (size_t)(200 / bin_hz), high = min_size((size_t)(2000 / bin_hz) + 1, bins);
    const double floor_db = median(level_db + low, high - low) - MOST_BOOST_DB;
    /* A rounded knee rings for less long than a hard limit. */
    for (size_t k = 0; k < bins; k++)
        level_db[k] = -power_to_db(1 + db_to_gain(4 * (level_db[k] - floor_db))) / 2 - floor_db;
    OWNED Complex *filter = NEW(Complex, bins);
    minimum_phase_spectrum(level_db, size, filter);
    parallel_for(NULL, set->count, filter_row,
                 &(Filtering){set, {filter, filter}, size, set->taps, set->samples});
}

void equalise_diffuse_field(HrirSet *set)
{
    divide_by_diffuse_field(set, set);
    record_diffuse_field(&set->attributes);
}

HrirSet diffuse_field_copy(const HrirSet *set)
{
    HrirSet copy = hrir_set_subset(set, NULL, set->count);
    equalise_diffuse_field(&copy);
    return copy;
}

bool is_diffuse_field(const HrirSet *set)
{
    const char *kind = attributes_get(&set->attributes, "Equalisation");
    return kind && g_str_has_prefix(kind, DIFFUSE_FIELD);
}

static void replace_samples(HrirSet *set, double *samples, size_t taps)
{
    free(set->samples);
    set->samples = samples;
    set->taps = taps;
}

bool equalise_with_filter(HrirSet *set, const Sound *filter, Error *error)
{
    const size_t taps = set->taps + filter->frames - 1, size = fft_size(taps), bins = fft_bins(size);
    if (!hrir_set_check_size(set->count, taps, error))
        return false;
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t ear = 0; ear < EARS; ear++)
        fft_forward(sound_channel(filter, ear), filter->frames, size, spectra + ear * bins);
    Filtering job = {set, {spectra, spectra + bins}, size, taps, NEW(double, set->count * EARS * taps)};
    parallel_for("filtering", set->count, filter_row, &job);
    replace_samples(set, job.samples, taps);
    return true;
}

double set_length(HrirSet *set, size_t taps)
{
    if (taps == set->taps)
        return 0;
    const size_t count = set->count * EARS, kept = min_size(taps, set->taps);
    const size_t fade = taps < set->taps ? min_size((size_t)(FADE_S * set->rate_hz), taps / 8) : 0;
    const double before = energy(set->samples, count * set->taps);
    double *samples = NEW(double, count * taps);
    for (size_t i = 0; i < count; i++) {
        memcpy(samples + i * taps, set->samples + i * set->taps, kept * sizeof(double));
        signal_fade(samples + i * taps, taps, 0, fade);
    }
    const bool cut = taps < set->taps && before > 0;
    replace_samples(set, samples, taps);
    return cut ? fmax(0, 1 - energy(samples, count * taps) / before) : 0;
}

void scale_level(HrirSet *set, double gain)
{
    for (size_t i = 0; i < set->count * EARS * set->taps; i++)
        set->samples[i] *= gain;
}

double normalise_level(HrirSet *set)
{
    OWNED Vector *vectors = direction_vectors(set->directions, set->count);
    const size_t front = vector_nearest(vectors, set->count, (Vector){1, 0, 0});
    const double mean_energy = energy(hrir(set, front, 0), EARS * set->taps) / EARS;
    const double gain = mean_energy > 0 ? 1 / sqrt(mean_energy) : 1;
    scale_level(set, gain);
    return gain;
}

void invert_ear(HrirSet *set, size_t ear)
{
    for (size_t row = 0; row < set->count; row++)
        for (size_t n = 0; n < set->taps; n++)
            hrir(set, row, ear)[n] *= -1;
}
