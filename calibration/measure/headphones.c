#include "calibration/measure/headphones.h"

#include <string.h>

#include "acquire/live/soft_start.h"
#include "acquire/takes.h"
#include "calibration/measure/exposure.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "formats/wav.h"

#define START_DBFS (-60.0) /* a calibration knows the microphones, but not the headphones' amplifier */
#define STEP_DB 6.0
#define HIGHEST_PEAK_DBFS (-6.0)

bool headphones_check(const Config *config, Error *error)
{
    const HeadphonesConfig *headphones = &config->headphones;
    if (!headphones->outputs[0] || !headphones->outputs[1] ||
        headphones->outputs[0] == headphones->outputs[1])
        return REFUSE(error, "%s: give the headphones' two outputs as `left` and `right` under [headphones]",
                      config->path);
    if (headphones->level_dbfs > config->safety.max_level_dbfs)
        return REFUSE(
            error,
            "%s: [headphones] level is %g dBFS, above the cap of %g; lower it, or raise [safety] max_level",
            config->path, headphones->level_dbfs, config->safety.max_level_dbfs);
    return true;
}

Band headphones_band(const Config *config)
{
    return (Band){20, config->sweep.stop_hz};
}

static Fault find_fault(const Probe *probe, size_t ear, double min_snr_db)
{
    const Observation *seen = &probe->seen;
    if (probe->dropout)
        return FAULT_DROPOUT;
    if (probe->peak_dbfs >= gain_to_db(CLIPPING_LEVEL))
        return FAULT_CLIPPING;
    if (seen->ear_snr_db[1 - ear] > 10 && seen->ear_gain_db[1 - ear] > seen->ear_gain_db[ear])
        return FAULT_WRONG_SIDE;
    return seen->ear_snr_db[ear] < min_snr_db ? FAULT_NOISE : FAULT_NONE;
}

static bool refuse_side(const HeadphoneRun *run, size_t ear, Fault fault, Error *error)
{
    const char *side = ear ? "right" : "left";
    if (fault == FAULT_WRONG_SIDE)
        return FAIL(
            error,
            "the %s headphone is louder in the other ear; turn the headphones round, or check the outputs",
            side);
    if (fault == FAULT_NOISE)
        return FAIL(
            error,
            "the %s headphone (output %d) could not be heard clearly at %.0f dBFS; check its cable and "
            "the microphone in that ear",
            side, run->config->headphones.outputs[ear], run->level_dbfs);
    return FAIL(error, "the %s headphone: %s; %s", side, fault_text(fault), fault_cure(fault));
}

static double heard_dba(const HeadphoneRun *run, const Probe *probe)
{
    double loudest_dba = NAN;
    for (size_t ear = 0; ear < EARS && run->level->known; ear++) {
        const SweepLoudness loudness =
            sweep_loudness(sound_channel(&probe->responses, ear), probe->responses.frames,
                           probe->responses.rate_hz, headphones_band(run->config));
        loudest_dba =
            fmax(loudest_dba, run->level->full_scale_db_spl[ear] + loudness.loudest_db + run->level_dbfs);
    }
    return loudest_dba;
}

static ProbeRequest request_of(const Config *config, size_t ear, double level_dbfs)
{
    return (ProbeRequest){config->headphones.outputs[ear], level_dbfs, headphones_band(config),
                          fmax(config->sweep.duration_s, 1), config->audio.max_latency_s + RESPONSE_AFTER_S};
}

