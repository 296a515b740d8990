#include "formats/session/replay.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/json.h"
#include "formats/session/target.h"

static bool adopt_sweep(Session *session, const json_t *record, double duration_s, Error *error)
{
    JsonReader reader = {record};
    SweepSpacing *spacing = &session->sweeps.spacing;
    const double clean_s = json_read_number(&reader, "clean_s", 0, 1);
    const bool exponential =
        !session_is_imported(session) || !json_is_null(json_object_get(record, "growth_s"));
    spacing->growth_s = exponential ? json_read_number(&reader, "growth_s", 1e-4, 1000) : NAN;
    spacing->step_frames = json_read_count(&reader, "spacing_frames", 0, LIMIT_SOUND_SAMPLES);
    if (clean_s > 0 && (spacing->clean_s == 0 || clean_s < spacing->clean_s)) /* all takes get one window */
        spacing->clean_s = clean_s;
    session->sweeps.duration_s = duration_s;
    session->sweeps.stored =
        memory_resize(session->sweeps.stored, session->sweeps.count + 1, sizeof(StoredSweep));
    session->sweeps.stored[session->sweeps.count++] =
        (StoredSweep){.growth_s = spacing->growth_s, .checksum = json_get_number(record, "sweep_checksum")};
    return json_read_ok(&reader, error);
}

/* Takes that were divided by the wrong sweep would look like any others. */
static bool check_sweep_number(const json_t *record, const char *key, size_t expected, Error *error)
{
    return !json_object_get(record, key) || json_get_number(record, key) == (double)expected ||
           REFUSE(error, "the record of a sweep before it is lost; restore the file from a copy");
}

static bool apply_header(Session *session, const json_t *record, Error *error)
{
    if (!json_check_format(record, SESSION_FORMAT, SESSION_VERSION, error) ||
        !config_from_json(json_object_get(record, "config"), &session->config, error) ||
        !route_from_json(json_object_get(record, "plan"), session->config.table.count, &session->route,
                         error))
        return false;
    const json_t *sources = json_object_get(record, "sources");
    if (sources && !sources_from_json(sources, &session->sources, error))
        return false;
    snprintf(session->date.text, sizeof session->date.text, "%s", json_get_text(record, "date"));
    session->simulated = json_is_true(json_object_get(record, "simulated"));
    session->log.target_count = session->route.count;
    session->log.progress = NEW(Progress, session->route.count);
    session->fit = (FitRecord){.expected_db = NAN, .bound_db = NAN};
    return adopt_sweep(session, record, session->config.sweep.duration_s, error);
}

static bool apply_run(Session *session, const json_t *record, Error *error)
{
    SCOPED(config_free) Config config = {0};
    if (!config_from_json(json_object_get(record, "config"), &config, error))
        return false;
    if (config.table.count != session->config.table.count ||
        config.audio.rate_hz != session->config.audio.rate_hz)
        return REFUSE(error, "its config does not fit the session");
    if (config.sweep.level_dbfs != session->config.sweep.level_dbfs)
        session->rig.first_clips = 0; /* or a level that was lowered for clipping would be lowered twice */
    const Config old = session->config;
    session->config = config;
    config = old;
    session->log.runs++;
    return true;
}

static void count_troubles(Session *session, const Take *take)
{
    size_t noisy = 0;
    for (size_t i = 0; i < take->measurement_count; i++)
        noisy += take->measurements[i].quality.fault == FAULT_BURST ||
                 take->measurements[i].quality.fault == FAULT_NOISE ||
                 take->measurements[i].quality.fault == FAULT_ARRIVAL;
    session->rig.spoilt_overlaps += take->measurement_count > 1 && 2 * noisy > take->measurement_count;
    session->rig.first_clips += take->measurements[0].quality.fault == FAULT_CLIPPING &&
                                !session->log.progress[take->measurements[0].target].tries;
}

static bool has_finished_direction(const Session *session)
{
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].good && !session->log.progress[i].asked_again)
            return true;
    return false;
}

static void begin_seating(Session *session, bool unchecked)
{
    session->log.seating = ++session->log.seatings;
    session->log.unchecked = unchecked;
}

