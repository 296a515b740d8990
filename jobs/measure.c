#include <math.h>

#include "acquire/live/resume.h"
#include "acquire/live/schedule.h"
#include "acquire/reopen.h"
#include "calibration/measure/exposure.h"
#include "calibration/measure/reference.h"
#include "formats/file.h"
#include "formats/folder_draft.h"
#include "formats/session/copies.h"
#include "formats/session/results.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/finish.h"
#include "jobs/chain/setup.h"
#include "jobs/chain/summary.h"
#include "jobs/chain/target.h"
#include "jobs/duration.h"
#include "jobs/hosted_rig.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"
#include "jobs/parking.h"
#include "jobs/subject_name.h"
#include "jobs/tracker_ritual.h"
#include "jobs/watch.h"

#define FREE_HEAD_BRIEFING                                                                                   \
    "Three rising notes: face the loudspeaker with a level head. A falling tone: look down. Single beeps: "  \
    "turn left; double beeps: turn right. High tones: lean your head away from the loudspeaker; low ones: "  \
    "towards it. In silence, hold still until the sweep has ended. Sit down, facing the loudspeaker."

#define FREE_CHAIR_BRIEFING                                                                                  \
    "Three rising notes: face the loudspeaker with a level head. One beep: turn the chair slowly to the "    \
    "left; two beeps: to the right. A falling tone: turn more slowly. A long high tone: the turn is whole. " \
    "Four low tones: stop, and turn back to start again. Sit down, facing the loudspeaker."

typedef struct {
    const char *folder;
    Setup setup;
    FolderLock lock;
    Session session;
    Rig rig;
    RunOutcome outcome;
} Job;

static void job_free(Job *job)
{
    host_close(&job->rig);
    session_free(&job->session);
    folder_unlock(&job->lock);
    setup_free(&job->setup);
}

/* Advises --resume only for a session of the kind that this run could go on with. */
static bool refuse_taken_folder(const Job *job, Error *error)
{
    SCOPED(session_free) Session session = {0};
    if (session_open(job->folder, &session, error) &&
        !resume_check_kind(&session, job->setup.simulate, error))
        return false;
    return REFUSE(error,
                  "%s already holds a session, and is never overwritten; add {{option resume}} to go on with "
                  "it, or choose another folder",
                  job->folder);
}

/* A run that was killed before its journal began leaves only files that are made again. */
static bool is_left_by_killed_run(const char *folder)
{
    SCOPED(string_list_free) StringList names = {0};
    OWNED char *takes = path_join(folder, "takes");
    Error unused;
    if (!folder_list(folder, &names, &unused) || !folder_check_empty(takes, &unused))
        return false;
    const bool has_takes = string_list_has(&names, "takes");
    return names.count == (size_t)has_takes + string_list_has(&names, "calibration") +
                              (has_takes && string_list_has(&names, "sweep.wav"));
}

static bool check_folder_is_free(const Job *job, bool resuming, Error *error)
{
    if (session_exists(job->folder))
        return refuse_taken_folder(job, error);
    return (resuming && is_left_by_killed_run(job->folder)) || folder_check_empty(job->folder, error);
}

static bool take_simulated_reference(Job *job, const char *copies, Error *error)
{
    const Config *config = &job->setup.config;
    SCOPED(rig_close) Rig rig = {0};
    SCOPED(reference_outcome_free) ReferenceOutcome outcome = {0};
    if (!rig_open(config, &(RigRequest){USE_LOUDSPEAKERS, .simulate = true}, &rig, error) ||
        !reference_measure(config, &rig, copies, (RunOptions){0}, &job->setup.calibration.reference, &outcome,
                           error))
        return false;
    return !outcome.failures.count ||
           FAIL(error, "the simulated rig gave no reference: %s", outcome.failures.items[0]);
}

