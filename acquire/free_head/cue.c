#include "acquire/free_head/cue.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

#define BEAT_S 0.3
#define CALL_S 1.0

/* The level's limit holds for thirds of an octave, within which one tone may meet a resonance. */
#define BELOW_SWEEP_DB 10.0

static void add_tone(Sound *sound, double start_s, double length_s, double from_hz, double to_hz, double gain)
{
    const size_t frames = (size_t)(length_s * sound->rate_hz), fade = (size_t)(0.01 * sound->rate_hz);
    double *samples = sound->samples + (size_t)(start_s * sound->rate_hz), phase = 0;
    for (size_t i = 0; i < frames; i++) {
        samples[i] = gain * sin(phase);
        phase += 2 * M_PI * (from_hz + (to_hz - from_hz) * (double)i / (double)frames) / sound->rate_hz;
    }
    signal_fade(samples, frames, fade, fade);
}

/* Its pitch is the lean, and its rhythm the turn. */
static void add_steering(Sound *sound, Cue cue, double gain)
{
    const double hz = ldexp(800, cue.lean);
    add_tone(sound, 0, cue.turn ? 0.05 : BEAT_S - 0.05, hz, hz, gain);
    if (cue.turn < 0)
        add_tone(sound, 0.09, 0.05, hz, hz, gain);
}

/* The one that plays in mid-turn is short, since the chair goes on meanwhile. */
static void add_signal(Sound *sound, Signal signal, double gain)
{
    if (signal == SIGNAL_SLOWER)
        add_tone(sound, 0, 0.2, 1200, 400, gain);
    else if (signal == SIGNAL_WHOLE)
        add_tone(sound, 0, 0.8, 1047, 1047, gain);
    else
        for (size_t i = 0; i < 4; i++)
            add_tone(sound, 0.22 * (double)i, 0.15, 262, 262, gain);
}

static Sound cue_sound(Cue cue, double level_dbfs, double rate_hz)
{
    static const double triad_hz[] = {523, 659, 784};
    const double gain = db_to_gain(level_dbfs - BELOW_SWEEP_DB);
    const bool is_long = cue.call != POSTURE_FREE || cue.signal == SIGNAL_WHOLE || cue.signal == SIGNAL_AGAIN;
    Sound sound = sound_new(1, (size_t)((is_long ? CALL_S : BEAT_S) * rate_hz), rate_hz);
    if (cue.signal)
        add_signal(&sound, cue.signal, gain);
    else if (cue.call == POSTURE_FACING)
        for (size_t i = 0; i < 3; i++)
            add_tone(&sound, 0.18 * (double)i, 0.16, triad_hz[i], triad_hz[i], gain);
    else if (cue.call == POSTURE_NODDING)
        add_tone(&sound, 0, 0.5, 1200, 400, gain);
    else if (cue.turn || cue.lean)
        add_steering(&sound, cue, gain);
    return sound;
}

bool cue_play(Recorder *recorder, Scene scene, double level_dbfs, CueTime *time, Error *error)
{
    const Config *config = &recorder->session->config;
    Audio *audio = recorder->rig->audio;
    SCOPED(sound_free) Sound play = cue_sound(scene.cue, level_dbfs, config->audio.rate_hz);
    SCOPED(sound_free) Sound heard = sound_new(1, play.frames, play.rate_hz);
    Exchange exchange = {&play, &config->table.rows[scene.loudspeaker].output, &heard, &config->audio.left};
    rig_stage(recorder->rig, scene);
    if (!audio->exchange(audio, &exchange, error))
        return false;
    recorder->clock.known = recorder->clock.known && !exchange.latency_moved;
    *time = (CueTime){(double)exchange.first_frame / play.rate_hz, (double)play.frames / play.rate_hz};
    return true;
}