/* A run is tied to the take that it repeats. With none left to repeat, the subject may sit anyhow. */
static void follow_seating(Session *session, const Take *take)
{
    const Progress *repeated = &session->log.progress[take->measurements[0].target];
    const bool opens_run =
        session->log.take_count && session->log.takes[session->log.take_count - 1].run != session->log.runs;
    if (take->is_repeat_check && repeated->good && opens_run)
        session->log.seating = session->log.takes[repeated->good_take].seating;
    else if (opens_run && !has_finished_direction(session))
        begin_seating(session, false);
}

static void count_take(Session *session, size_t index)
{
    const Take *take = &session->log.takes[index];
    for (size_t i = 0; i < take->measurement_count; i++) {
        Progress *progress = &session->log.progress[take->measurements[i].target];
        progress->latest = &take->measurements[i];
        progress->latest_take = index;
        progress->attempts++;
        progress->tries++;
        session->fit.current = false;
        if (take->measurements[i].quality.fault == FAULT_NONE) {
            progress->good = &take->measurements[i];
            progress->good_take = index;
            progress->asked_again = false;
        }
    }
}

/* A live turn counts only once it is whole, and then takes the place of its loudspeaker's earlier one. */
static bool apply_whole_turn(Session *session, Error *error)
{
    TakeLog *log = &session->log;
    const Take *last = log->take_count ? &log->takes[log->take_count - 1] : NULL;
    if (!last || !last->chair.turn)
        return REFUSE(error, "it ends a turn that has no takes");
    const Loudspeaker *loudspeaker = session_loudspeaker(session, last->measurements->target);
    for (size_t target = 0; target < log->target_count; target++)
        if (session_loudspeaker(session, target) == loudspeaker)
            log->progress[target] = (Progress){.passed_over = true};
    for (size_t i = log->take_count; i-- > 0 && log->takes[i].chair.turn == last->chair.turn;)
        if (log->takes[i].measurements->quality.fault == FAULT_NONE) {
            log->progress[log->takes[i].measurements->target].passed_over = false;
            count_take(session, i);
        }
    return true;
}

static bool apply_take(Session *session, const json_t *record, Error *error)
{
    Take take = {0};
    if (!check_sweep_number(record, "sweep", session->sweeps.count, error) ||
        !take_from_json(record, session->route.count, &take, error)) {
        take_free(&take);
        return false;
    }
    follow_seating(session, &take);
    take.sweep = session->sweeps.count - 1;
    take.seating = session->log.seating;
    const size_t index = session->log.take_count++;
    if (!(index & (index + 1))) /* doubling keeps replay linear */
        session->log.takes = memory_resize(session->log.takes, 2 * session->log.take_count, sizeof take);
    take.run = session->log.runs;
    session->log.takes[index] = take;
    count_troubles(session, &take);
    if (!take.is_repeat_check && (!take.chair.turn || session_is_imported(session)))
        count_take(session, index);
    return true;
}

size_t session_uncleared(const Session *session)
{
    const char *driver = session->config.relays.driver;
    size_t count = 0;
    for (size_t i = 0; i < session->route.count && driver && !driver_is_manual(driver); i++)
        count +=
            session->log.progress[i].good && session->log.progress[i].good_take >= session->log.takes_cleared;
    return count;
}

/* Noise is the one fault that can be forgiven later, so it must not hide that a second loudspeaker played. */
static void blame_stuck_relay(Session *session)
{
    for (size_t index = session->log.takes_cleared; index < session->log.take_count; index++)
        for (size_t i = 0; i < session->log.takes[index].measurement_count; i++) {
            Quality *quality = &session->log.takes[index].measurements[i].quality;
            if (quality->fault == FAULT_NOISE)
                quality->fault = FAULT_STUCK_RELAY;
        }
}

/* A "retake" record lists directions, and may carry a fault that withdraws their takes. */
static bool apply_retake(Session *session, const json_t *record, Error *error)
{
    const json_t *numbers = json_object_get(record, "directions");
    const char *code = json_get_text(record, "fault");
    if (fault_from_code(code) == FAULT_STUCK_RELAY)
        blame_stuck_relay(session);
    for (size_t i = 0; i < json_array_size(numbers); i++) {
        const json_int_t number = json_integer_value(json_array_get(numbers, i));
        if (number < 1 || (size_t)number > session->route.count)
            return REFUSE(error, "it names a direction that the plan does not have");
        if (*code)
            take_log_discard(&session->log, (size_t)number - 1, fault_from_code(code));
        if (json_is_true(json_object_get(record, "fresh"))) {
            session->log.progress[number - 1].tries = 0;
            session->log.progress[number - 1].asked_at = session->log.take_count;
            session->log.progress[number - 1].asked_again = true;
        }
    }
    return true;
}

