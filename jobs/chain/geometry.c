#include "jobs/chain/geometry.h"

#include "core/head/mistakes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/order.h"
#include "core/signal/phase.h"
#include "jobs/chain/place.h"
#include "process/screen/polarity.h"

/* Swapped ears hear what the right ones would from the mirrored direction. So all four mirror images are
 * processed as wrong azimuths, and for two of them the whole set is mirrored at the end. */
static const struct {
    double front_deg; /* where the stated front really lies */
    bool ears_swapped;
    const char *words;
} mirrors[] = {
    [GEOMETRY_CLOCKWISE] = {0, false, "the azimuths ran clockwise"},
    [GEOMETRY_SWAPPED_EARS] = {0, true, "the ears were swapped"},
    [GEOMETRY_BACKWARDS_CLOCKWISE] = {180, false,
                                      "the subject began facing away, and the azimuths ran clockwise"},
    [GEOMETRY_BACKWARDS_SWAPPED_EARS] = {180, true, "the subject began facing away, with the ears swapped"},
};

bool geometry_is_mirrored(const Config *config)
{
    return mirrors[config->processing.geometry].words != NULL;
}

static Direction unmirrored(const Config *config, Direction stated)
{
    if (!geometry_is_mirrored(config))
        return stated;
    stated.azimuth_deg = mirrors[config->processing.geometry].front_deg - stated.azimuth_deg;
    return direction_tidy(stated);
}

static void move(Measurement *measurement, Direction direction, Outcome *outcome)
{
    measurement->direction = direction;
    take_log_good_record(&outcome->judged.log, measurement->target)->direction = direction;
}

void geometry_unmirror(Measurements *good, Outcome *outcome)
{
    const Config *config = &outcome->judged.config;
    const size_t stated = session_has_free_chair(&outcome->judged) ? 0 : good->count; /* or else heard */
    for (Measurement *measurement = good->items; measurement < good->items + stated; measurement++) {
        move(measurement, unmirrored(config, measurement->direction), outcome);
        for (size_t point = 0; point < SWEEP_POINTS; point++)
            measurement->heard_off_deg[point] *= -1;
    }
    string_list_add(&outcome->findings.corrections, "%s, as you have said",
                    mirrors[config->processing.geometry].words);
}

/* An import knows no loudspeakers, and a free head has neither places nor a table. */
static RigLayout layout_of(const Outcome *outcome, const Measurements *good, const CueSet *cues)
{
    const Session *session = &outcome->judged;
    const Config *config = &session->config;
    if (session_has_free_head(session))
        return rig_layout_new(good->count, 1);
    if (session_is_imported(session))
        return rig_layout_guess(cues, true);
    const RigLayout layout = rig_layout_new(good->count, config->table.count);
    for (size_t i = 0; i < config->table.count; i++)
        layout.places[i] = unmirrored(config, config->table.rows[i].direction);
    for (size_t i = 0; i < good->count; i++) {
        const Target *target = &session->route.targets[good->items[i].target];
        layout.loudspeakers[i] = target->loudspeaker;
        layout.turned_deg[i] = geometry_is_mirrored(config) ? target->turntable_deg : -target->turntable_deg;
        if (session_has_free_chair(session))
            layout.turned_deg[i] = good->items[i].direction.azimuth_deg;
    }
    return layout;
}

static StringList loudspeaker_names(const Session *session)
{
    StringList names = {0};
    for (size_t i = 0; i < session->config.table.count && !session_is_imported(session); i++)
        string_list_add(&names, "%s", session->config.table.rows[i].name);
    return names;
}

static void put_in_words(const Geometry *geometry, const RigLayout *layout, Outcome *outcome)
{
    const Config *config = &outcome->judged.config;
    Findings *findings = &outcome->findings;
    SCOPED(string_list_free) StringList names = loudspeaker_names(&outcome->judged);
    SCOPED(string_list_free) StringList mistakes = mistakes_of_direction(geometry, layout, names.items);
    OWNED char *balance = mistake_of_balance(geometry);
    OWNED char *lag = mistake_of_lag(geometry);
    OWNED char *fault = geometry_fault_text(geometry, layout, names.items);
    const bool heeded = config->processing.geometry != GEOMETRY_STATED;
    if (balance)
        string_list_add(&mistakes, "%s", balance);
    if (lag)
        string_list_add(&mistakes, "%s", lag);
    for (size_t i = 0; i < mistakes.count; i++)
        string_list_add(heeded ? &findings->corrections : &findings->unheeded, "%s", mistakes.items[i]);
    OWNED char *uneven = fault ? NULL : mistake_of_loudspeaker(geometry, layout, names.items);
    if (uneven)
        WARN("%s, and only a reference for each loudspeaker can take that out", uneven);
    findings->checked = geometry->has_opinion;
    if (fault && (heeded || geometry->fault == GEOMETRY_NO_DELAY))
        findings_set_fault(findings, geometry->fault, fault);
    else if (fault)
        string_list_add(&findings->unheeded, "%s", fault);
}

