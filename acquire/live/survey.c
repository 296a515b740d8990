#include "acquire/live/survey.h"

#include <stdlib.h>

#include "acquire/direct_sound.h"
#include "acquire/review.h"
#include "core/head/mistakes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

/* These keep the subject from waiting: for earlier takes to be read, and for a large set to be judged. */
enum { MOST_RECALLED = 40, MOST_JUDGED = 400, GROWTH_TO_JUDGE = 16 };

/* Processing puts a gearing right that is nearer than this, and little of the plan is missed. The first takes
 * tell it only to about 5%, so a stop for less would also follow the cure of a first one. */
#define BEARABLE_GEARING 0.1

/* The part of the survey that counts now. */
typedef struct {
    CueSet cues;
    RigLayout layout;
    size_t *targets;
    bool turning; /* some were heard from a little beside their directions, which only processing undoes */
} Heard;

static void heard_free(Heard *heard)
{
    cue_set_free(&heard->cues);
    rig_layout_free(&heard->layout);
    free(heard->targets);
}

/* The bands that the sweep did not reach stay empty. */
static Cues cues_over_reference(const Measurement *measurement)
{
    Cues cues = direct_cues(measurement);
    if (!source_has_reference(measurement->source))
        return cues;
    Cues own = reference_cues(measurement->source, measurement->response.rate_hz);
    const size_t bands = cue_set_bands(&(CueSet){1, .cues = &own});
    cues.itd_s -= own.itd_s;
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t band = 0; band < CUE_BANDS; band++)
            cues.levels_db[ear][band] =
                band < bands ? cues.levels_db[ear][band] - own.levels_db[ear][band] : power_to_db(0);
    return cues;
}

static void note(Survey *survey, size_t index, const Measurements *found)
{
    const Take *take = &survey->reader->session->log.takes[index];
    for (size_t i = 0; i < found->count; i++) {
        const Measurement *measurement = &found->items[i];
        const Quality *quality = &take->measurements[i].quality;
        /* A wrong rig shows first as takes from the wrong side. */
        if (!quality_is_usable(quality) && quality->fault != FAULT_WRONG_SIDE)
            continue;
        survey->of_target[take->measurements[i].target] =
            (Surveyed){index + 1, cues_over_reference(measurement)};
    }
}

static void recall(Survey *survey)
{
    const TakeLog *log = &survey->reader->session->log;
    for (size_t target = 0, count = 0; target < log->target_count && count < MOST_RECALLED; target++) {
        const Progress *progress = &log->progress[target];
        SCOPED(measurements_free) Measurements found = {0};
        Error ignored; /* processing names a damaged take */
        if (!progress->good || progress->asked_again ||
            survey->of_target[target].take > progress->good_take ||
            !take_load_measurements(survey->reader, &log->takes[progress->good_take], &found, &ignored))
            continue;
        note(survey, progress->good_take, &found);
        count++;
    }
}

Survey survey_new(const TakeReader *reader)
{
    const Session *session = reader->session;
    if (reader->head_absent || config_has_free_head(&session->config) ||
        session->config.processing.geometry != GEOMETRY_HEARD)
        return (Survey){reader};
    Survey survey = {reader, NEW(Surveyed, session->route.count)};
    recall(&survey);
    return survey;
}

void survey_free(Survey *survey)
{
    free(survey->of_target);
}

void survey_add(Survey *survey, const Measurements *found)
{
    if (survey->of_target)
        note(survey, survey->reader->session->log.take_count - 1, found);
}

/* A take that has been set aside, or that failed before the rig was mended, says nothing about the rig now.
 */
static const MeasurementRecord *record_that_counts(const Survey *survey, size_t target)
{
    const TakeLog *log = &survey->reader->session->log;
    const Progress *progress = &log->progress[target];
    const size_t take = survey->of_target[target].take;
    if (progress->good && !progress->asked_again)
        return take == progress->good_take + 1 ? progress->good : NULL;
    return progress->tries && take == progress->latest_take + 1 && log->takes[take - 1].run == log->runs &&
                   progress->latest->quality.fault == FAULT_WRONG_SIDE
               ? progress->latest
               : NULL;
}

static Heard heard_so_far(const Survey *survey)
{
    const Session *session = survey->reader->session;
    const Loudspeakers *table = &session->config.table;
    const size_t room = session->route.count;
    Heard heard = {{0, NEW(Direction, room), NEW(Cues, room)}, rig_layout_new(room, table->count),
                    NEW(size_t, room)};
    for (size_t row = 0; row < table->count; row++)
        heard.layout.places[row] = table->rows[row].direction;
    for (size_t target = 0; target < room; target++) {
        const MeasurementRecord *record = record_that_counts(survey, target);
        if (!record)
            continue;
        const size_t i = heard.cues.count++;
        heard.targets[i] = target;
        heard.cues.directions[i] = record->direction;
        heard.cues.cues[i] = survey->of_target[target].cues;
        heard.layout.loudspeakers[i] = session->route.targets[target].loudspeaker;
        heard.layout.turned_deg[i] = -session->route.targets[target].turntable_deg;
        heard.turning |= session->log.takes[survey->of_target[target].take - 1].turn.count > 0;
    }
    return heard;
}

static bool has_motor(const Config *config)
{
    return config->turntable.driver && !driver_is_manual(config->turntable.driver);
}

/* NULL where the session may go on. Takes that fail for their side name a table that is stuck or reversed
 * better than this could. */