static bool apply_fit(Session *session, const json_t *record, Error *error)
{
    JsonReader reader = {record};
    FitRecord *fit = &session->fit;
    fit->round = json_read_count(&reader, "round", 0, session->route.count);
    fit->directions = json_read_count(&reader, "directions", 0, session->route.count);
    fit->expected_db = json_get_number(record, "expected_db");
    fit->bound_db = json_get_number(record, "bound_db");
    fit->current = true;
    return json_read_ok(&reader, error);
}

static void adopt_inputs(Session *session, const json_t *record)
{
    json_decref(session->inputs);
    session->inputs = json_deep_copy(record);
}

static bool apply_clock(Session *session, const json_t *record, Error *error)
{
    JsonReader reader = {record};
    const size_t from = json_read_count(&reader, "from_take", 1, 100000000);
    const double drift = json_read_number(&reader, "drift", -0.01, 0.01);
    const double later_frames =
        json_read_number(&reader, "later_frames", -LIMIT_RATE_MAX_HZ, LIMIT_RATE_MAX_HZ);
    for (size_t index = session->log.take_count; index-- > 0 && session->log.takes[index].number >= from;) {
        Take *take = &session->log.takes[index];
        const double moved = clamp((drift - take->drift) * take->carried_frames + later_frames,
                                   -LIMIT_RATE_MAX_HZ, LIMIT_RATE_MAX_HZ);
        take->origin_frame += moved;
        take->drift = drift;
        if (take->number == from && json_object_get(record, "carried_frames"))
            take->carried_frames = json_read_number(&reader, "carried_frames", -1e12, 1e12);
        for (size_t i = 0; i < take->measurement_count; i++)
            take->measurements[i].quality.arrival_s -= moved / session->config.audio.rate_hz;
    }
    return json_read_ok(&reader, error);
}

bool session_apply(Session *session, const json_t *record, Error *error)
{
    if (!session->log.progress)
        return apply_header(session, record, error);
    const char *type = json_get_text(record, "type");
    if (!strcmp(type, "take"))
        return apply_take(session, record, error);
    if (!strcmp(type, "run"))
        return apply_run(session, record, error);
    if (!strcmp(type, "sweep"))
        return check_sweep_number(record, "number", session->sweeps.count + 1, error) &&
               adopt_sweep(session, record, json_get_number(record, "duration_s"), error);
    if (!strcmp(type, "clock"))
        return apply_clock(session, record, error);
    if (!strcmp(type, "fit"))
        return apply_fit(session, record, error);
    if (!strcmp(type, "retake"))
        return apply_retake(session, record, error);
    if (!strcmp(type, "whole-turn"))
        return apply_whole_turn(session, error);
    if (!strcmp(type, "turntable"))
        session->rig.turntable_deg = json_get_number(record, "angle_deg");
    else if (!strcmp(type, "mended"))
        session->log.runs++;
    else if (!strcmp(type, "unchecked"))
        begin_seating(session, true);
    else if (!strcmp(type, "reseated"))
        begin_seating(session, false);
    else if (!strcmp(type, "inputs"))
        adopt_inputs(session, record);
    else if (!strcmp(type, "relays-clear"))
        session->log.takes_cleared = session->log.take_count;
    else
        return REFUSE(error, "the record '%s' is from a later release; upgrade hrtfrig to open it", type);
    return true;
}

static bool visit(void *session, const json_t *record, Error *error)
{
    return session_apply(session, record, error);
}

bool session_parse(const char *text, size_t size, Session *session, Error *error)
{
    return journal_parse(text, size, &session->journal, visit, session, error) &&
           (session->log.progress ||
            REFUSE(error, "its first line is damaged; restore the file from a copy"));
}

Tally session_tally(const Session *session)
{
    Tally tally = {0};
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        tally.good += progress->good != NULL;
        tally.failed += !progress->good && progress->latest;
        tally.spared += session_spares(session, i);
        tally.missing += !progress->latest && !session_spares(session, i);
        tally.retakes += progress->attempts ? progress->attempts - 1 : 0;
    }
    return tally;
}
