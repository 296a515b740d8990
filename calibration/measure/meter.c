#include "calibration/measure/meter.h"

#include "acquire/live/soft_start.h"
#include "acquire/takes.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

/* A steady tone would stand in the room, and differ by many dB between the meter and the microphones. */
#define CENTRE_HZ 1000.0
#define SWING_HZ 200.0
#define WARBLE_HZ 8.0
#define TONE_S 8.0

/* In the tone's band, a second of it over a second of silence. */
#define LEAST_OVER_NOISE_DB 15.0

/* At full scale. Below, speech would clip; above, no microphone for an ear is so deaf. */
#define LOWEST_FULL_SCALE_DB 80.0
#define HIGHEST_FULL_SCALE_DB 165.0

static Sound tone_new(double level_dbfs, double rate_hz)
{
    const Sound tone = sound_new(1, (size_t)(TONE_S * rate_hz), rate_hz);
    for (size_t i = 0; i < tone.frames; i++) {
        const double turn = 2 * M_PI * (double)i / rate_hz;
        tone.samples[i] =
            db_to_gain(level_dbfs) * sin(CENTRE_HZ * turn + SWING_HZ / WARBLE_HZ * sin(WARBLE_HZ * turn));
    }
    signal_fade(tone.samples, tone.frames, (size_t)(0.5 * rate_hz), (size_t)(0.05 * rate_hz));
    return tone;
}

/* Of the last second, as a sine's. */
static double band_dbfs(const Sound *recording, size_t ear)
{
    const Octaves band = {1, {{CENTRE_HZ - 1.5 * SWING_HZ, CENTRE_HZ + 1.5 * SWING_HZ}}};
    const size_t frames = (size_t)recording->rate_hz;
    double density;
    noise_density(&band, sound_channel(recording, ear) + recording->frames - frames, frames,
                  recording->rate_hz, &density);
    return power_to_db(2 * density * 3 * SWING_HZ / (recording->rate_hz / 2));
}

bool meter_play_tone(Rig *rig, const Config *config, size_t row, double heard_dbfs[2], Error *error)
{
    const Loudspeaker *loudspeaker = &config->table.rows[row];
    const int inputs[] = {config->audio.left, config->audio.right};
    SCOPED(sound_free) Sound silence = {0};
    ProbeRequest request = {loudspeaker->output, config->sweep.level_dbfs, config_band(config), 1};
    rig_stage(rig, (Scene){SCENE_EMPTY});
    if (!rig_select(rig, loudspeaker, error) || !probe_listen(rig, config, 1, &silence, error) ||
        !soft_start_lower(&(SoftStart){0}, rig, config, &request, error))
        return false;
    const double level_dbfs = request.level_dbfs;
    SCOPED(sound_free) Sound tone = tone_new(level_dbfs, config->audio.rate_hz);
    SCOPED(sound_free) Sound heard = sound_new(2, tone.frames, tone.rate_hz);
    if (!rig->audio->exchange(rig->audio, &(Exchange){&tone, &loudspeaker->output, &heard, inputs}, error))
        return false;
    for (size_t ear = 0; ear < 2; ear++) {
        heard_dbfs[ear] = band_dbfs(&heard, ear);
        if (sound_peak(&heard, ear) >= CLIPPING_LEVEL)
            return FAIL(error, "'%s' clips the microphones at %g dBFS; turn its amplifier down",
                        loudspeaker->name, level_dbfs);
        if (heard_dbfs[ear] < band_dbfs(&silence, ear) + LEAST_OVER_NOISE_DB)
            return FAIL(error, "the %s microphone does not hear '%s' clearly at %g dBFS; %s",
                        ear ? "right" : "left", loudspeaker->name, level_dbfs,
                        fault_cure(FAULT_SILENT_LOUDSPEAKER));
    }
    return true;
}

bool meter_full_scale(double reading_db, const double heard_dbfs[2], double full_scale_db_spl[2],
                      Error *error)
{
    for (size_t ear = 0; ear < 2; ear++) {
        full_scale_db_spl[ear] = reading_db - heard_dbfs[ear];
        if (!(full_scale_db_spl[ear] >= LOWEST_FULL_SCALE_DB &&
              full_scale_db_spl[ear] <= HIGHEST_FULL_SCALE_DB))
            return REFUSE(
                error,
                "a reading of %g dB would mean that the microphones clip at %.0f dB, which cannot be; "
                "hold the meter beside them, and read it while the tone plays",
                reading_db, full_scale_db_spl[ear]);
    }
    return true;
}
