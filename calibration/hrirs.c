#include "calibration/hrirs.h"

#include <stdlib.h>
#include <string.h>

#include "acquire/extract.h"
#include "acquire/timing.h"
#include "calibration/framing.h"
#include "calibration/inverse.h"
#include "calibration/low_extension.h"
#include "calibration/provenance.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/phase.h"
#include "formats/microphone.h"

#define BEFORE_ONSET_S 0.0007

typedef struct {
    const Session *session;
    Framing framing;
    Treatment treatment;
    Deconvolver *deconvolver;
    Complex *filters; /* [loudspeaker][ear][bin]; each also puts the centre's arrival at frame `pad` */
    HrirSet all;      /* a row for each target */
    bool *damaged;    /* for each take */
} Work;

static void work_free(Work *work)
{
    framing_free(&work->framing);
    deconvolver_free(&work->deconvolver);
    hrir_set_free(&work->all);
    free(work->filters);
    free(work->damaged);
}

static Complex *filter_of(const Work *work, size_t loudspeaker, size_t ear)
{
    return work->filters + (loudspeaker * EARS + ear) * fft_bins(work->framing.size);
}

static double median_distance_m(const Loudspeakers *table)
{
    OWNED double *distances_m = NEW(double, table->count);
    for (size_t i = 0; i < table->count; i++)
        distances_m[i] = loudspeaker_distance_m(&table->rows[i]);
    return median(distances_m, table->count);
}

static void filters_from_reference(Work *work, const Reference *reference)
{
    const Config *config = &work->session->config;
    const Framing *framing = &work->framing;
    for (size_t i = 0; i < config->table.count; i++)
        for (size_t ear = 0; ear < EARS; ear++) {
            Complex *filter = filter_of(work, i, ear);
            framing_spectrum(framing, reference_response(reference, i, ear), reference_frames(reference),
                             framing->placements[i].reference, (long)framing->pad, filter);
            invert_reference(filter, framing->size, framing->rate_hz, config_band(config),
                             config->processing.minimum_phase);
            spectrum_delay(filter, framing->size, (double)framing->pad);
        }
}

static bool microphone_inverse(const char *path, const Framing *framing, Complex *inverse, Error *error)
{
    SCOPED(microphone_free) MicrophoneCurve curve = {0};
    if (path && !microphone_read(path, &curve, error))
        return false;
    if (path)
        microphone_spectrum(&curve, framing->rate_hz, framing->size, inverse);
    for (size_t k = 0; k < fft_bins(framing->size); k++)
        inverse[k] = path ? conj(inverse[k]) / fmax(complex_power(inverse[k]), 1e-6) : 1;
    return true;
}

/* Without a reference to divide by, the stretches get back the delays that lay between them, less those that
 * the table's distances explain. */
