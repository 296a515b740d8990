#include "calibration/measure/level.h"

#include <math.h>

#include "calibration/measure/exposure.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/hosted_rig.h"

static bool calibrate_microphones(Rig *rig, const Config *config, LevelCalibration *level, Error *error)
{
    for (size_t ear = 0; ear < 2; ear++) {
        level->full_scale_db_spl[ear] = level_stated_full_scale_db(config);
        if (isnan(config->microphones.calibrator_db_spl))
            continue;
        OWNED char *text =
            string_format("Put the %s microphone into the calibrator, and switch it on. Listening ...",
                          ear ? "right" : "left");
        host_tell((Event){EVENT_INSTRUCTION, .text = text, .simulated = rig->simulation != NULL});
        if (!level_from_calibrator(rig, config, ear, &level->full_scale_db_spl[ear], error))
            return false;
    }
    if (fabs(level->full_scale_db_spl[0] - level->full_scale_db_spl[1]) > 3)
        WARN("the microphones differ by %.1f dB; check their gains, and the calibrator's seal",
             fabs(level->full_scale_db_spl[0] - level->full_scale_db_spl[1]));
    return true;
}

static void tell(const CalibrationJob *job, const LevelCalibration *level, json_t *json)
{
    const Config *config = job->config;
    const Exposure exposure = exposure_of(level, config->sweep.level_dbfs, 0);
    const double highest_dbfs = floor(config->safety.max_spl_dba - level->loudest_dba);
    json_set_number(json, "left_full_scale_db_spl", level->full_scale_db_spl[0]);
    json_set_number(json, "right_full_scale_db_spl", level->full_scale_db_spl[1]);
    json_set_number(json, "level_dbfs", config->sweep.level_dbfs);
    json_set_number(json, "limit_dba", config->safety.max_spl_dba);
    json_set_number(json, "centre_dba", exposure.centre_dba);
    json_set_number(json, "ear_dba", exposure.ear_dba);
    json_set_number(json, "highest_level_dbfs", highest_dbfs);
    if (exposure.centre_dba > config->safety.max_spl_dba)
        WARN("[sweep] level is over the limit, and will be refused; lower it to %g", highest_dbfs);
}

bool calibrate_level(const CalibrationJob *job, Result *result, Error *error)
{
    const Config *config = job->config;
    SCOPED(level_free) LevelCalibration level = {0};
    SCOPED(host_close) Rig rig = {0};
    if (isnan(config->microphones.calibrator_db_spl) && isnan(level_stated_full_scale_db(config)))
        return REFUSE(
            error,
            "%s does not say how to tell the level; under [microphones], add `calibrator = 94` (its dB SPL) "
            "or `sensitivity = ...` (the dBFS that 94 dB SPL gives)",
            config->path);
    if (!host_open(config, (RigRequest){USE_LOUDSPEAKERS, job->simulate}, &rig, error) ||
        !calibrate_microphones(&rig, config, &level, error) ||
        !host_confirm(&rig, QUESTION_MICROPHONES, MICROPHONES_TO_CENTRE, error) ||
        !level_of_loudspeakers(&rig, config, &level, error) || !level_write(job->folder, &level, error))
        return false;
    tell(job, &level, result->json);
    return true;
}