/* Leaves `angle_deg` as it is without the flag, and without a table. */
static bool stated_angle(const Job *job, const Request *request, double *angle_deg, Error *error)
{
    double stated_deg = NAN;
    if (!request_number(request, "turntable-at", UNIT_DEGREES, -720, 720, &stated_deg, error))
        return false;
    if (!isnan(stated_deg) && !job->setup.config.turntable.driver)
        WARN("{{option turntable-at}} has no effect, since %s has no [turntable]", job->setup.config.path);
    else if (!isnan(stated_deg))
        *angle_deg = stated_deg;
    return true;
}

/* Devices come before the folder, so that a rig that does not answer leaves nothing behind. */
static bool begin(Job *job, const Request *request, Error *error)
{
    const bool resuming = request_has(request, "resume");
    double angle_deg = 0;
    Setup *setup = &job->setup;
    const Config *config = &setup->config;
    OWNED char *copies = session_calibration_folder(job->folder);
    if (!stated_angle(job, request, &angle_deg, error) || !check_folder_is_free(job, resuming, error) ||
        !setup_load_calibration(setup, true, error))
        return false;
    const bool rehearses =
        !setup->calibration.reference.count && setup->simulate && config->simulation.reference;
    if ((!rehearses && !setup_plan(setup, error)) ||
        !exposure_permit(config, &setup->calibration.level, config->sweep.level_dbfs, error) ||
        !run_check_room(config, &setup->route, &setup->spacing, job->folder, error) ||
        !host_open(config, (RigRequest){USE_EVERYTHING, setup->simulate, .turntable_deg = angle_deg},
                   &job->rig, error) ||
        !folder_create(job->folder, error) || !folder_lock(job->folder, &job->lock, error) ||
        !check_folder_is_free(job, resuming, error))
        return false;
    if (!setup->calibration.reference.count && !setup->simulate)
        WARN("%s holds no reference; run {{command calibrate reference}} before or after this session",
             config->calibration.folder);
    if (rehearses && (!take_simulated_reference(job, copies, error) || !setup_plan(setup, error)))
        return false;
    return calibration_save_copy(copies, &setup->calibration, error) &&
           run_prepare(job->folder, config, setup->simulate, &setup->route, setup->spacing, error) &&
           session_open(job->folder, &job->session, error) &&
           (angle_deg == 0 || session_note_turntable(&job->session, angle_deg, error));
}

/* Where --subject named the subject, the config's name says nothing about this session. */
static bool reopen(Job *job, const Request *request, Error *error)
{
    Session *session = &job->session;
    if (!folder_lock(job->folder, &job->lock, error) || !session_reopen(job->folder, session, error))
        return false;
    if (!resume_check_kind(session, job->setup.simulate, error))
        return false;
    if (session_subject_was_given(session) && !request_has(request, "subject"))
        string_replace(&job->setup.config.subject.name, string_copy(session->config.subject.name));
    session->config.plan.target_db = job->setup.config.plan.target_db; /* it decides whether takes are left */
    return resume_check(session, &job->setup.config, job->setup.simulate, &job->setup.route,
                        request_has(request, "retake"), error);
}

static bool place_turntable(Job *job, const Request *request, Error *error)
{
    Session *session = &job->session;
    /* Another session may have turned it back in the meantime. */
    double angle_deg = parking_is_on_mark(&job->setup.config, job->setup.simulate) ? 0 : NAN;
    if (!stated_angle(job, request, &angle_deg, error))
        return false;
    if (isnan(angle_deg) && isnan(session->rig.turntable_deg) &&
        driver_is_manual(session->config.turntable.driver))
        angle_deg = 0; /* the operator is asked to turn there */
    if (!isnan(angle_deg))
        return session_note_turntable(session, angle_deg, error);
    return !isnan(session->rig.turntable_deg) || parking_homes(&job->setup.config, job->setup.simulate) ||
           REFUSE(error, "the turntable stopped in mid-turn, and its angle is not known; turn it back to its "
                         "starting mark and add {{option turntable-at 0}}");
}

