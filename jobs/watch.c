#include "jobs/watch.h"

#include "acquire/chair/turns.h"
#include "acquire/live/schedule.h"
#include "acquire/plan/chair.h"
#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/system.h"
#include "formats/json.h"
#include "jobs/ears_json.h"
#include "jobs/hosted_rig.h"
#include <math.h>

typedef struct {
    size_t done, total, retakes;
    double left_s;
} Standing;

/* The plan gives the time left, scaled by how the run has kept to it so far. */
static Standing standing_of(Watch *watch, const Session *session)
{
    SCOPED(route_free) Route remaining = schedule_remaining(session);
    const double remaining_s = route_cost(&session->config, &remaining, &session->sweeps.spacing).total_s;
    const double spent_s = clock_now_s() - watch->started_s - watch->paused_s;
    if (!(watch->planned_s > 0))
        watch->planned_s = remaining_s + spacing_take_s(&session->config, &session->sweeps.spacing, 1);
    const double prior_s = session->simulated ? 0.001 : 20; /* steadies the first takes */
    const double pace = (spent_s + prior_s) / (fmax(watch->planned_s - remaining_s, 0.5) + prior_s);
    const Tally tally = session_tally(session);
    const size_t total = session->route.count - tally.spared;
    return (Standing){total - remaining.count, total, tally.retakes, remaining_s * pace};
}

/* Nobody knows how many sweeps a turn will take. */
static Standing standing_of_chair(const Session *session)
{
    SCOPED(route_free) Route remaining = schedule_remaining(session);
    const RouteCost cost = route_cost(&session->config, &remaining, &session->sweeps.spacing);
    const size_t in_turn = turn_takes(&session->log, session->log.take_count - 1).count;
    const size_t done = session_tally(session).good + in_turn;
    const size_t left = cost.takes - min_size(in_turn, CHAIR_USUAL_SWEEPS - 1);
    return (Standing){done, done + left, 0, cost.total_s * (double)left / (double)cost.takes};
}

static json_t *take_json(const Session *session, const Take *take, const MeasurementRecord *measurement,
                         Standing standing)
{
    json_t *event = json_from_direction(measurement->direction);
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
    json_set_count(event, "planned_directions", standing.total);
    json_set_count(event, "retakes", standing.retakes);
    json_set_number(event, "time_left_s", standing.left_s);
    if (take->free_head.posture != POSTURE_FREE)
        json_set_text(event, "posture", take->free_head.posture == POSTURE_FACING ? "facing" : "nodding");
    if (take->chair.turn)
        json_set_count(event, "turn", take->chair.turn);
    if (measurement->quality.fault != FAULT_NONE) {
        json_set_text(event, "problem", fault_text(measurement->quality.fault));
        json_set_flag(event, "again",
                      take->is_repeat_check ||
                          (!take->chair.turn && target_is_pending(session, measurement->target)));
    }
    return event;
}

static json_t *ears_json(const Measurement *measurement)
{
    const Sound *response = &measurement->response;
    const double arrival_s = isfinite(measurement->quality.arrival_s) ? measurement->quality.arrival_s : 0;
    const long arrival_frame = measurement->origin_frame + lround(arrival_s * response->rate_hz);
    json_t *json = json_object();
    ears_add_responses(response, arrival_frame, json);
    ears_add_spectra(response, arrival_frame, NULL, 0, json);
    return json;
}

static void took(void *context, const Session *session, const Take *take, const Measurements *found)
{
    const Standing standing = take->chair.turn ? standing_of_chair(session) : standing_of(context, session);
    SCOPED(grid_free) Grid covered = {0, NEW(Direction, session->route.count + CHAIR_MOST_SWEEPS)};
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].good)
            covered.directions[covered.count++] = session->log.progress[i].good->direction;
    const TurnTakes turn =
        take->chair.turn ? turn_takes(&session->log, session->log.take_count - 1) : (TurnTakes){0};
    for (size_t i = 0; i < turn.count; i++)
        covered.directions[covered.count++] = turn.first[i].measurements->direction;
    for (size_t i = 0; i < take->measurement_count; i++) {
        SCOPED(json_release) json_t *fields = take_json(session, take, &take->measurements[i], standing);
        const bool heard = i < found->count && found->items[i].response.frames;
        SCOPED(json_release) json_t *ears = heard ? ears_json(&found->items[i]) : NULL;
        host_tell((Event){EVENT_TAKE, fields, .ears = ears,
                          .covered = take->free_head.present || turn.count ? &covered : NULL});
    }
}

/* With the relays open, and the clock of the time left held. */
static bool await_operator(Watch *watch, Rig *rig, QuestionKind kind, const char *text, Error *error)
{
    const double start_s = clock_now_s();
    const bool answered = rig_select(rig, NULL, error) && host_ask((Question){kind, text}, error);
    watch->paused_s += clock_now_s() - start_s;
    return answered;
}

static bool pausing(G_GNUC_UNUSED void *context)
{
    host_tell((Event){EVENT_BEFORE_TAKE});
    return host_current()->pause;
}

/* Nobody may be getting up as the table starts, so that takes somebody who can say when it is clear. */
static bool release(void *context, Rig *rig, Error *error)
{
    if (host_current()->attended && !rig->simulation)
        return await_operator(context, rig, QUESTION_TURNTABLE,
                              "All is measured, and the subject may get up. The table turns back next: make "
                              "sure that it is clear, or that the subject stays seated.",
                              error);
    host_tell((Event){EVENT_INSTRUCTION, .text = "All is measured. Stay seated while the table turns back."});
    return true;
}

static bool between(void *context, Rig *rig, Error *error)
{
    Watch *watch = context;
    if (!(watch->started_s > 0))
        watch->started_s = clock_now_s();
    host_tell((Event){EVENT_BEFORE_TAKE});
    return !atomic_exchange(&host_current()->pause, false) ||
           await_operator(watch, rig, QUESTION_PAUSE, "Paused.", error);
}

static bool mend(void *context, Rig *rig, Fault fault)
{
    Error error;
    OWNED char *text = string_format("Several directions in a row have failed: %s. To mend that, %s",
                                     fault_text(fault), fault_cure(fault));
    return !rig->simulation && host_current()->attended &&
           await_operator(context, rig, QUESTION_MEND, text, &error);
}

static void instruct(void *context __attribute__((unused)), const Rig *rig, const char *text)
{
    host_tell((Event){EVENT_INSTRUCTION, .text = text, .simulated = rig->simulation != NULL});
}

RunWatcher watch_begin(Watch *watch)
{
    *watch = (Watch){0};
    return (RunWatcher){watch, took, between, pausing, release, mend, instruct};
}
