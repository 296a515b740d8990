#include "acquire/repeats.h"

#include "core/memory.h"
#include "core/number.h"

static double difference_db(const Sound *one, const Sound *average, size_t shot, double arrival_s)
{
    const size_t first =
        (size_t)((double)response_origin_frame(one->rate_hz) + (arrival_s - 0.001) * one->rate_hz);
    double difference = 0, whole = 0;
    for (size_t channel = 2 * shot; channel < 2 * shot + 2; channel++)
        for (size_t i = first; i < first + (size_t)(0.005 * one->rate_hz); i++) {
            const double mean = sound_channel(average, channel)[i];
            difference += pow(sound_channel(one, channel)[i] - mean, 2);
            whole += mean * mean;
        }
    return power_to_db(difference) - power_to_db(whole);
}

void repeats_check(const Session *session, Deconvolver *deconvolver, Take *take, const Sound *recording,
                   const Sound *responses)
{
    for (size_t last = 0; last < 2 && take->repeats > 1; last++) {
        Take single = *take;
        single.origin_frame += (double)(last * (take->repeats - 1) * take->period_frames);
        single.repeats = 1;
        SCOPED(sound_free) Sound crop = take_crop(session, &single, recording);
        SCOPED(sound_free) Sound one = take_responses(deconvolver, &single, &crop);
        for (size_t i = 0; i < take->shot_count; i++) {
            Shot *shot = &take->shots[i];
            const double noise_db = power_to_db((double)take->repeats) - shot->snr_db;
            if ((shot->fault == FAULT_NONE || shot->fault == FAULT_NOISE) &&
                difference_db(&one, responses, i, shot->arrival_s) > fmax(-15, noise_db + 8))
                shot->fault = FAULT_UNSTEADY;
        }
    }
}
