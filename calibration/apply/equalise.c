#include "calibration/apply/equalise.h"

#include <stdlib.h>

#include "calibration/apply/band_window.h"
#include "calibration/apply/common_cut.h"
#include "calibration/apply/inverse.h"
#include "calibration/apply/stretch.h"
#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/phase.h"
#include "formats/microphone.h"

typedef struct {
    const Measurements *measurements;
    const AppliedSettings *settings;
    size_t source_count;
    Stretches stretches;
    Complex *filters; /* [source][ear][bin]; each also puts the centre's arrival at frame `pad` */
    double *weak_hz;  /* [source]: see reference_weak_hz(); 0 where nothing is divided */
    SubjectSphere sphere;
    HrirSet whole; /* a row for each measurement */
} Work;

static void work_free(Work *work)
{
    stretches_free(&work->stretches);
    hrir_set_free(&work->whole);
    subject_sphere_free(&work->sphere);
    free(work->filters);
    free(work->weak_hz);
}

static Complex *filter_of(const Work *work, size_t source, size_t ear)
{
    return work->filters + (source * EARS + ear) * fft_bins(work->stretches.size);
}

static void filters_from_reference(void *context, size_t source)
{
    const Work *work = context;
    const Stretches *stretches = &work->stretches;
    for (size_t ear = 0; ear < EARS; ear++) {
        Complex *filter = filter_of(work, source, ear);
        stretch_of_reference(stretches, &stretches->sources[source], ear, filter);
        work->weak_hz[source] =
            fmax(work->weak_hz[source],
                 reference_weak_hz(filter, stretches->size, stretches->rate_hz, work->settings->band));
        invert_reference(filter, stretches->size, stretches->rate_hz, work->settings->band,
                         work->settings->minimum_phase);
        spectrum_delay(filter, stretches->size, (double)stretches->pad);
    }
}

static bool microphone_inverse(const char *path, const Stretches *stretches, Complex *inverse, Error *error)
{
    SCOPED(microphone_free) MicrophoneCurve curve = {0};
    if (path && !microphone_read_copy(path, &curve, error))
        return false;
    if (path)
        microphone_spectrum(&curve, stretches->rate_hz, stretches->size, inverse);
    for (size_t k = 0; k < fft_bins(stretches->size); k++)
        inverse[k] = path ? conj(inverse[k]) / fmax(complex_power(inverse[k]), 1e-6) : 1;
    return true;
}

/* Without a reference to divide by, the stretches get back the delays that lay between them, less those that
 * the table's distances explain. */
static bool filters_from_table(Work *work, Error *error)
{
    const AppliedSettings *settings = work->settings;
    const Stretches *stretches = &work->stretches;
    const size_t bins = fft_bins(stretches->size), count = work->source_count;
    OWNED double *starts = NEW(double, count);
    OWNED Complex *microphone = NEW(Complex, bins);
    for (size_t i = 0; i < count; i++) {
        const double extra_m =
            settings->distance_corrected ? stretches->sources[i].distance_m - settings->distance_m : 0;
        starts[i] = (double)stretches->placements[i].first -
                    extra_m / settings->speed_of_sound_m_s * stretches->rate_hz;
    }
    const double common = round(median(starts, count));
    for (size_t ear = 0; ear < EARS; ear++) {
        if (!microphone_inverse(settings->corrections[ear], stretches, microphone, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            const double gain =
                settings->distance_corrected ? stretches->sources[i].distance_m / settings->distance_m : 1;
            Complex *filter = filter_of(work, i, ear);
            for (size_t k = 0; k < bins; k++)
                filter[k] = gain * microphone[k];
            spectrum_delay(filter, stretches->size, starts[i] - common);
        }
    }
    return true;
}

/* A measurement's spectra through its source's filters, [ear][bin]. */
static Complex *filtered_spectra(const Work *work, const Measurement *measurement)
{
    const Stretches *stretches = &work->stretches;
    const size_t bins = fft_bins(stretches->size);
    Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t ear = 0; ear < EARS; ear++) {
        const Complex *filter = filter_of(work, (size_t)(measurement->source - stretches->sources), ear);
        Complex *spectrum = spectra + ear * bins;
        stretch_of_measurement(stretches, measurement, ear, spectrum);
        for (size_t k = 0; k < bins; k++)
            spectrum[k] *= filter[k];
        stretch_undo_damping(stretches, measurement->source, spectrum);
    }
    return spectra;
}

