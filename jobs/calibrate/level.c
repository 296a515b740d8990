#include "calibration/measure/level.h"

#include <math.h>

#include "calibration/measure/exposure.h"
#include "calibration/measure/meter.h"
#include "formats/text/quantity.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/hosted_rig.h"
#include "rig/simulation/simulation.h"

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
    return host_confirm(rig, QUESTION_MICROPHONES, MICROPHONES_TO_CENTRE, error);
}

static bool ask_for_reading(const Rig *rig, double *reading_db, Error *error)
{
    OWNED char *typed = NULL;
    if (!host_ask((Question){QUESTION_READING, "Type what the meter read during the tone, in dB.",
                             rig->simulation != NULL, &typed},
                  error))
        return false;
    return rig->simulation ||
           quantity_parse(typed ? g_strstrip(typed) : "", UNIT_DECIBELS, reading_db, error) ||
           FAIL_AT(error, "the meter's reading");
}

static bool read_meter(Rig *rig, const Config *config, LevelCalibration *level, Error *error)
{
    double heard_dbfs[2];
    if (!host_confirm(
            rig, QUESTION_MICROPHONES,
            MICROPHONES_TO_CENTRE
            " Hold the meter right beside them, and watch it: after a few chirps comes a warbling tone.",
            error) ||
        !meter_play_tone(rig, config, 0, heard_dbfs, error))
        return false;
    double reading_db = SIMULATED_FULL_SCALE_DB_SPL + (heard_dbfs[0] + heard_dbfs[1]) / 2; /* a rehearsal's */
    return ask_for_reading(rig, &reading_db, error) &&
           meter_full_scale(reading_db, heard_dbfs, level->full_scale_db_spl, error);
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
    if (!job->by_meter && isnan(config->microphones.calibrator_db_spl) &&
        isnan(level_stated_full_scale_db(config)))
        return REFUSE(error,
                      "%s does not say how to tell the level; add {{option meter}} to use any sound level "
                      "meter, or under [microphones], add `calibrator = 94` (its dB SPL) "
                      "or `sensitivity = ...` (the dBFS that 94 dB SPL gives)",
                      config->path);
    if (!host_open(config, (RigRequest){USE_LOUDSPEAKERS, job->simulate}, &rig, error) ||
        !(job->by_meter ? read_meter : calibrate_microphones)(&rig, config, &level, error) ||
        !level_of_loudspeakers(&rig, config, &level, error) || !level_write(job->folder, &level, error))
        return false;
    tell(job, &level, result->json);
    return true;
}