static bool go_on(Job *job, const Request *request, Error *error)
{
    Setup *setup = &job->setup;
    Session *session = &job->session;
    const Config *config = &setup->config;
    OWNED char *copies = session_calibration_folder(job->folder);
    const char *list = request_text(request, "retake");
    if (!reopen(job, request, error) || !setup_load_calibration(setup, false, error) ||
        !calibration_load_copied_reference(copies, config, setup->simulate, &setup->calibration.reference,
                                           error) ||
        !place_turntable(job, request, error) ||
        (list && !resume_ask_again(session, calibration_reference(&setup->calibration), list, error)))
        return false;
    setup_follow_session(setup, session);
    if (!run_is_needed(session)) {
        notice(NOTICE_INFO, "No take is left to make.");
        return session_begin_run(session, config, error);
    }
    SCOPED(route_free) Route remaining = schedule_remaining(session);
    const RigRequest wanted = {USE_EVERYTHING, setup->simulate, .turntable_deg = session->rig.turntable_deg,
                               .run = session->log.runs};
    return exposure_permit(config, &setup->calibration.level, config->sweep.level_dbfs, error) &&
           run_follow_duration(session, config, setup->spacing, error) &&
           run_check_room(config, &remaining, &session->sweeps.spacing, job->folder, error) &&
           host_open(config, wanted, &job->rig, error);
}

/* The journal hears first that the angle is lost, since homing goes on even if we are killed. */
static bool home_turntable(Job *job, const Request *request, Error *error)
{
    if (!parking_homes(&job->setup.config, job->setup.simulate))
        return true;
    if (request_has(request, "turntable-at") && job->session.rig.turntable_deg != 0)
        WARN("{{option turntable-at}} only tells where homing starts; the angle at which it ends is "
             "[turntable] home");
    return session_note_turntable(&job->session, NAN, error) &&
           parking_home(&job->rig, &job->setup.config, error) &&
           session_note_turntable(&job->session, 0, error);
}

static bool seat_subject(Job *job, const Request *request, Error *error)
{
    const Session *session = &job->session;
    const bool placed = session->log.runs || request_has(request, "turntable-at");
    if ((!placed && !parking_confirm(&job->rig, &job->setup.config, error)) ||
        !home_turntable(job, request, error))
        return false;
    if (config_has_free_head(&session->config))
        return host_confirm(&job->rig, QUESTION_SEAT, FREE_HEAD_BRIEFING, error);
    if (config_has_free_chair(&session->config))
        return host_confirm(&job->rig, QUESTION_SEAT, FREE_CHAIR_BRIEFING, error);
    const bool turned =
        session->rig.turntable_deg != 0 && !driver_is_manual(session->config.turntable.driver);
    OWNED char *text =
        turned ? string_format("Leave the table at %.1f°, and seat the subject facing straight ahead on it.",
                               session->rig.turntable_deg)
               : string_copy("Seat the subject, facing the front mark.");
    return host_confirm(&job->rig, QUESTION_SEAT, text, error) &&
           tracker_ritual(&job->rig, &job->setup.config, error);
}