static bool filters_from_table(Work *work, Error *error)
{
    const Config *config = &work->session->config;
    const Framing *framing = &work->framing;
    const size_t bins = fft_bins(framing->size), count = config->table.count;
    const double usual_m = work->treatment.distance_m;
    OWNED double *starts = NEW(double, count);
    OWNED Complex *microphone = NEW(Complex, bins);
    for (size_t i = 0; i < count; i++) {
        const double extra_m =
            work->treatment.distance_corrected ? loudspeaker_distance_m(&config->table.rows[i]) - usual_m : 0;
        starts[i] = (double)framing->placements[i].first -
                    extra_m / config_speed_of_sound_m_s(config) * framing->rate_hz;
    }
    const double common = round(median(starts, count));
    for (size_t ear = 0; ear < EARS; ear++) {
        if (!microphone_inverse(config->microphones.corrections[ear], framing, microphone, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            const double gain = work->treatment.distance_corrected
                                    ? loudspeaker_distance_m(&config->table.rows[i]) / usual_m
                                    : 1;
            Complex *filter = filter_of(work, i, ear);
            for (size_t k = 0; k < bins; k++)
                filter[k] = gain * microphone[k];
            spectrum_delay(filter, framing->size, starts[i] - common);
        }
    }
    return true;
}

static void equalise(const Work *work, size_t target, size_t ear, const double *response, size_t frames)
{
    const Framing *framing = &work->framing;
    const size_t loudspeaker = work->session->route.targets[target].loudspeaker, size = framing->size;
    const Placement *placement = &framing->placements[loudspeaker];
    const Complex *filter = filter_of(work, loudspeaker, ear);
    double *result = hrir(&work->all, target, ear);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    framing_spectrum(framing, response, frames, placement->first, placement->centre, spectrum);
    for (size_t k = 0; k < fft_bins(size); k++)
        spectrum[k] *= filter[k];
    fft_inverse(spectrum, size, result, work->all.taps);
    if (work->treatment.low_hz > 0) {
        extend_lows(spectrum, size, framing->rate_hz, work->treatment.low_hz,
                    (double)peak_index(result, work->all.taps));
        fft_inverse(spectrum, size, result, work->all.taps);
        make_lows_causal(result, work->all.taps, framing->rate_hz);
        if (!work->treatment.divided)
            restore_low_level(result, work->all.taps, spectrum, size, framing->rate_hz,
                              work->treatment.low_hz);
    }
}

static void work_on_take(void *context, size_t index)
{
    const Work *work = context;
    const Take *take = &work->session->takes[index];
    SCOPED(sound_free) Sound responses = {0};
    Error error;
    for (size_t i = 0; i < take->shot_count; i++) {
        if (work->session->progress[take->shots[i].target].good != &take->shots[i])
            continue;
        if (!responses.samples &&
            !take_load_responses(work->session, work->deconvolver, take, &responses, &error)) {
            WARN("take %zu is left out: %s", take->number, error.message);
            work->damaged[index] = true;
            return;
        }
        for (size_t ear = 0; ear < EARS; ear++)
            equalise(work, take->shots[i].target, ear, sound_channel(&responses, 2 * i + ear),
                     responses.frames);
    }
}

static size_t onset_frame(const HrirSet *set, size_t row)
{
    const double *left = hrir(set, row, EAR_LEFT), *right = hrir(set, row, EAR_RIGHT);
    const double threshold = 0.15 * fabs(left[peak_index(left, EARS * set->taps)]);
    size_t onset = 0;
    while (onset + 1 < set->taps && fmax(fabs(left[onset]), fabs(right[onset])) < threshold)
        onset++;
    return onset;
}

/* The lows begin before the onset, and cutting through them would leave a step, which is heard at all
 * frequencies. Taking away the mirror image of what was cut makes the response start from zero and the loss
 * stay low. */
static void cut_from(const double *whole, size_t first, double rate_hz, double *response, size_t taps)
{
    const size_t mirrored = min_size(min_size((size_t)(0.003 * rate_hz), first), taps);
    memcpy(response, whole + first, taps * sizeof *response);
    for (size_t i = 0; i < mirrored; i++)
        response[i] -= whole[first - i] * smooth_step(1 - (double)i / (double)mirrored);
    signal_fade(response, taps, 0, (size_t)(0.001 * rate_hz));
}

/* One cut for all, shortly before the earliest onset, keeps every delay between them. */
static HrirSet gather(const Work *work)
{
    const Session *session = work->session;
    const HrirSet *all = &work->all;
    const size_t before = (size_t)(BEFORE_ONSET_S * all->rate_hz);
    size_t earliest = all->taps;
    for (size_t i = 0; i < all->count; i++)
        if (session->progress[i].good)
            earliest = min_size(earliest, onset_frame(all, i));
    const size_t first = earliest > before ? earliest - before : 0;
    HrirSet set = hrir_set_new(session_tally(session).good, all->taps - first, all->rate_hz);
    for (size_t i = 0, row = 0; i < all->count; i++) {
        if (!session->progress[i].good)
            continue;
        set.directions[row] = session->progress[i].good->direction;
        set.distances_m[row] = work->treatment.distance_m;
        for (size_t ear = 0; ear < EARS; ear++) {
            cut_from(hrir(all, i, ear), first, all->rate_hz, hrir(&set, row, ear), set.taps);
        }
        row++;
    }
    return set;
}

void session_review(Session *session, const Reference *reference)
{
    static const Fault faults[] = {FAULT_ARRIVAL, FAULT_MIRRORED};
    const Judge judge = {session, reference};
    OWNED size_t *targets = NEW(size_t, session->route.count);
    session_reinstate_noisy(session);
    for (size_t f = 0; f < COUNT_OF(faults); f++)
        for (size_t i = judge_in_hindsight(&judge, faults[f], targets); i-- > 0;)
            session_discard(session, targets[i], faults[f]);
}

static Treatment treatment_of(const Config *config, const Reference *reference, double window_s)
{
    const ProcessingConfig *choices = &config->processing;
    const bool divided = reference && choices->equalisation != EQUALISE_NONE;
    return (Treatment){
        .window_s = window_s,
        .divided = divided,
        .distance_corrected = !divided && choices->distance_correction,
        .distance_m = median_distance_m(&config->table),
        .low_hz = choices->low_extension ? fmax(choices->low_frequency_hz, 1.2 * config->sweep.start_hz) : 0,
    };
}

bool session_hrirs(Session *session, const Reference *reference, HrirSet *set, Error *error)
{
    const Config *config = &session->config;
    SCOPED(work_free) Work work = {session};
    if (!framing_choose(&(Judge){session, reference}, &work.framing, error))
        return false;
    work.treatment = treatment_of(config, reference, work.framing.window_s);
    work.filters = NEW(Complex, config->table.count * EARS * fft_bins(work.framing.size));
    if (work.treatment.divided)
        filters_from_reference(&work, reference);
    else if (!filters_from_table(&work, error))
        return false;

    const size_t taps = 2 * work.framing.pad + (size_t)(work.framing.window_s * work.framing.rate_hz);
    if (!hrir_set_check_size(session->route.count, taps, error))
        return false;
    work.all = hrir_set_new(session->route.count, taps, work.framing.rate_hz);
    work.deconvolver = session_deconvolver(session);
    work.damaged = NEW(bool, session->take_count);
    parallel_for("Deconvolving", session->take_count, work_on_take, &work);
    for (size_t i = 0; i < session->route.count; i++)
        if (session->progress[i].good && work.damaged[session->progress[i].good_take])
            session_discard(session, i, FAULT_DAMAGED);
    *set = gather(&work);
    provenance_record(session, reference, &work.treatment, &set->attributes);
    return true;
}