static void store_pair(const Work *work, size_t row, const Complex *spectra)
{
    const size_t size = work->stretches.size;
    for (size_t ear = 0; ear < EARS; ear++)
        fft_inverse(spectra + ear * fft_bins(size), size, hrir(&work->whole, row, ear), work->whole.taps);
}

/* All but the model, for a row that is stored. */
static LowExtension extension_of(const Work *work, size_t row)
{
    const Measurement *measurement = &work->measurements->items[row];
    const HrirSet *whole = &work->whole;
    const size_t onset = row_onset_frame(whole, row);
    LowExtension extension = {&work->sphere,
                              .arrival_frame = (double)onset + EARLIER_EAR_LEAD_S * whole->rate_hz};
    extension.nearness_db =
        subject_sphere_nearness_db(&work->sphere, measurement->direction, measurement->source->distance_m);
    extension.misfit_s = fabs(head_arrival_s(&work->sphere.head, EAR_LEFT, measurement->direction) -
                              head_arrival_s(&work->sphere.head, EAR_RIGHT, measurement->direction) -
                              measurement_itd_s(measurement));
    const double low_hz = work->settings->low_hz;
    if (low_hz > 0) {
        /* A reference makes up for the loudspeaker's roll-off, so the octave below still counts. */
        const double weak_hz = work->weak_hz[measurement->source - work->stretches.sources];
        const double played_hz = work->settings->divided ? fmax(low_hz / 2, weak_hz) : low_hz;
        extension.fade_hz = fmax(played_hz, 0.5 / measurement->source->window.ends_s[WINDOW_LOWS]);
        extension.apart_hz = 0.5 / measurement->source->window.ends_s[WINDOW_MIDS];
        extension.match_hz = fmax(low_hz, extension.fade_hz);
    }
    return extension;
}

static void equalise_pair(void *context, size_t row)
{
    const Work *work = context;
    const Measurement *measurement = &work->measurements->items[row];
    OWNED Complex *spectra = filtered_spectra(work, measurement);
    store_pair(work, row, spectra);
    LowExtension extension = extension_of(work, row);
    OWNED Complex *model =
        subject_sphere_spectra(&work->sphere, measurement->direction, extension.arrival_frame);
    extension.model = model;
    const Window *window = &measurement->source->window;
    const double itd_s = measurement_itd_s(measurement);
    const Window windows[EARS] = {window_of_ear(window, fmax(itd_s, 0)),
                                  window_of_ear(window, fmax(-itd_s, 0))};
    if (window_has_bands(window))
        window_in_bands(windows, &extension, spectra);
    if (extension.match_hz > 0 && !work->settings->divided)
        take_back_lead(&extension, spectra);
    if (extension.match_hz > 0)
        extend_lows(&extension, spectra, spectra);
    store_pair(work, row, spectra);
}

bool equalise_measurements(const Source *sources, size_t source_count, const Measurements *measurements,
                           const AppliedSettings *settings, HrirSet *set, Error *error)
{
    /* A weight would turn excess phase into level. */
    const bool damped = settings->divided && !settings->minimum_phase;
    SCOPED(work_free)
    Work work = {measurements, settings, source_count,
                 stretches_place(sources, source_count, measurements, damped)};
    work.filters = NEW(Complex, source_count * EARS * fft_bins(work.stretches.size));
    work.weak_hz = NEW(double, source_count);
    work.sphere = subject_sphere_fit(measurements, work.stretches.size, work.stretches.rate_hz);
    if (settings->divided)
        parallel_for(NULL, source_count, filters_from_reference, &work);
    else if (!filters_from_table(&work, error))
        return false;
    if (!hrir_set_check_size(measurements->count, work.stretches.taps, error))
        return false;
    work.whole = hrir_set_new(measurements->count, work.stretches.taps, work.stretches.rate_hz);
    parallel_for("Equalising", measurements->count, equalise_pair, &work);
    *set = cut_together(&work.whole, settings);
    for (size_t row = 0; row < set->count; row++) {
        set->directions[row] = measurements->items[row].direction;
        set->distances_m[row] = settings->distance_m;
    }
    return true;
}
