#include "impulse/quality/repeats.h"

#include "core/memory.h"
#include "core/number.h"

/* Two repeats that differ this much from their average have lost it 0.4 dB. Breathing stays below that, and a
 * slip of one frame does not. */
#define UNSTEADY_DB (-10.0)

static double difference_db(const Sound *one, const Measurement *average)
{
    const size_t first =
        (size_t)((double)average->origin_frame + (average->quality.arrival_s - 0.001) * one->rate_hz);
    double difference = 0, whole = 0;
    for (size_t ear = 0; ear < 2; ear++)
        for (size_t i = first; i < first + (size_t)(0.005 * one->rate_hz); i++) {
            const double mean = sound_channel(&average->response, ear)[i];
            difference += pow(sound_channel(one, ear)[i] - mean, 2);
            whole += mean * mean;
        }
    return power_to_db(difference) - power_to_db(whole);
}

void repeats_check(const Recording *recording, Measurements *averages)
{
    const size_t repeats = recording->excitation.repeats;
    for (size_t last = 0; last < 2 && repeats > 1; last++) {
        Recording single = *recording;
        single.clock.origin_frame = recording_repeat_frame(recording, last * (repeats - 1));
        single.excitation.repeats = 1;
        SCOPED(measurements_free) Measurements ones = recording_deconvolve(&single);
        for (size_t i = 0; i < ones.count; i++) {
            Quality *quality = &averages->items[i].quality;
            const double noise_db = power_to_db((double)repeats) - quality->snr_db;
            if (quality_is_usable(quality) &&
                difference_db(&ones.items[i].response, &averages->items[i]) > fmax(UNSTEADY_DB, noise_db + 8))
                quality->fault = FAULT_UNSTEADY;
        }
    }
}
