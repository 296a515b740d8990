#include "jobs/chain/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "acquire/live/resume.h"
#include "calibration/measure/exposure.h"
#include "core/memory.h"
#include "core/quoting.h"
#include "formats/json.h"
#include "formats/session/copies.h"
#include "formats/session/target.h"
#include "jobs/chain/doubts.h"

/* The name is no path, so it gets no "./" before a dash. */
static char *subject_flag(const char *name)
{
    OWNED char *word = quoted_for_shell(name);
    return string_format(" {{option subject %s}}", *name == '-' ? word + strlen("./") : word);
}

char *measure_command(const Session *session)
{
    OWNED char *path = session_config_path(session);
    OWNED char *config = quoted_for_shell(path);
    OWNED char *folder = quoted_for_shell(session->folder);
    OWNED char *subject =
        session_subject_was_given(session) ? subject_flag(session->config.subject.name) : NULL;
    return string_format("{{line measure %s -o %s}}%s%s", config, folder, subject ? subject : "",
                         session->simulated ? " {{option simulate}}" : "");
}

static const char *keep(Summary *summary, const char *first, const char *between, const char *second)
{
    string_list_add(&summary->texts, "%s%s%s", first, between, second);
    return summary->texts.items[summary->texts.count - 1];
}

static ReportRow row_of_target(const Session *session, size_t target)
{
    return (ReportRow){
        .number = target + 1,
        .state = ROW_MISSING,
        .loudspeaker = session_loudspeaker(session, target)->name,
        .direction = session->route.targets[target].direction,
        .turntable_deg = session->route.targets[target].turntable_deg,
        .level_dbfs = NAN,
        .peak_dbfs = NAN,
        .snr_db = NAN,
        .head_off_deg = NAN,
    };
}

static const char *source_name(const Session *session, const Excerpt *excerpt)
{
    return excerpt->files[0] < session->sources.count ? session->sources.files[excerpt->files[0]].name : "";
}

static const char *problem_of(const Session *session, const Take *take, Fault fault, Summary *summary)
{
    const Excerpt *excerpt = &take->excerpt;
    if (!excerpt->frames)
        return keep(summary, fault_text(fault), "; ", fault_cure(fault));
    OWNED char *text = string_format("%s, at %.2f s of %s", fault_text(fault), excerpt->time_s,
                                     source_name(session, excerpt));
    if (excerpt->line)
        string_append(&text, " (line %zu of the table)", excerpt->line);
    return keep(summary, text, "; ", fault_cure_imported(fault));
}

static ReportRow row_of_measurement(const Session *session, const Take *take,
                                    const MeasurementRecord *measurement, Summary *summary)
{
    const MeasurementRecord *good = session->log.progress[measurement->target].good;
    ReportRow row = row_of_target(session, measurement->target);
    row.take = take->number;
    row.state = measurement == good ? ROW_GOOD : good ? ROW_REPLACED : ROW_FAILED;
    row.direction = measurement->direction;
    row.level_dbfs = take->excerpt.frames ? NAN : take->level_dbfs;
    row.peak_dbfs = take->peak_dbfs;
    row.snr_db = measurement->quality.snr_db;
    row.head_off_deg = take->head_off_deg;
    if (measurement->quality.fault != FAULT_NONE)
        row.problem = problem_of(session, take, measurement->quality.fault, summary);
    return row;
}

static void list_rows(const Session *session, Summary *summary)
{
    size_t room = session->route.count, count = 0;
    for (size_t i = 0; i < session->log.take_count; i++)
        room += session->log.takes[i].measurement_count;
    summary->rows = NEW(ReportRow, room);
    for (const Take *take = session->log.takes; take < session->log.takes + session->log.take_count; take++)
        for (size_t i = 0; i < take->measurement_count && !take->is_repeat_check; i++)
            if (!session_spares(session, take->measurements[i].target))
                summary->rows[count++] = row_of_measurement(session, take, &take->measurements[i], summary);
    for (size_t i = 0; i < session->route.count; i++)
        if (!session->log.progress[i].latest && !session_spares(session, i))
            summary->rows[count++] = row_of_target(session, i);
    summary->shown.rows = summary->rows;
    summary->shown.row_count = count;
}

static void describe_calibration(const Config *config, const Calibration *calibration, Attributes *lines)
{
    const Reference *reference = calibration_reference(calibration);
    attributes_set(lines, "Reference", "%s%s", reference ? reference->stamp.date.text : "none",
                   reference ? " UTC" : "");
    if (reference && !isnan(reference_reflection_s(reference)))
        attributes_set(lines, "First reflection", "%.1f ms after the direct sound",
                       1000 * reference_reflection_s(reference));
    attributes_set(lines, "Level", "not calibrated");
    if (calibration->level.known)
        attributes_set(lines, "Level", "%.0f dB(A) at the head's centre, calibrated %s UTC",
                       exposure_of(&calibration->level, config->sweep.level_dbfs, 0).centre_dba,
                       calibration->level.stamp.date.text);
    for (size_t i = 0; reference && i < reference->count; i++) {
        const LoudspeakerFacts *facts = &reference->facts[i];
        OWNED char *label = string_format("Loudspeaker %s", config->table.rows[i].name);
        OWNED char *distortion = isnan(facts->distortion_percent)
                                     ? string_copy("")
                                     : string_format(", %.1f%% distortion", facts->distortion_percent);
        attributes_set(lines, label, "%.2f ms, %.1f dB, %.0f Hz to %.1f kHz%s%s", 1000 * facts->delay_s,
                       loudspeaker_level_db(facts), facts->low_hz, facts->high_hz / 1000, distortion,
                       facts->inverted ? ", reversed" : "");
    }
}