static char *cure_of(const Survey *survey, const Geometry *geometry)
{
    const Config *config = &survey->reader->session->config;
    const char *azimuths = has_motor(config) ? "[turntable] sense" : "the azimuths in the loudspeaker table";
    OWNED size_t *targets = NEW(size_t, survey->reader->session->route.count);
    switch (geometry->fault) {
    case GEOMETRY_LEFT_FOR_RIGHT:
        return string_format(
            "exchange the microphones' plugs, or change %s; {{job check}} with {{option walk}} tells which",
            azimuths);
    case GEOMETRY_FRONT_FOR_BACK:
        return string_format(
            "seat the subject facing azimuth 0, and then exchange the microphones' plugs, or change %s; "
            "{{job check}} with {{option walk}} tells which",
            azimuths);
    case GEOMETRY_LOUDSPEAKER:
        return string_copy("mend it, or set its gain back to where it was for the reference");
    case GEOMETRY_UNRELATED:
        return review_in_hindsight(survey->reader, FAULT_MIRRORED, targets)
                   ? NULL
                   : string_format(
                         "check the loudspeaker table's rows%s with {{job check}} and {{option walk}}",
                         has_motor(config) ? " and [turntable] units_per_degree" : "");
    default:
        return fabs(geometry->seating.gearing - 1) > BEARABLE_GEARING && has_motor(config)
                   ? string_format("set [turntable] units_per_degree to about %.3g, and try it with {{job "
                                   "check}} and {{option walk}}",
                                   config->turntable.units_per_degree / geometry->seating.gearing)
                   : NULL;
    }
}

static bool withdraw(Session *session, const Geometry *geometry, Error *error)
{
    OWNED size_t *targets = NEW(size_t, session->route.count);
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].latest &&
            (geometry->fault != GEOMETRY_LOUDSPEAKER ||
             session->route.targets[i].loudspeaker == geometry->odd.loudspeaker))
            targets[count++] = i;
    return session_reject(
        session, targets, count,
        geometry->fault == GEOMETRY_LOUDSPEAKER ? FAULT_LOUDSPEAKER_CHANGED : FAULT_WRONG_RIG, true, error);
}

static char *findings_text(const Config *config, const Geometry *geometry, const RigLayout *layout)
{
    SCOPED(string_list_free) StringList names = {0};
    for (size_t row = 0; row < config->table.count; row++)
        string_list_add(&names, "%s", config->table.rows[row].name);
    SCOPED(string_list_free) StringList mistakes = mistakes_of_direction(geometry, layout, names.items);
    char *text = geometry_fault_text(geometry, layout, names.items);
    for (size_t i = 0; i < mistakes.count && !geometry->fault; i++)
        string_append(&text, "%s%s", i ? ", and " : "", mistakes.items[i]);
    return text;
}

/* To mend these now would leave takes of two kinds. */
static void tell_once(Survey *survey, const Geometry *geometry, const RigLayout *layout, const char *text)
{
    if (survey->told)
        return;
    survey->told = true;
    if (geometry->fault == GEOMETRY_HEAD_IN_REFERENCE)
        WARN("%s; the takes are good, so go on, and take a new reference afterwards", text);
    else if (!wiring_is_as_stated(&geometry->wiring, layout))
        WARN("by the takes so far, %s; processing puts that right, so go on, and mend the cables or the "
             "loudspeaker table's rows afterwards",
             text);
    else if (geometry->seating.gearing != 1)
        WARN("by the takes so far, %s; processing puts that right, so go on", text);
    else
        survey->told = false;
}

static Geometry judge(const Survey *survey, const Heard *heard, bool unfinished)
{
    return geometry_judge(&heard->cues, &heard->layout,
                          (GeometryRequest){source_has_reference(survey->reader->sources), unfinished});
}

bool survey_judge(Survey *survey, Session *session, Error *error)
{
    if (!survey->of_target || survey->judged > MOST_JUDGED)
        return true;
    SCOPED(heard_free) Heard heard = heard_so_far(survey);
    survey->judged = min_size(survey->judged, heard.cues.count);
    if (heard.cues.count <= survey->judged + survey->judged / GROWTH_TO_JUDGE)
        return true;
    survey->judged = heard.cues.count;
    SCOPED(geometry_free) Geometry geometry = judge(survey, &heard, true);
    OWNED char *text = findings_text(&session->config, &geometry, &heard.layout);
    OWNED char *cure = cure_of(survey, &geometry);
    if (cure && survey->overruled) {
        if (!survey->told)
            WARN("by the takes so far, %s; the session goes on, since {{option unchecked}} is given", text);
        survey->told = true;
        return true;
    }
    if (!cure) {
        tell_once(survey, &geometry, &heard.layout, text);
        return true;
    }
    return withdraw(session, &geometry, error) &&
           FAIL(error,
                "by the first %zu directions, %s. Those takes are set aside; %s. If the rig is right, "
                "{{option unchecked}} overrules this",
                heard.cues.count, text, cure);
}

bool survey_ask_again(Survey *survey, Session *session, Error *error)
{
    if (!survey->of_target || !session->config.quality.retakes)
        return true;
    SCOPED(heard_free) Heard heard = heard_so_far(survey);
    if (heard.turning || heard.cues.count > MOST_JUDGED)
        return true;
    SCOPED(geometry_free) Geometry geometry = judge(survey, &heard, false);
    SCOPED(contradictions_free) Contradictions found = geometry_contradictions(&geometry, &heard.cues);
    OWNED size_t *targets = NEW(size_t, found.count);
    size_t count = 0;
    for (size_t i = 0; i < found.count; i++) {
        const size_t target = heard.targets[found.items[i].take];
        if (session->log.progress[target].good && session->log.progress[target].attempts == 1) {
            notice(NOTICE_INFO, "Direction %zu is taken again: %s.", target + 1,
                   fault_text(FAULT_CONTRADICTED));
            targets[count++] = target;
        }
    }
    return session_ask_again(session, targets, count, error);
}
