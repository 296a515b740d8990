#include "calibration/measure/headphones.h"
#include "formats/folder_draft.h"

#include <math.h>

#include "calibration/measure/replugging.h"
#include "calibration/store.h"
#include "formats/file.h"
#include "formats/session/headphones.h"
#include "formats/session/session.h"
#include "formats/sofa/sofa.h"
#include "formats/subject_mark.h"
#include "formats/wav.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/hosted_rig.h"
#include "process/headphones.h"

static bool is_for_session(const CalibrationJob *job)
{
    return job->output && session_exists(job->output);
}

/* Who wears the headphones. The caller frees the name. */
static bool find_subject(const CalibrationJob *job, char **name, Error *error)
{
    SCOPED(session_free) Session session = {0};
    if (is_for_session(job) && !session_open(job->output, &session, error))
        return false;
    if (is_for_session(job) && job->simulate && !session.simulated)
        return REFUSE(error, "%s is a real session, and takes no simulated headphones; name another folder",
                      job->output);
    *name = string_copy(is_for_session(job) ? session.config.subject.name : job->config->subject.name);
    return true;
}

static bool make_folder(const CalibrationJob *job, char **folder, Error *error)
{
    if (!job->output || is_for_session(job))
        return dated_folder_create(job->output ? job->output : job->folder, "headphones", folder, error);
    *folder = string_copy(job->output);
    return folder_check_empty(*folder, error) && folder_create(*folder, error);
}

static bool ask_for_headphones(const HeadphoneRun *run, Error *error)
{
    const int *outputs = run->config->headphones.outputs;
    OWNED char *text = string_format("Unplug what is on outputs %d and %d, and plug in the headphones before "
                                     "they go on the head. Leave the microphones' gain as it is.",
                                     outputs[EAR_LEFT], outputs[EAR_RIGHT]);
    return host_confirm(run->rig, QUESTION_HEADPHONES, text, error);
}

static bool measure_seatings(HeadphoneRun *run, HrirSet *seatings, Error *error)
{
    if ((headphones_share_outputs(run->config) && !ask_for_headphones(run, error)) ||
        !host_confirm(run->rig, QUESTION_HEADPHONES, "Put the headphones on, over the microphones.", error) ||
        !headphones_find_level(run, error) ||
        !replugging_check_headphones(run->rig, run->config, run->level_dbfs, error))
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

static bool write_results(const CalibrationJob *job, const char *folder, HrirSet *kept, json_t *json,
                          Error *error)
{
    const Config *config = job->config;
    OWNED char *responses_path = path_join(folder, HEADPHONES_NAME);
    OWNED char *filter_path = path_join(folder, "filter.wav");
    SCOPED(hrir_set_free) HrirSet filter = headphone_filter(kept);
    attributes_set(&kept->attributes, "Title", "Headphones %.200s on %.200s", config->headphones.name,
                   attributes_get(&kept->attributes, NAME_ATTRIBUTE));
    attributes_set(&kept->attributes, "SourceModel", "%.200s", config->headphones.name);
    attributes_set(&kept->attributes, "Simulated", "%s", job->simulate ? "yes" : "no");
    if (!sofa_write_headphones(responses_path, kept, error) ||
        !wav_write(filter_path, &(Sound){EARS, filter.taps, filter.rate_hz, filter.samples}, error))
        return false;
    json_set_text(json, "output", responses_path);
    json_set_text(json, "filter", filter_path);
    return true;
}

static bool conclude(const CalibrationJob *job, const char *folder, const HrirSet *seatings, Result *result,
                     Error *error)
{
    SCOPED(hrir_set_free) HrirSet kept = without_outliers(seatings, result->json);
    const double imbalance_db = kept.count ? seatings_imbalance_db(&kept) : 0;
    json_set_number(result->json, "imbalance_db", imbalance_db);
    if (2 * kept.count <= seatings->count)
        WARN("the seatings disagree too much; seat the headphones with more care, and measure again");
    else if (fabs(imbalance_db) > SIDES_MISMATCH_DB)
        WARN("the %s side is %.1f dB quieter than the other; check its cushion, its cable and the microphone "
             "in that ear",
             imbalance_db > 0 ? "right" : "left", fabs(imbalance_db));
    else
        return write_results(job, folder, &kept, result->json, error);
    result->flagged = true;
    return true;
}

bool calibrate_headphones(const CalibrationJob *job, Result *result, Error *error)
{
    const Config *config = job->config;
    SCOPED(calibration_free) Calibration calibration = {0};
    SCOPED(hrir_set_free) HrirSet seatings = headphones_new_set(config);
    SCOPED(host_close) Rig rig = {0};
    OWNED char *folder = NULL, *subject = NULL;
    if (!headphones_check(config, error) || !find_subject(job, &subject, error) ||
        !calibration_load_level(job->folder, config, job->simulate, &calibration.level, error) ||
        !calibration_load_reference(job->folder, config, job->simulate, &calibration.reference, error) ||
        !host_open(config, (RigRequest){USE_HEADPHONES, job->simulate}, &rig, error) ||
        !make_folder(job, &folder, error))
        return false;
    OWNED char *takes = path_join(folder, "takes");
    HeadphoneRun run = {&rig, config, &calibration.level, takes};
    const bool measured = folder_create(takes, error) && measure_seatings(&run, &seatings, error);
    if (headphones_share_outputs(config)) /* nothing more is played, so this needs no answer */
        notice(NOTICE_INFO, "Take the headphones off and unplug them. Then plug in again what was there, "
                            "with its volume as before.");
    if (!measured)
        return false;
    attributes_set(&seatings.attributes, NAME_ATTRIBUTE, "%.200s", subject);
    json_set_text(result->json, "session", is_for_session(job) ? job->output : NULL);
    json_set_text(result->json, "folder", folder);
    json_set_number(result->json, "level_dbfs", run.level_dbfs);
    json_set_number(result->json, "ear_dba", run.heard_dba);
    seatings_describe(&seatings, headphones_band(config).high_hz, right_microphone_db(&calibration));
    return conclude(job, folder, &seatings, result, error);
}