static void describe_rig(const Config *config, Attributes *lines)
{
    attributes_set(lines, "Loopback", "%s", config_has_loopback(config) ? "yes" : "no");
    attributes_set(lines, "Switch", "%s", config->relays.driver ? config->relays.driver : "none");
    attributes_set(lines, "Turntable", "%s", config->turntable.driver ? config->turntable.driver : "none");
    attributes_set(lines, "Head tracker", "%s", config->tracker.driver ? config->tracker.driver : "none");
    config_describe(config, "plan", lines);
    config_describe(config, "quality", lines);
}

static void describe_settings(const Session *session, const Attributes *applied, Attributes *lines)
{
    static const char *const shown[][2] = {
        {"Sweep", "Sweep"},
        {"RecordedRate", "Recorded at"},
        {"ClockDrift", "Clock drift"},
        {"CommonDelay", "Common delay"},
        {"Geometry", "Geometry"},
        {"DirectionError", "Error of the directions"},
        {"Window", "Window"},
        {"WindowRanges", "Windows by band"},
        {"Equalisation", "Equalisation"},
        {"MinimumPhaseEqualisation", "Minimum-phase equalisation"},
        {"LowExtension", "Low extension"},
        {"DistanceCorrection", "Distance correction"},
        {"MicrophoneCorrection", "Microphone correction"},
    };
    for (size_t i = 0; i < COUNT_OF(shown); i++)
        if (attributes_get(applied, shown[i][0]))
            attributes_set(lines, shown[i][1], "%s", attributes_get(applied, shown[i][0]));
    if (!session_is_imported(session))
        describe_rig(&session->config, lines);
    config_describe(&session->config, "output", lines);
}

static void offer_commands(const Session *session, Summary *summary)
{
    OWNED char *command = measure_command(session);
    OWNED char *failed = retake_list(session, RETAKE_NEEDED);
    summary->shown.measure_command = keep(summary, command, "", "");
    if (failed)
        summary->shown.retake_list = keep(summary, failed, "", "");
    if (resume_is_due(session))
        summary->shown.resume_command = keep(summary, command, " {{option resume}}", "");
}

void summary_build(const Session *session, const Calibration *calibration, const Attributes *applied,
                   Summary *summary)
{
    OWNED char *shortfall = describe_shortfall(session);
    summary->shown = (ReportSession){
        .subject = session->config.subject.name,
        .date = session->date.text,
        .simulated = session->simulated,
        .imported = session_is_imported(session),
        .has_reference = calibration_reference(calibration) != NULL,
        .calibration = &summary->calibration,
        .settings = &summary->settings,
    };
    if (shortfall)
        summary->shown.shortfall = keep(summary, shortfall, "", "");
    if (!session_is_imported(session))
        offer_commands(session, summary);
    list_rows(session, summary);
    describe_calibration(&session->config, calibration, &summary->calibration);
    describe_settings(session, applied, &summary->settings);
}

void summary_free(Summary *summary)
{
    report_geometry_free(&summary->shown.geometry);
    free(summary->rows);
    string_list_free(&summary->texts);
    attributes_free(&summary->calibration);
    attributes_free(&summary->settings);
}

static void placing_to_json(const Outcome *outcome, json_t *json)
{
    if (outcome->common_delay)
        json_set_text(json, "common_delay", outcome->common_delay);
    if (outcome->direction_doubt_deg > 0)
        json_set_number(json, "direction_error_deg", outcome->direction_doubt_deg);
    if (session_has_free_chair(&outcome->judged))
        json_set_flag(json, "free_chair", true);
    if (!outcome->log.known)
        return;
    json_set_number(json, "log_offset_s", outcome->log.offset_s);
    json_set_number(json, "loudspeaker_elevation_deg", outcome->log.elevation_deg);
    json_set_number(json, "yaw_drift_deg_min", outcome->log.drift_deg_min);
    json_set_number(json, "delay_miss_s", outcome->log.miss_s);
}

void summary_to_json(const Outcome *outcome, json_t *json)
{
    const Session *session = &outcome->judged;
    const Tally tally = session_tally(session);
    json_set_text(json, "session", session->folder);
    json_set_text(json, "subject", session->config.subject.name);
    json_set_flag(json, "simulated", session->simulated);
    json_set_count(json, "planned_directions", session->route.count);
    json_set_count(json, "measured_directions", tally.good);
    json_set_count(json, "takes", session->log.take_count);
    json_set_count(json, "retakes", tally.retakes);
    placing_to_json(outcome, json);
    json_object_set_new(json, "corrections", json_from_list(&outcome->findings.corrections));
    json_t *failed = json_add_array(json, "failed"), *missing = json_add_array(json, "missing");
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if (progress->good || session_spares(session, i))
            continue;
        json_t *entry = json_from_direction(
            progress->latest && (session->sources.poses || session_has_free_chair(session))
                ? progress->latest->direction
                : session->route.targets[i].direction);
        json_set_count(entry, "direction", i + 1);
        json_set_text(entry, "loudspeaker", session_loudspeaker(session, i)->name);
        if (progress->latest)
            json_set_text(entry, "fault", fault_code(progress->latest->quality.fault));
        if (progress->latest && session_is_imported(session)) {
            const Excerpt *excerpt = &session->log.takes[progress->latest_take].excerpt;
            json_set_text(entry, "file", source_name(session, excerpt));
            json_set_count(entry, "line", excerpt->line);
            json_set_number(entry, "time_s", excerpt->time_s);
        }
        json_array_append_new(progress->latest ? failed : missing, entry);
    }
}
