#include "calibration/measure/replugging.h"

#include "acquire/live/probe.h"
#include "core/hrir_set.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/measurement.h"

/* In this band a head shades a loudspeaker by 10 dB at most, while even open headphones leak under -25 dB. */
#define LOW_BAND ((Band){125, 1500})
#define ONE_EARED_DB 15.0
#define HEARD_DB 12.0
#define QUIET_DBFS (-50.0)
#define HIGHEST_DBFS (-40.0) /* headphones that a sweep could make too loud are clearly heard by then */
#define STEP_DB 10.0

static bool is_shared(const Config *config, int output)
{
    for (size_t i = 0; i < config->table.count; i++)
        if (config->table.rows[i].output == output)
            return true;
    return output && config->audio.loopback_output == output;
}

bool headphones_share_outputs(const Config *config)
{
    return is_shared(config, config->headphones.outputs[EAR_LEFT]) ||
           is_shared(config, config->headphones.outputs[EAR_RIGHT]);
}

typedef enum { HEARD_NOTHING, HEARD_IN_BOTH_EARS, HEARD_IN_ONE_EAR } Heard;

static bool listen_to(Rig *rig, const Config *config, int output, double level_dbfs, Heard *heard,
                      Error *error)
{
    SCOPED(probe_free) Probe probe = {0};
    if (!probe_play(
            rig, config,
            &(ProbeRequest){output, level_dbfs, LOW_BAND, 1, config->audio.max_latency_s + RESPONSE_AFTER_S},
            &probe, error))
        return false;
    const double *gains_db = probe.seen.ear_gain_db, *snr_db = probe.seen.ear_snr_db;
    const size_t louder = gains_db[EAR_RIGHT] > gains_db[EAR_LEFT];
    *heard = snr_db[louder] < HEARD_DB                                ? HEARD_NOTHING
             : gains_db[louder] - gains_db[1 - louder] > ONE_EARED_DB ? HEARD_IN_ONE_EAR
             : snr_db[1 - louder] > HEARD_DB                          ? HEARD_IN_BOTH_EARS
                                                                      : HEARD_NOTHING;
    return true;
}

/* It rises only while the microphones hear nothing. */
static bool listen_softly(Rig *rig, const Config *config, int output, Heard *heard, Error *error)
{
    const double most_dbfs =
        fmin(HIGHEST_DBFS, fmin(config->sweep.level_dbfs, config->headphones.level_dbfs));
    const double first_dbfs = fmin(most_dbfs, fmin(QUIET_DBFS, config->safety.start_level_dbfs));
    for (int step = 0; *heard == HEARD_NOTHING && first_dbfs + step * STEP_DB <= most_dbfs; step++)
        if (!listen_to(rig, config, output, first_dbfs + step * STEP_DB, heard, error))
            return false;
    return true;
}

bool replugging_check_loudspeakers(Rig *rig, const Config *config, Error *error)
{
    rig_stage(rig, (Scene){SCENE_EMPTY});
    for (const int *output = config->headphones.outputs; output < config->headphones.outputs + EARS;
         output++) {
        Heard heard = HEARD_NOTHING;
        if (is_shared(config, *output) && !listen_softly(rig, config, *output, &heard, error))
            return false;
        if (heard == HEARD_IN_ONE_EAR)
            return FAIL(error,
                        "output %d sounds in one ear only, as the headphones do, and the loudspeakers' "
                        "sweeps could be too loud for them; take them off and plug the loudspeakers in "
                        "again, or else check the other microphone",
                        *output);
    }
    rig_stage(rig, (Scene){SCENE_SUBJECT});
    return true;
}

bool replugging_check_headphones(Rig *rig, const Config *config, double level_dbfs, Error *error)
{
    rig_stage(rig, (Scene){SCENE_HEADPHONES, 1, {1}});
    for (const int *output = config->headphones.outputs; output < config->headphones.outputs + EARS;
         output++) {
        Heard heard = HEARD_NOTHING;
        if (is_shared(config, *output) && !listen_to(rig, config, *output, level_dbfs, &heard, error))
            return false;
        if (heard == HEARD_IN_BOTH_EARS)
            return FAIL(error,
                        "output %d sounds in both ears, as a loudspeaker does; unplug that, and plug in the "
                        "headphones",
                        *output);
    }
    return true;
}
