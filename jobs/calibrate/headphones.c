#include "calibration/measure/headphones.h"
#include "formats/folder_draft.h"

#include <math.h>

#include "calibration/store.h"
#include "formats/file.h"
#include "formats/session/headphones.h"
#include "formats/sofa/sofa.h"
#include "formats/wav.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/hosted_rig.h"
#include "process/headphones.h"

static bool make_folder(const CalibrationJob *job, char **folder, Error *error)
{
    if (!job->output)
        return dated_folder_create(job->folder, "headphones", folder, error);
    *folder = string_copy(job->output);
    return folder_check_empty(*folder, error) && folder_create(*folder, error);
}

static bool measure_seatings(HeadphoneRun *run, HrirSet *seatings, Error *error)
{
    if (!host_confirm(run->rig, QUESTION_HEADPHONES, "Put the headphones on, over the microphones.", error) ||
        !headphones_find_level(run, error))
        return false;
    for (size_t i = 0; i < seatings->count; i++) {
        if ((i && !host_confirm(run->rig, QUESTION_HEADPHONES,
                                "Take the headphones off, and put them on again.", error)) ||
            !headphones_measure(run, i, seatings, error))
            return false;
        notice(NOTICE_INFO, "Seating %zu of %zu is measured, at %.0f dBFS.", i + 1, seatings->count,
               run->level_dbfs);
    }
    return true;
}

static HrirSet without_outliers(const HrirSet *seatings, json_t *json)
{
    OWNED double *deviations_db = seating_deviations_db(seatings);
    OWNED size_t *rows = NEW(size_t, seatings->count);
    json_t *rejected = json_add_array(json, "rejected");
    size_t kept = 0;
    for (size_t i = 0; i < seatings->count; i++) {
        if (deviations_db[i] <= SEATING_OUTLIER_DB) {
            rows[kept++] = i;
            continue;
        }
        WARN("seating %zu lies %.1f dB from the others, and is left out; a cushion may have leaked", i + 1,
             deviations_db[i]);
        json_array_append_new(rejected, json_integer((json_int_t)i + 1));
    }
    json_set_count(json, "seatings", kept);
    return hrir_set_subset(seatings, rows, kept);
}

/* By how much the right microphone is more sensitive, as far as a calibration tells. */
static double right_microphone_db(const Calibration *calibration)
{
    const Reference *reference = calibration_reference(calibration);
    const LevelCalibration *level = &calibration->level;
    if (reference)
        return reference->facts[0].level_db[1] - reference->facts[0].level_db[0];
    return level->known ? level->full_scale_db_spl[0] - level->full_scale_db_spl[1] : 0;
}

static bool write_results(const CalibrationJob *job, const char *folder, HrirSet *kept, double right_db,
                          json_t *json, Error *error)
{
    const Config *config = job->config;
    OWNED char *responses_path = path_join(folder, HEADPHONES_NAME);
    OWNED char *filter_path = path_join(folder, "filter.wav");
    seatings_describe(kept, headphones_band(config).high_hz, right_db);
    SCOPED(hrir_set_free) HrirSet filter = headphone_filter(kept);
    attributes_set(&kept->attributes, "Title", "Headphones %.200s on %.200s", config->headphones.name,
                   config->subject.name);
    attributes_set(&kept->attributes, "ListenerShortName", "%.200s", config->subject.name);
    attributes_set(&kept->attributes, "SourceModel", "%.200s", config->headphones.name);
    attributes_set(&kept->attributes, "Simulated", "%s", job->simulate ? "yes" : "no");
    if (!sofa_write_headphones(responses_path, kept, error) ||
        !wav_write(filter_path, &(Sound){EARS, filter.taps, filter.rate_hz, filter.samples}, error))
        return false;
    json_set_text(json, "output", responses_path);
    json_set_text(json, "filter", filter_path);
    return true;
}

static bool conclude(const CalibrationJob *job, const char *folder, const HrirSet *seatings, double right_db,
                     Result *result, Error *error)
{
    SCOPED(hrir_set_free) HrirSet kept = without_outliers(seatings, result->json);
    const double imbalance_db = kept.count ? seatings_imbalance_db(&kept) + right_db : 0;
    json_set_number(result->json, "imbalance_db", imbalance_db);
    if (2 * kept.count <= seatings->count)
        WARN("the seatings disagree too much; seat the headphones with more care, and measure again");
    else if (fabs(imbalance_db) > SIDES_MISMATCH_DB)
        WARN("the %s side is %.1f dB quieter than the other; check its cushion, its cable and the microphone "
             "in that ear",
             imbalance_db > 0 ? "right" : "left", fabs(imbalance_db));
    else
        return write_results(job, folder, &kept, right_db, result->json, error);
    result->flagged = true;
    return true;
}

bool calibrate_headphones(const CalibrationJob *job, Result *result, Error *error)
{
    const Config *config = job->config;
    SCOPED(calibration_free) Calibration calibration = {0};
    SCOPED(hrir_set_free) HrirSet seatings = headphones_new_set(config);
    SCOPED(host_close) Rig rig = {0};
    OWNED char *folder = NULL;
    if (!headphones_check(config, error) ||
        !calibration_load_level(job->folder, config, job->simulate, &calibration.level, error) ||
        !calibration_load_reference(job->folder, config, job->simulate, &calibration.reference, error) ||
        !host_open(config, (RigRequest){USE_HEADPHONES, job->simulate}, &rig, error) ||
        !make_folder(job, &folder, error))
        return false;
    OWNED char *takes = path_join(folder, "takes");
    HeadphoneRun run = {&rig, config, &calibration.level, takes};
    if (!folder_create(takes, error) || !measure_seatings(&run, &seatings, error))
        return false;
    json_set_text(result->json, "folder", folder);
    json_set_number(result->json, "level_dbfs", run.level_dbfs);
    json_set_number(result->json, "ear_dba", run.heard_dba);
    return conclude(job, folder, &seatings, right_microphone_db(&calibration), result, error);
}
