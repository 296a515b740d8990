#include "acquire/extract.h"

#include "acquire/timing.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

Deconvolver *session_deconvolver(const Session *session)
{
    const Sound *sweep = &session->sweep;
    return deconvolver_new(sweep->samples, sweep->frames, sweep->rate_hz, config_band(&session->config));
}

size_t response_origin_frame(double rate_hz)
{
    return (size_t)(RESPONSE_BEFORE_S * rate_hz);
}

static size_t frames_after_origin(const Session *session, const Take *take)
{
    return take->shots[take->shot_count - 1].start_frame + session->sweep.frames +
           (size_t)(RESPONSE_AFTER_S * session->sweep.rate_hz);
}

double take_end_frame(const Session *session, const Take *take)
{
    return take->origin_frame +
           (double)((take->repeats - 1) * take->period_frames + frames_after_origin(session, take));
}

Sound take_crop(const Session *session, const Take *take, const Sound *recording)
{
    const size_t before = response_origin_frame(recording->rate_hz);
    const double scale = 1 / (db_to_gain(take->level_dbfs) * (double)take->repeats);
    Sound crop = sound_new(2, before + frames_after_origin(session, take), recording->rate_hz);
    for (size_t repeat = 0; repeat < take->repeats; repeat++) {
        const long first = lround(take->origin_frame) - (long)before + (long)(repeat * take->period_frames);
        const long from = first < 0 ? -first : 0;
        const long to = (long)fmin((double)crop.frames, (double)recording->frames - (double)first);
        for (size_t ear = 0; ear < 2; ear++) {
            const double *source = sound_channel(recording, ear);
            double *sum = sound_channel(&crop, ear);
            for (long i = from; i < to; i++)
                sum[i] += scale * source[first + i];
        }
    }
    return crop;
}

Sound take_responses(Deconvolver *deconvolver, const Take *take, const Sound *crop)
{
    const size_t frames = response_origin_frame(crop->rate_hz) + (size_t)(RESPONSE_AFTER_S * crop->rate_hz);
    Sound responses = sound_new(2 * take->shot_count, frames, crop->rate_hz);
    for (size_t ear = 0; ear < 2; ear++) {
        SCOPED(response_free)
        Response whole = deconvolve(deconvolver, sound_channel(crop, ear), crop->frames);
        for (size_t i = 0; i < take->shot_count; i++) {
            double *response = sound_channel(&responses, 2 * i + ear);
            response_cut(&whole, (long)take->shots[i].start_frame, frames, response);
            signal_delay(response, frames, round(take->origin_frame) - take->origin_frame);
        }
    }
    return responses;
}

bool take_load_responses(const Session *session, Deconvolver *deconvolver, const Take *take, Sound *responses,
                         Error *error)
{
    SCOPED(sound_free) Sound recording = {0};
    if (!session_load_recording(session, take, &recording, error))
        return false;
    SCOPED(sound_free) Sound crop = take_crop(session, take, &recording);
    *responses = take_responses(deconvolver, take, &crop);
    return true;
}
