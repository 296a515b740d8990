#include "calibration/measure/reference.h"

#include "calibration/measure/exposure.h"
#include "calibration/measure/loudspeaker.h"
#include "calibration/measure/room.h"
#include "calibration/store.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/drift.h"
#include "jobs/hosted_rig.h"
#include "jobs/watch.h"

static void add_loudspeakers(const Reference *reference, const Config *config, json_t *rows)
{
    OWNED double *distances_m = reference_distances_m(reference, config);
    for (size_t i = 0; i < reference->count; i++) {
        const LoudspeakerFacts *facts = &reference->facts[i];

        json_t *row = loudspeaker_facts_to_json(facts);
        json_set_text(row, "loudspeaker", config->table.rows[i].name);
        json_set_number(row, "distance_m", distances_m[i]);
        json_set_number(row, "level_db", loudspeaker_level_db(facts));
        json_array_append_new(rows, row);
    }
}

static void add_path(const RoomPath *path, json_t *row)
{

    json_set_number(row, "first_reflection_s", path->reflection_s);
    json_set_number(row, "reflection_db", path->reflection_db);
    json_set_number(row, "reflection_path_m", path->path_m);
    json_set_text(row, "surface", surface_name(path->surface));
    json_set_number(row, "window_s", path->window_s);
    json_set_number(row, "lowest_measured_hz", path->lowest_hz);
    json_set_number(row, "snr_db", path->snr_db);
}

static void add_room(const Reference *reference, Config config, bool has_level, json_t *json)
{
    if (config.sweep.automatic)
        room_choose_sweep(reference, has_level, &config);
    SCOPED(room_survey_free) RoomSurvey survey = room_survey(reference, &config);

    for (size_t i = 0; i < survey.count; i++)
        add_path(&survey.paths[i], json_array_get(json_object_get(json, "loudspeakers"), i));
    json_set_number(json, "reflection_s", reference_reflection_s(reference));
    json_set_number(json, "sweep_s", config.sweep.duration_s);
    json_set_number(json, "decay_s", survey.decay_s);
    json_set_number(json, "needed_sweep_s", survey.sweep_s);
    json_object_set_new(json, "advice", json_from_list(&survey.advice));
}

static void warn_of_findings(const Reference *reference, const Reference *earlier, const Config *config,
                             const json_t *rows)
{
    for (size_t i = 0; i < reference->count; i++) {
        SCOPED(string_list_free) StringList findings = {0};
        reference_check(reference, earlier, config, i, &findings);
        for (size_t k = 0; k < findings.count; k++)
            WARN("loudspeaker '%s': %s", config->table.rows[i].name, findings.items[k]);
        json_object_set_new(json_array_get(rows, i), "findings", json_from_list(&findings));
    }
}

static void tell(const CalibrationJob *job, const Reference *reference, const Reference *earlier,
                 bool has_level, json_t *json)
{
    OWNED char *fingerprint = string_format("%08x", stamp_fingerprint(&reference->stamp));
    json_set_text(json, "reference_date", reference->stamp.date.text);
    json_set_text(json, "fingerprint", fingerprint);
    json_set_flag(json, "loopback", reference->has_loopback);
    json_t *rows = json_add_array(json, "loudspeakers");
    add_loudspeakers(reference, job->config, rows);
    add_room(reference, *job->config, has_level, json);
    warn_of_findings(reference, earlier, job->config, rows);
    drift_add(job->config, job->simulate, reference, earlier, json);
}

bool calibrate_reference(const CalibrationJob *job, Result *result, Error *error)
{
    const Config *config = job->config;
    SCOPED(calibration_free) Calibration last = {0};
    SCOPED(reference_free) Reference reference = {0};
    SCOPED(reference_outcome_free) ReferenceOutcome outcome = {0};
    const StringList *failures = &outcome.failures;
    SCOPED(host_close) Rig rig = {0};
    Watch watch;
    Error ignored; /* an earlier reference that does not fit is just not compared with */
    const bool comparable = reference_exists(job->folder) &&
                            reference_read(job->folder, &last.reference, &ignored) &&
                            stamp_fits(&last.reference.stamp, config, job->simulate, &ignored);
    if (!calibration_load_level(job->folder, config, job->simulate, &last.level, error))
        return false;
    const RunOptions options = {.level = last.level.known ? &last.level : NULL,
                                .watcher = watch_begin(&watch)};
    if (!exposure_permit(config, &last.level, config->sweep.level_dbfs, error) ||
        !host_open(config, (RigRequest){USE_LOUDSPEAKERS, job->simulate}, &rig, error) ||
        !host_confirm(&rig, QUESTION_MICROPHONES, MICROPHONES_TO_CENTRE, error) ||
        !reference_measure(config, &rig, job->folder, options, &reference, &outcome, error))
        return false;
    json_object_set_new(result->json, "failed", json_from_list(failures));
    for (size_t i = 0; i < failures->count; i++)
        WARN("%s", failures->items[i]);
    json_set_flag(result->json, "has_head", outcome.has_head);
    result->flagged = failures->count > 0;
    if (result->flagged)
        return true;
    if (!reference_write(job->folder, &reference, error))
        return false;
    tell(job, &reference, comparable ? &last.reference : NULL, last.level.known, result->json);
    return true;
}
