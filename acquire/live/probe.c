#include "acquire/live/probe.h"

#include "acquire/takes.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/match.h"
#include "core/signal/phase.h"
#include "impulse/clock/drift.h"
#include "impulse/clock/latency.h"

static void analyse(const ProbeRequest *request, const Sound *played, double growth_s, Probe *probe)
{
    const Sound *recording = &probe->recording;
    const double rate_hz = recording->rate_hz;
    const Sweep sweep = sweep_of(played, request->band, growth_s);
    SCOPED(deconvolver_free) Deconvolver *deconvolver = deconvolver_new(&sweep);
    const size_t lag = latency_of_ears(deconvolver, recording, recording->frames - played->frames);
    const size_t origin = response_origin_frame(rate_hz), margin = (size_t)(0.002 * rate_hz);
    probe->responses = sound_new(2, origin + (size_t)(RESPONSE_AFTER_S * rate_hz), rate_hz);
    for (size_t ear = 0; ear < 2; ear++) {
        SCOPED(response_free)
        Response whole = deconvolve(deconvolver, sound_channel(recording, ear), recording->frames);
        response_cut(&whole, (long)lag - (long)origin, probe->responses.frames,
                     sound_channel(&probe->responses, ear));
    }
    const Octaves octaves = octaves_within(request->band);
    probe->seen = observe(&octaves, sound_channel(&probe->responses, 0), sound_channel(&probe->responses, 1),
                          origin - margin, origin + margin, rate_hz, growth_s);
    probe->latency_s = (double)lag / rate_hz;
    probe->peak_dbfs = gain_to_db(fmax(sound_peak(recording, 0), sound_peak(recording, 1)));
}

bool probe_play(Rig *rig, const Config *config, const ProbeRequest *request, Probe *probe, Error *error)
{
    const double rate_hz = config->audio.rate_hz,
                 growth_s = sweep_growth_s(request->band, request->duration_s);
    const int inputs[] = {config->audio.left, config->audio.right};
    SCOPED(sound_free) Sound play = sweep_new(request->band, growth_s, rate_hz);
    const double gain = db_to_gain(request->level_dbfs);
    for (size_t i = 0; i < play.frames; i++)
        play.samples[i] *= gain;
    probe_free(probe);
    probe->recording = sound_new(2, play.frames + (size_t)(request->wait_s * rate_hz), rate_hz);
    Exchange exchange = {&play, &request->output, &probe->recording, inputs};
    if (!rig->audio->exchange(rig->audio, &exchange, error))
        return false;
    probe->dropout = exchange.dropout;
    probe->latency_moved = exchange.latency_moved;
    analyse(request, &play, growth_s, probe);
    return true;
}

static Sound direct_sound(const Response responses[2], long lag, double rate_hz)
{
    const size_t lead = (size_t)(0.002 * rate_hz);
    const Sound direct = sound_new(2, 4 * lead, rate_hz);
    for (size_t ear = 0; ear < 2; ear++) {
        response_cut(&responses[ear], lag - (long)lead, direct.frames, sound_channel(&direct, ear));
        signal_fade(sound_channel(&direct, ear), direct.frames, lead / 2, lead);
    }
    return direct;
}

static double drift_between(const Sweep *sweep, const Sound *recording)
{
    SCOPED(deconvolver_free) Deconvolver *deconvolver = deconvolver_new(sweep);
    const long lag = (long)latency_of_ears(deconvolver, recording, recording->frames - 2 * sweep->frames);
    Response responses[2];
    for (size_t ear = 0; ear < 2; ear++)
        responses[ear] = deconvolve(deconvolver, sound_channel(recording, ear), recording->frames);
    SCOPED(sound_free) Sound first = direct_sound(responses, lag, sweep->rate_hz);
    SCOPED(sound_free) Sound second = direct_sound(responses, lag + (long)sweep->frames, sweep->rate_hz);
    response_free(&responses[0]);
    response_free(&responses[1]);
    const SoundMatch match = sound_match(&first, &second);
    const double drift = match.lag_frames / (double)sweep->frames;
    return match.likeness > 0.9 && fabs(drift) < MOST_DRIFT ? drift : NAN;
}

bool probe_drift(Rig *rig, const Config *config, const ProbeRequest *request, double *drift, Error *error)
{
    enum { TRIES = 2 };
    const double rate_hz = config->audio.rate_hz,
                 growth_s = sweep_growth_s(request->band, request->duration_s);
    const int inputs[] = {config->audio.left, config->audio.right};
    SCOPED(sound_free) Sound one = sweep_new(request->band, growth_s, rate_hz);
    SCOPED(sound_free) Sound play = sound_new(1, 2 * one.frames, rate_hz);
    SCOPED(sound_free)
    Sound recording = sound_new(2, play.frames + (size_t)(request->wait_s * rate_hz), rate_hz);
    const Sweep sweep = sweep_of(&one, request->band, growth_s);
    for (size_t i = 0; i < play.frames; i++)
        play.samples[i] = db_to_gain(request->level_dbfs) * one.samples[i % one.frames];
    *drift = NAN;
    for (int try = 0; try < TRIES && isnan(*drift); try++) {
        Exchange exchange = {&play, &request->output, &recording, inputs};
        if (!rig->audio->exchange(rig->audio, &exchange, error))
            return false;
        *drift = exchange.dropout ? NAN : drift_between(&sweep, &recording);
    }
    return true;
}

void probe_free(Probe *probe)
{
    sound_free(&probe->recording);
    sound_free(&probe->responses);
    *probe = (Probe){0};
}

bool probe_listen(Rig *rig, const Config *config, double duration_s, Sound *recording, Error *error)
{
    const int inputs[] = {config->audio.left, config->audio.right};
    const Sound silence = {.rate_hz = config->audio.rate_hz};
    sound_free(recording);
    *recording = sound_new(2, (size_t)(duration_s * silence.rate_hz), silence.rate_hz);
    Exchange exchange = {&silence, NULL, recording, inputs};
    return rig->audio->exchange(rig->audio, &exchange, error);
}
