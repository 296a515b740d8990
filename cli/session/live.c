#include "cli/session/live.h"

#include "acquire/live/schedule.h"
#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "cli/output.h"
#include "cli/session/coverage.h"
#include "cli/session/host.h"
#include "cli/terminal.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/json.h"

typedef struct {
    size_t done, total, retakes;
    double left_s;
} Standing;

/* The plan gives the time left, scaled by how the run has kept to it so far. */
static Standing standing_of(Live *live, const Session *session)
{
    SCOPED(route_free) Route remaining = schedule_remaining(session);
    const double remaining_s = route_cost(&session->config, &remaining, &session->sweeps.spacing).total_s;
    const double spent_s = clock_now_s() - live->started_s - live->paused_s;
    if (!(live->planned_s > 0))
        live->planned_s = remaining_s + spacing_take_s(&session->config, &session->sweeps.spacing, 1);
    const double prior_s = session->simulated ? 0.001 : 20; /* steadies the first takes */
    const double pace = (spent_s + prior_s) / (fmax(live->planned_s - remaining_s, 0.5) + prior_s);
    const Tally tally = session_tally(session);
    const size_t total = session->route.count - tally.spared;
    return (Standing){total - remaining.count, total, tally.retakes, remaining_s * pace};
}

static char *measurement_line(const Session *session, const Take *take, const MeasurementRecord *measurement)
{
    char *line = string_format("Take %zu, direction %zu (%.0f°, %.0f°) '%s': peak %.0f dBFS, SNR %.0f dB",
                               take->number, measurement->target + 1,
                               fmod(round(measurement->direction.azimuth_deg), 360) + 0.0,
                               round(measurement->direction.elevation_deg) + 0.0,
                               session_loudspeaker(session, measurement->target)->name, take->peak_dbfs,
                               measurement->quality.snr_db);
    if (take->free_head.posture != POSTURE_FREE)
        string_append(&line, ", %s",
                      take->free_head.posture == POSTURE_FACING ? "facing the loudspeaker" : "nodding");
    else if (take->is_repeat_check)
        string_append(&line, ", repeated as a check");
    if (measurement->quality.fault != FAULT_NONE)
        string_append(&line, ": %s; %s", fault_text(measurement->quality.fault),
                      take->is_repeat_check || target_is_pending(session, measurement->target)
                          ? "taking it again"
                          : "giving up");
    return line;
}

static void put_event(const Session *session, const Take *take, const MeasurementRecord *measurement,
                      Standing standing)
{
    SCOPED(json_release) json_t *event = json_from_direction(measurement->direction);
    json_set_text(event, "event", take->is_repeat_check ? "anchor" : "take");
    json_set_count(event, "take", take->number);
    json_set_count(event, "direction", measurement->target + 1);
    json_set_text(event, "loudspeaker", session_loudspeaker(session, measurement->target)->name);
    json_set_number(event, "turntable_deg", session->route.targets[measurement->target].turntable_deg);
    json_set_number(event, "level_dbfs", take->level_dbfs);
    json_set_number(event, "peak_dbfs", take->peak_dbfs);
    json_set_number(event, "snr_db", measurement->quality.snr_db);
    json_set_number(event, "arrival_s", measurement->quality.arrival_s);
    json_set_text(event, "fault",
                  measurement->quality.fault == FAULT_NONE ? NULL : fault_code(measurement->quality.fault));
    json_set_count(event, "done", standing.done);
    json_set_count(event, "total", standing.total);
    json_name_also(event, "total", "planned_directions");
    json_set_count(event, "retakes", standing.retakes);
    json_set_number(event, "time_left_s", standing.left_s);
    output_json(event);
}

static void redraw(const char *last, Standing standing)
{
    OWNED char *lines = string_format(
        "%s %zu of %zu, %zu %s, %s left\n%s\n%sCtrl-C stops, and loses nothing.",
        bar_text((double)standing.done / (double)standing.total, 30).text, standing.done, standing.total,
        standing.retakes, standing.retakes == 1 ? "retake" : "retakes", duration_text(standing.left_s).text,
        last, terminal_has_keyboard() ? "Enter pauses. " : "");
    output_status(lines);
}

static void took(void *context, const Session *session, const Take *take)
{
    const Standing standing = standing_of(context, session);
    OWNED char *line = NULL;
    for (const MeasurementRecord *measurement = take->measurements;
         measurement < take->measurements + take->measurement_count; measurement++) {
        string_replace(&line, measurement_line(session, take, measurement));
        if (output_mode().json)
            put_event(session, take, measurement, standing);
        else if (!output_is_live())
            notice(NOTICE_INFO, "[%zu/%zu, %s left] %s", standing.done, standing.total,
                   duration_text(standing.left_s).text, line);
        else if (measurement->quality.fault != FAULT_NONE)
            notice(NOTICE_INFO, "%s", line);
    }
    if (take->free_head.present && output_is_live()) {
        OWNED char *map = coverage_map(&session->log);
        string_replace(&line, string_format("%s%s", map, line));
    }
    redraw(line, standing);
}

static bool between(void *context, Rig *rig, Error *error)
{
    Live *live = context;
    if (!(live->started_s > 0))
        live->started_s = clock_now_s();
    return host_pause_if_asked(rig, &live->paused_s, error);
}

static bool mend(void *context, Rig *rig, Fault fault)
{
    Live *live = context;
    Error error;
    if (rig->simulation || !terminal_has_keyboard() || !rig_select(rig, NULL, &error))
        return false;
    OWNED char *request =
        string_format("Several directions in a row have failed: %s. To mend that, %s; Ctrl-C stops "
                      "the session if you need to.",
                      fault_text(fault), fault_cure(fault));
    const double start_s = clock_now_s();
    const bool mended = host_confirm(rig, request, &error);
    live->paused_s += clock_now_s() - start_s;
    return mended;
}

RunWatcher live_watcher(Live *live)
{
    *live = (Live){0};
    return (RunWatcher){live, took, between, mend};
}
