#include "calibration/measure/level.h"

#include "acquire/live/soft_start.h"
#include "acquire/review.h"
#include "calibration/measure/exposure.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/phase.h"

#define PASCAL_DB_SPL 93.98
#define QUIETEST_DBFS (-60.0) /* also where [safety] start_level is higher */

double level_stated_full_scale_db(const Config *config)
{
    const MicrophonesConfig *microphones = &config->microphones;
    if (!isnan(microphones->sensitivity_dbfs))
        return PASCAL_DB_SPL - microphones->sensitivity_dbfs;
    return PASCAL_DB_SPL + 20 * log10(microphones->full_scale_v / (microphones->sensitivity_mv_pa / 1000));
}

/* The level of the one tone that makes up nearly all of the signal, or NAN. Mains hum lies below the range.
 */
static double tone_dbfs(const double *signal, size_t frames, double rate_hz)
{
    const size_t size = fft_size(frames), bins = fft_bins(size), half = frames / 2;
    OWNED double *tapered = memory_copy(signal, frames, sizeof *signal);
    OWNED Complex *spectrum = NEW(Complex, bins);
    signal_fade(tapered, frames, half, half);
    fft_forward(tapered, frames, size, spectrum);
    const double *parts = (const double *)spectrum, step_hz = rate_hz / (double)size;
    const size_t lowest = (size_t)(200 / step_hz), highest = (size_t)(1300 / step_hz),
                 width = (size_t)(15 / step_hz) + 3;
    const size_t peak = lowest + peak_index(parts + 2 * lowest, 2 * (highest - lowest)) / 2;
    const double tone = energy(parts + 2 * (peak - width), 2 * (2 * width + 1));
    /* A Hann window keeps 3/8 of the energy, and a sine's peak is 3 dB above its mean power. */
    const double amplitude_db = power_to_db(2 * 2 * tone / (0.375 * (double)frames * (double)size));
    return tone > 0.95 * energy(parts + 4, 2 * (bins - 2)) ? amplitude_db : NAN;
}

bool level_from_calibrator(Rig *rig, const Config *config, size_t ear, double *full_scale_db_spl,
                           Error *error)
{
    enum { BLOCKS = 120, STEADY_BLOCKS = 3 };
    const char *side = ear ? "right" : "left";
    SCOPED(sound_free) Sound block = {0};
    double last_dbfs = NAN;
    rig_stage(rig, (Scene){ear ? SCENE_CALIBRATOR_RIGHT : SCENE_CALIBRATOR_LEFT});
    for (int i = 0, steady = 0, clipped = 0; i < BLOCKS; i++) {
        if (!probe_listen(rig, config, 0.5, &block, error))
            return false;
        const double peak = sound_peak(&block, ear);
        clipped = peak >= CLIPPING_LEVEL ? clipped + 1 : 0;
        if (clipped > 2 * STEADY_BLOCKS)
            return FAIL(error,
                        "the calibrator clips the %s microphone's input; lower its gain, or use the "
                        "calibrator's lower level",
                        side);
        /* The other microphone also hears a calibrator that lies open on the table, but far more faintly. */
        const bool is_inside = !clipped && peak > 3 * sound_peak(&block, 1 - ear);
        const double dbfs =
            is_inside ? tone_dbfs(sound_channel(&block, ear), block.frames, block.rate_hz) : NAN;
        steady = fabs(dbfs - last_dbfs) < 0.1 ? steady + 1 : 0;
        last_dbfs = dbfs;
        if (steady >= STEADY_BLOCKS) {
            *full_scale_db_spl = config->microphones.calibrator_db_spl - dbfs;
            return true;
        }
    }
    return FAIL(
        error,
        "the %s microphone (input %d) heard no steady tone for a minute; check the calibrator's battery "
        "and seal",
        side, ear ? config->audio.right : config->audio.left);
}

static SweepLoudness loudness_at_centre(const Probe *probe, const LevelCalibration *level, Band band)
{
    SweepLoudness louder = {-INFINITY, -INFINITY};
    for (size_t ear = 0; ear < 2; ear++) {
        const SweepLoudness one = sweep_loudness(sound_channel(&probe->responses, ear),
                                                 probe->responses.frames, probe->responses.rate_hz, band);
        louder.loudest_db = fmax(louder.loudest_db, one.loudest_db + level->full_scale_db_spl[ear]);
        louder.average_db = fmax(louder.average_db, one.average_db + level->full_scale_db_spl[ear]);
    }
    return louder;
}

static bool measure_loudspeaker(Rig *rig, const Config *config, size_t row, LevelCalibration *level,
                                Error *error)
{
    const Loudspeaker *loudspeaker = &config->table.rows[row];
    const double highest_dbfs = config->sweep.level_dbfs;
    ProbeRequest request = {loudspeaker->output,
                            fmin(fmin(QUIETEST_DBFS, config->safety.start_level_dbfs), highest_dbfs),
                            config_band(config), 1, config->audio.max_latency_s + RESPONSE_AFTER_S};
    SCOPED(probe_free) Probe probe = {0};
    if (!rig_select(rig, loudspeaker, error))
        return false;
    for (size_t attempt = 0; attempt < 8; attempt++) {
        rig_stage(rig, (Scene){SCENE_EMPTY, 1, {row + 1}, attempt});
        if (!probe_play(rig, config, &request, &probe, error))
            return false;
        if (probe.peak_dbfs >= gain_to_db(CLIPPING_LEVEL))
            return FAIL(error, "'%s' clips the microphones at %g dBFS; turn its amplifier down",
                        loudspeaker->name, request.level_dbfs);
        const SweepLoudness loudness = loudness_at_centre(&probe, level, request.band);
        /* A microphone that hears nothing would also read under the limit. */
        const double ceiling_dbfs =
            fmin(highest_dbfs, soft_start_hears(&probe) ? config->safety.max_spl_dba - loudness.loudest_db
                                                        : soft_start_unheard_dbfs(config));
        const bool may_rise = request.level_dbfs + 1 < ceiling_dbfs;
        if (!probe.dropout && soft_start_hears(&probe) && probe.seen.snr_db >= (may_rise ? 30 : 15)) {
            level->loudest_dba = fmax(level->loudest_dba, loudness.loudest_db);
            level->average_dba = fmax(level->average_dba, loudness.average_db);
            return true;
        }
        if (may_rise && !probe.dropout)
            request.level_dbfs = fmin(request.level_dbfs + 10, ceiling_dbfs);
    }
    return FAIL(error, "'%s' could not be heard clearly at %.0f dBFS; %s", loudspeaker->name,
                request.level_dbfs, fault_cure(probe.dropout ? FAULT_DROPOUT : FAULT_SILENT_LOUDSPEAKER));
}

bool level_of_loudspeakers(Rig *rig, const Config *config, LevelCalibration *level, Error *error)
{
    level->loudest_dba = level->average_dba = -INFINITY;
    for (size_t row = 0; row < config->table.count; row++) {
        if (!measure_loudspeaker(rig, config, row, level, error))
            return false;
        notice_progress("Loudspeakers", row + 1, config->table.count);
    }
    level->stamp = stamp_now(config, rig->simulation != NULL);
    level->known = true;
    return true;
}
