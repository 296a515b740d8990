#include "acquire/live/repeat_check.h"

#include "acquire/takes.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

enum { UPSAMPLING = 32 };

bool repeat_check_choose(const Recorder *recorder, size_t rank, size_t *target)
{
    const TakeReader *reader = &recorder->reader;
    const Session *session = reader->session;
    OWNED bool *passed = NEW(bool, session->route.count);
    OWNED size_t *doubtful = NEW(size_t, session->route.count);
    for (size_t i = review_in_hindsight(reader, FAULT_ARRIVAL, doubtful); i-- > 0;)
        passed[doubtful[i]] = true;
    for (size_t i = review_in_hindsight(reader, FAULT_LEVEL, doubtful); i-- > 0;)
        passed[doubtful[i]] = true;
    for (size_t i = 0; i < session->route.count && recorder->clock.untied; i++)
        passed[i] = passed[i] || session->log.progress[i].good_take == recorder->clock.untied_take;
    bool found = false;
    for (size_t round = 0; round <= rank; round++) {
        double nearest_deg = INFINITY;
        for (size_t i = 0; i < session->route.count; i++) {
            /* A source overhead would prove little. */
            const Target *candidate = &session->route.targets[i];
            const double cost_deg = fabs(candidate->turntable_deg - session->rig.turntable_deg) +
                                    0.01 * fabs(candidate->direction.elevation_deg);
            if (session->log.progress[i].good && !session->log.progress[i].asked_again && !passed[i] &&
                cost_deg < nearest_deg) {
                nearest_deg = cost_deg;
                *target = i;
                found = true;
            }
        }
        if (found)
            passed[*target] = true;
    }
    return found;
}

/* Weighted towards the lows, which a breath or a millimetre changes least. */
static void direct_spectrum(const Measurement *measurement, size_t ear, size_t size, Complex *spectrum)
{
    const Sound *responses = &measurement->response;
    const double rate_hz = responses->rate_hz;
    const size_t lead = (size_t)(0.002 * rate_hz), taps = 3 * lead;
    const long first =
        measurement->origin_frame - (long)lead + lround(measurement->quality.arrival_s * rate_hz);
    const size_t start = (size_t)clamp((double)first, 0, (double)(responses->frames - taps));
    OWNED double *direct = memory_copy(sound_channel(responses, ear) + start, taps, sizeof(double));
    signal_fade(direct, taps, lead / 2, lead / 2);
    fft_forward(direct, taps, size, spectrum);
    for (size_t k = 0; k < fft_bins(size); k++)
        spectrum[k] /= hypot(1, (double)k / (double)size * rate_hz / 3000);
}

static Match correlate(const Measurement *old, const Measurement *new)
{
    const size_t size = fft_size((size_t)(0.012 * old->response.rate_hz)), bins = fft_bins(size),
                 fine = size * UPSAMPLING;
    OWNED Complex *before = NEW(Complex, bins);
    OWNED Complex *after = NEW(Complex, bins);
    OWNED Complex *cross = NEW(Complex, fft_bins(fine));
    OWNED double *correlation = NEW(double, fine);
    double old_energy[2] = {0}, new_energy[2] = {0};
    for (size_t ear = 0; ear < 2; ear++) {
        direct_spectrum(old, ear, size, before);
        direct_spectrum(new, ear, size, after);
        for (size_t k = 1; k + 1 < bins; k++) {
            cross[k] += after[k] * conj(before[k]);
            old_energy[ear] += complex_power(before[k]);
            new_energy[ear] += complex_power(after[k]);
        }
    }
    fft_inverse(cross, fine, correlation, fine);
    const size_t peak = peak_index(correlation, fine);
    const double lag = (peak < fine / 2 ? (double)peak : (double)peak - (double)fine) / UPSAMPLING;
    /* A stream nearly always moves by whole frames, and a small remainder is the head's. */
    const double later = fabs(lag - round(lag)) < 0.15 ? round(lag) : lag;
    return (Match){correlation[peak] * (double)fine / 2 /
                       sqrt((old_energy[0] + old_energy[1]) * (new_energy[0] + new_energy[1]) + 1e-300),
                   fmax(fabs(power_to_db(new_energy[0]) - power_to_db(old_energy[0])),
                        fabs(power_to_db(new_energy[1]) - power_to_db(old_energy[1]))),
                   later + round((new->quality.arrival_s - old->quality.arrival_s) * old->response.rate_hz)};
}

bool repeat_check_compare(const Recorder *recorder, const Take *take, const Measurement *repeat, Match *match,
                          Error *error)
{
    const Session *session = recorder->session;
    const Progress *progress = &session->log.progress[take->measurements[0].target];
    const Take *old_take = &session->log.takes[progress->good_take];
    SCOPED(measurements_free) Measurements old = {0};
    if (!take_load_measurements(&recorder->reader, old_take, &old, error))
        return false;
    const Measurement *original = &old.items[progress->good - old_take->measurements];
    *match = correlate(original, repeat);
    if (!old_take->turn.count && !recorder->reader.head_absent)
        match->change =
            change_between(original, repeat, direction_angle_deg(original->direction, repeat->direction));
    return true;
}