static bool take_all(Job *job, const Request *request, Error *error)
{
    const Calibration *calibration = &job->setup.calibration;
    Session *session = &job->session;
    SCOPED(route_free) Route remaining = schedule_remaining(session);
    Watch watch;
    const RunOptions options = {
        calibration_reference(calibration), calibration->level.known ? &calibration->level : NULL,
        .unchecked = request_has(request, "unchecked"), .watcher = watch_begin(&watch), .fit = target_fit};
    const RouteCost cost =
        session_cost(&job->setup.config, &remaining, &session->sweeps.spacing, job->setup.readiness);
    const bool in_turns = session_has_free_chair(session);
    const size_t count = in_turns ? cost.stops : remaining.count;
    notice(NOTICE_INFO, "Measuring %s: %s%zu %s%s, about %s%s.", session->config.subject.name,
           isnan(job->setup.config.plan.target_db) ? "" : "at most ", count, in_turns ? "turn" : "direction",
           count == 1 ? "" : "s", duration_text(cost.total_s).text,
           session->simulated ? " on a real rig; this one is simulated" : "");
    if (cost.seated_s < cost.total_s)
        notice(NOTICE_INFO, "The subject may get up after %s.", duration_text(cost.seated_s).text);
    if (cost.turning_s > 0)
        notice(NOTICE_INFO, "The table keeps turning; stepping would take %s.",
               duration_text(cost.stepping_s).text);
    bool done = seat_subject(job, request, error);
    if (done) {
        parking_begin(&job->rig, &job->setup.config);
        done = run_session(session, &job->setup.config, &job->rig, &options, &job->outcome, error);
        parking_end(&job->rig, &job->setup.config);
    }
    host_close(&job->rig);

    if (done)
        return true;
    SCOPED(stored_results_free) StoredResults earlier = stored_results_find(job->folder);
    stored_results_warn_kept(&earlier, session);
    OWNED char *command = measure_command(session);
    const bool lost = isnan(session->rig.turntable_deg) &&
                      !driver_is_manual(session->config.turntable.driver) &&
                      !parking_homes(&job->setup.config, job->setup.simulate);
    OWNED char *safe = in_turns ? string_copy("Each whole turn is")
                                : string_format("%zu of %zu directions are", session_tally(session).good,
                                                session->route.count);
    error_set(error, ERROR_FAILED, "%s. %s safe on the disk. To go on%s: %s {{option resume}}%s",
              error->message, safe, lost ? ", with the table back on its mark" : "", command,
              lost ? " {{option turntable-at 0}}" : "");
    return false;
}

static bool finish(Job *job, const Request *request, Result *result, Error *error)
{
    SCOPED(json_release) json_t *choices = json_object();
    if (request_has(request, "unchecked") && !job->outcome.checked)
        WARN("{{option unchecked}} had no effect, since no check stood in the way");
    json_set_number(result->json, "audio_s", job->outcome.audio_s);
    if (job->outcome.seated_s > 0)
        json_set_number(result->json, "seated_s", job->outcome.seated_s);
    if (job->outcome.guided_s > 0)
        json_set_number(result->json, "duration_s", job->outcome.guided_s);
    result->flagged = job->outcome.given_up > 0;
    session_use_copies(&job->session);
    choices_recall(&job->session, choices);
    return finish_session(&job->session, &(ChainRequest){choices}, result, error);
}

bool measure_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(job_free) Job job = {.folder = request_text(request, "output")};
    const bool resuming = request_has(request, "resume"), retaking = request_has(request, "retake");
    if (!request_check_output(request, "", error) ||
        !setup_read(request->operands.items[0], request_has(request, "simulate"), &job.setup, error))
        return false;
    const char *subject = request_text(request, "subject");
    if (subject)
        string_replace(&job.setup.config.subject.name, string_copy(subject));
    const bool exists = (resuming || retaking) && session_exists(job.folder);
    if (retaking && !exists)
        return REFUSE(error, "%s holds no session to retake from; check the folder's name", job.folder);
    if (resuming && !exists)
        WARN("{{option resume}} finds no session in %s, so this one starts from its first take", job.folder);
    bool named = subject != NULL;
    if (!named && session_exists(job.folder))
        subject_name_by_folder(&job.setup.config, job.folder);
    else if (!named &&
             !subject_name_for_new(&job.setup.config, job.folder, job.setup.simulate, &named, error))
        return false;
    return (exists ? go_on(&job, request, error) : begin(&job, request, error)) &&
           session_copy_inputs(&job.session, &job.setup.config, named, error) &&
           (!job.rig.audio || take_all(&job, request, error)) && finish(&job, request, result, error);
}