/* Until a reference has evened them, a rig's loudspeakers do differ, and no retake would cure that. */
static void set_aside(const Geometry *geometry, const RigLayout *layout, CueSet *cues, bool divided,
                      Measurements *good, TakeLog *log)
{
    if (!geometry->has_opinion)
        return;
    const bool comparable = divided || layout->by_elevation;
    OWNED bool *evened = NEW(bool, good->count);
    if (!comparable)
        colour_even_loudspeakers(cues, layout, geometry->directions, evened);
    SCOPED(contradictions_free) Contradictions contradicted = geometry_contradictions(geometry, cues);
    for (size_t i = 0; i < contradicted.count; i++)
        if (comparable || evened[contradicted.items[i].take])
            take_log_discard(log, good->items[contradicted.items[i].take].target, FAULT_CONTRADICTED);
    for (size_t i = 0; i < good->count && geometry->fault == GEOMETRY_LOUDSPEAKER; i++)
        if (layout->loudspeakers[i] == geometry->odd.loudspeaker)
            take_log_discard(log, good->items[i].target, FAULT_LOUDSPEAKER_CHANGED);
    keep_good_measurements(log, good);
}

/* Gain and polarity are put right in the measurements, since the lows that are added later are a sphere's
 * whatever the microphones did. Returns whether anything has changed. */
static bool even_ears(bool opposed, const Measurements *good, Outcome *outcome)
{
    Findings *findings = &outcome->findings;
    double gains[EARS] = {db_to_gain(-findings->imbalance_db / 2), db_to_gain(findings->imbalance_db / 2)};
    if (opposed) {
        gains[mirrors[outcome->judged.config.processing.geometry].ears_swapped ? EAR_LEFT : EAR_RIGHT] *= -1;
        string_list_add(&findings->corrections, "the two ears had opposite polarity");
    }
    for (const Measurement *each = good->items; each < good->items + good->count; each++)
        for (size_t ear = 0; ear < EARS; ear++)
            for (size_t i = 0; i < each->response.frames; i++)
                sound_channel(&each->response, ear)[i] *= gains[ear];
    return opposed || findings->imbalance_db != 0;
}

/* Of each loudspeaker that has most of its takes `reversed`. Returns whether there was one. */
static bool turn_polarities(const RigLayout *layout, const bool *reversed, const Measurements *good,
                            Outcome *outcome)
{
    SCOPED(string_list_free) StringList names = loudspeaker_names(&outcome->judged);
    OWNED int *votes = NEW(int, layout->loudspeaker_count);
    for (size_t i = 0; i < good->count; i++)
        votes[layout->loudspeakers[i]] += reversed[i] ? 1 : -1;
    for (size_t i = 0; i < good->count; i++)
        if (votes[layout->loudspeakers[i]] > 0)
            measurement_scale(&good->items[i], -1);
    bool turned = false;
    for (size_t i = 0; i < layout->loudspeaker_count; i++)
        if (votes[i] > 0) {
            OWNED char *name = loudspeaker_name(layout, names.items, i);
            string_list_add(&outcome->findings.corrections, "%s had inverted polarity", name);
            turned = true;
        }
    return turned;
}

static void undo_lag(const Measurements *good, double lag_s)
{
    const double delays_s[EARS] = {-lag_s / 2, lag_s / 2};
    for (Measurement *each = good->items; each < good->items + good->count && lag_s != 0; each++)
        for (size_t ear = 0; ear < EARS; ear++) {
            signal_delay(sound_channel(&each->response, ear), each->response.frames,
                         delays_s[ear] * each->response.rate_hz);
            each->onsets_s[ear] += delays_s[ear];
        }
}

bool geometry_settle(const HrirSet *set, bool divided, Measurements *good, Outcome *outcome)
{
    if (!set->count || outcome->findings.fault)
        return false;
    SCOPED(cue_set_free) CueSet cues = cue_set_of(set);
    SCOPED(rig_layout_free) RigLayout layout = layout_of(outcome, good, &cues);
    SCOPED(geometry_free) Geometry geometry = geometry_judge(&cues, &layout, (GeometryRequest){divided});
    put_in_words(&geometry, &layout, outcome);
    if (outcome->judged.config.processing.geometry == GEOMETRY_STATED)
        return false;
    Findings *findings = &outcome->findings;
    findings->moved = geometry_moves_directions(&geometry, &layout);
    findings->gearing = geometry.seating.gearing;
    findings->imbalance_db = geometry.imbalance_db;
    for (size_t i = 0; i < good->count && findings->moved; i++)
        move(&good->items[i], geometry.directions[i], outcome);
    OWNED bool *reversed = NEW(bool, set->count);
    const bool opposed = polarity_of(set, reversed).one_ear;
    const bool turned = geometry.has_opinion && !findings_forbid_fit(findings) &&
                        turn_polarities(&layout, reversed, good, outcome);
    const bool evened = even_ears(opposed, good, outcome);
    undo_lag(good, geometry.lag_s);
    set_aside(&geometry, &layout, &cues, divided, good, &outcome->judged.log);
    return findings->moved || turned || evened || geometry.lag_s != 0 || good->count < set->count;
}

static void mirror_set(HrirSet *set, TakeLog *log)
{
    for (size_t row = 0; row < set->count; row++)
        swap_bytes(hrir(set, row, EAR_LEFT), hrir(set, row, EAR_RIGHT), set->taps * sizeof(double));
    for (size_t target = 0, row = 0; target < log->target_count; target++)
        if (log->progress[target].good) {
            Direction *direction = &set->directions[row++];
            *direction = direction_tidy((Direction){-direction->azimuth_deg, direction->elevation_deg});
            take_log_good_record(log, target)->direction = *direction;
        }
}

void geometry_finish(HrirSet *set, Outcome *outcome)
{
    Findings *findings = &outcome->findings;
    const int choice = outcome->judged.config.processing.geometry;
    if (mirrors[choice].ears_swapped)
        mirror_set(set, &outcome->judged.log);
    findings_record(findings, choice == GEOMETRY_STATED, &set->attributes);
}