static bool play_side(HeadphoneRun *run, size_t seating, size_t ear, double min_snr_db, Probe *probe,
                      Error *error)
{
    const Config *config = run->config;
    const ProbeRequest request = request_of(config, ear, run->level_dbfs);
    Fault fault = FAULT_NONE;
    for (int attempt = 0; attempt <= config->quality.retakes; attempt++) {
        OWNED char *path = string_format("%s/%03zu-seating-%zu-%s%+.0f-dbfs.wav", run->folder, ++run->takes,
                                         seating + 1, ear ? "right" : "left", run->level_dbfs);
        rig_stage(run->rig, (Scene){SCENE_HEADPHONES, 1, {seating + 1}, (size_t)attempt});
        if (!probe_play(run->rig, config, &request, probe, error) ||
            !wav_write(path, &probe->recording, error))
            return false;
        if (heard_dba(run, probe) > config->safety.max_spl_dba)
            return REFUSE(error,
                          "the headphones reach %.0f dB(A) at %.0f dBFS, over the limit of %g; turn their "
                          "amplifier down",
                          heard_dba(run, probe), run->level_dbfs, config->safety.max_spl_dba);
        fault = find_fault(probe, ear, min_snr_db);
        if (fault == FAULT_NONE)
            return true;
        if (fault == FAULT_CLIPPING) /* it may be loud, so it is not played again */
            break;
    }
    return refuse_side(run, ear, fault, error);
}

static bool rise_over_noise(HeadphoneRun *run, Error *error)
{
    const Config *config = run->config;
    SoftStart start = {0};
    WARN("the level is uncalibrated, so the headphones start at %g dBFS and rise as the noise demands; only "
         "{{command calibrate level}} can hold them to %g dB(A)",
         fmin(config->safety.start_level_dbfs, config->headphones.level_dbfs), config->safety.max_spl_dba);
    run->level_dbfs = config->headphones.level_dbfs;
    run->heard_dba = NAN;
    for (size_t ear = 0; ear < EARS; ear++) {
        ProbeRequest request = request_of(config, ear, config->headphones.level_dbfs);
        rig_stage(run->rig, (Scene){SCENE_HEADPHONES, 1, {1}});
        if (!soft_start_lower(&start, run->rig, config, &request, error))
            return false;
        run->level_dbfs = fmin(run->level_dbfs, request.level_dbfs);
    }
    return true;
}

static bool rise_to_limit(HeadphoneRun *run, Error *error)
{
    const Config *config = run->config;
    SCOPED(probe_free) Probe probe = {0};
    run->level_dbfs = fmin(START_DBFS, config->headphones.level_dbfs);
    for (;;) {
        double peak_dbfs = -INFINITY;
        run->heard_dba = NAN;
        /* A microphone that hears nothing would also read under the limit, so both must hear. */
        for (size_t ear = 0; ear < EARS; ear++) {
            if (!play_side(run, 0, ear, 12, &probe, error))
                return false;
            run->heard_dba = fmax(run->heard_dba, heard_dba(run, &probe));
            peak_dbfs = fmax(peak_dbfs, probe.peak_dbfs);
        }
        /* Another seating may be up to 3 dB louder. */
        const double room_db = config->safety.max_spl_dba - 3 - run->heard_dba;
        const double step_db = fmin(fmin(STEP_DB, config->headphones.level_dbfs - run->level_dbfs),
                                    floor(fmin(room_db, HIGHEST_PEAK_DBFS - peak_dbfs)));
        if (step_db < 1)
            return true;
        run->level_dbfs += step_db;
    }
}

bool headphones_find_level(HeadphoneRun *run, Error *error)
{
    return run->level->known ? rise_to_limit(run, error) : rise_over_noise(run, error);
}

HrirSet headphones_new_set(const Config *config)
{
    return hrir_set_new((size_t)config->headphones.seatings, fft_size((size_t)(0.08 * config->audio.rate_hz)),
                        config->audio.rate_hz);
}

bool headphones_measure(HeadphoneRun *run, size_t seating, HrirSet *seatings, Error *error)
{
    SCOPED(probe_free) Probe probe = {0};
    const size_t lead =
        (size_t)(0.015 * seatings->rate_hz); /* the sweep's lower edge rings before the peak */
    for (size_t ear = 0; ear < EARS; ear++) {
        if (!play_side(run, seating, ear, run->config->quality.min_snr_db - 10, &probe, error))
            return false;
        double *response = hrir(seatings, seating, ear);
        memcpy(response,
               sound_channel(&probe.responses, ear) + response_origin_frame(seatings->rate_hz) - lead,
               seatings->taps * sizeof *response);
        signal_fade(response, seatings->taps, lead * 3 / 4, seatings->taps / 3);
    }
    return true;
}
