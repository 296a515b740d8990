#include "rig/simulation/subject.h"

#include <stdlib.h>

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "core/signal/resample.h"
#include "formats/file.h"
#include "formats/kemar.h"
#include "formats/sofa/sofa.h"

/* When the two ears are reached on average is about when the centre would be. */
static double own_delay_frames(const HrirSet *set)
{
    OWNED double *peaks = NEW(double, set->count * EARS);
    for (size_t i = 0; i < set->count * EARS; i++)
        peaks[i] = (double)peak_index(set->samples + i * set->taps, set->taps);
    return round(median(peaks, set->count * EARS));
}

static bool load_file(const Config *config, Subject *subject, Error *error)
{
    const char *name = config->simulation.subject;
    OWNED char *path = string_same(name, "kemar") ? kemar_path() : path_join(config->folder, name);
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!path)
        return REFUSE(error, "libmysofa's KEMAR file is not installed; install libmysofa1, or use `sphere`");
    if (!sofa_read(path, 0, &set, error))
        return false;
    if (set.rate_hz == config->audio.rate_hz)
        subject->set = hrir_set_subset(&set, NULL, set.count);
    else if (!hrir_set_resample(&set, config->audio.rate_hz, &subject->set, error))
        return false;
    subject->vectors = direction_vectors(set.directions, set.count);
    subject->lead_frames = own_delay_frames(&subject->set);
    return true;
}

size_t subject_brief_size(const Subject *subject, double rate_hz)
{
    return fft_size(
        (size_t)((clamp((double)subject->set.taps / rate_hz, 0.005, 0.07) + 2 * SUBJECT_MARGIN_S) * rate_hz));
}

bool subject_load(const Config *config, size_t size, Subject *subject, Error *error)
{
    const SimulationConfig *settings = &config->simulation;
    const bool sphere = string_same(settings->subject, "sphere");
    if (!sphere && !load_file(config, subject, error))
        return FAIL_AT(error, "[simulation] subject");
    subject->size = size ? size : subject_brief_size(subject, config->audio.rate_hz);
    if (!sphere)
        return true;
    subject->head.radius_m = settings->head_radius_m;
    for (size_t ear = 0; ear < EARS; ear++)
        subject->head.ears[ear] =
            (Direction){settings->ear_azimuths_deg[ear], settings->ear_elevations_deg[ear]};
    subject->sphere = rigid_sphere_new(settings->head_radius_m, config->audio.rate_hz, subject->size);
    return true;
}

void subject_spectrum(const Subject *subject, size_t ear, Direction source, Complex *spectrum)
{
    if (!subject->set.count) {
        rigid_sphere_spectrum(&subject->sphere, subject->head.ears[ear], source, spectrum);
        return;
    }
    const size_t row = vector_nearest(subject->vectors, subject->set.count, direction_vector(source));
    fft_forward(hrir(&subject->set, row, ear), subject->set.taps, subject->size, spectrum);
    const double later_s = subject->smooth_delays
                               ? head_arrival_s(&NOMINAL_HEAD, ear, source) -
                                     head_arrival_s(&NOMINAL_HEAD, ear, subject->set.directions[row])
                               : 0;
    spectrum_delay(spectrum, subject->size, later_s * subject->set.rate_hz - subject->lead_frames);
}

void subject_free(Subject *subject)
{
    rigid_sphere_free(&subject->sphere);
    hrir_set_free(&subject->set);
    free(subject->vectors);
    *subject = (Subject){0};
}
