#include "core/head/geometry.h"

#include <stdlib.h>
#include <string.h>

#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"

enum { FEWEST_DIRECTIONS = 6, FEWEST_ASIDE = 2, FEWEST_BANDS = 18, FEWEST_IN_POOL = 4 };

#define ASIDE 0.5              /* the sine of the angle from the median plane */
#define NO_DELAY_SHARE 0.25    /* of the usual head's; the smallest good head has 0.8 */
#define SHADED_DB 3.0          /* good heads have 10 dB or more between the ears there */
#define SURELY_SHADED_DB 7.0   /* more than unlike microphones give a source in front */
#define SHADED_DELAY_SHARE 0.4 /* a shaded ear rises slowly, which looks like up to a third of its delay */
#define UNRELATED_MISS_S 9e-5  /* the median; good heads leave up to 27 µs */

/* Gains in the cost of each take. Against their image with front for back, good heads gain 4 to 10. Against a
 * head without pinnae they gain 2 to 7, a dummy head 0.4 or more, and spheres lose 1.6 or more. */
#define FRONT_GAIN 1.0
#define PINNA_GAIN_UNFINISHED 1.5
#define GAIN_IN_ALL 10.0 /* over the takes, so that a few cannot decide by chance */

#define LEAST_DEPTH 0.3 /* the deviation of the directions from front to back, which a quarter turn gives */
#define UNFINISHED_CAUTION 2.5
#define SHADED_LAG_S 1.5e-4 /* a head delays an ear by more before it shades it by 2 dB around 1 kHz */

typedef struct {
    const CueSet *set;
    const RigLayout *layout;
    Likeness likeness, without_pinnae;
    size_t *pools; /* the takes of a loudspeaker, where it has enough to have a mean of its own */
    double caution;
    bool divided;
} Trial;

static void trial_free(Trial *trial)
{
    likeness_free(&trial->likeness);
    likeness_free(&trial->without_pinnae);
    free(trial->pools);
}

static size_t *pools_by_loudspeaker(const CueSet *set, const RigLayout *layout)
{
    OWNED size_t *take_counts = rig_layout_take_counts(layout, set->count);
    OWNED size_t *numbers = NEW(size_t, layout->loudspeaker_count);
    size_t *pools = NEW(size_t, set->count), pool_count = 0;
    for (size_t i = 0; i < layout->loudspeaker_count; i++)
        numbers[i] = take_counts[i] >= FEWEST_IN_POOL ? ++pool_count : 0;
    for (size_t i = 0; i < set->count; i++)
        pools[i] = numbers[layout->loudspeakers[i]];
    return pools;
}

typedef struct {
    size_t count;
    double delay_share, shade_db; /* medians, whichever ear is first or louder */
} Lateral;

static Lateral lateral_cues(const CueSet *set, size_t bands)
{
    OWNED double *shares = NEW(double, set->count);
    OWNED double *shades_db = NEW(double, set->count);
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++) {
        const Vector direction = direction_vector(set->directions[i]);
        const Cues *cues = &set->cues[i];
        if (fabs(direction.y) < ASIDE)
            continue;
        for (size_t band = 0; band < bands; band++)
            shades_db[count] += cues->levels_db[EAR_LEFT][band] - cues->levels_db[EAR_RIGHT][band];
        shades_db[count] = fabs(shades_db[count]) / (double)bands;
        shares[count++] = fabs(cues->itd_s / usual_itd_s(direction));
    }
    return (Lateral){count, median(shares, count), median(shades_db, count)};
}

/* This needs no fit, and so holds for a few directions too, which some turn of the head would explain. */
static bool surely_lacks_delay(const CueSet *set, double caution)
{
    const Lateral lateral = lateral_cues(set, cue_set_bands(set));
    return lateral.count >= FEWEST_ASIDE * caution && lateral.delay_share < SHADED_DELAY_SHARE &&
           lateral.shade_db > SURELY_SHADED_DB;
}

static GeometryFault fault_of_delays(const Trial *trial, const SeatingFit *seating)
{
    const Lateral lateral = lateral_cues(trial->set, trial->likeness.bands);
    const bool fits = seating->scale > 2 * NO_DELAY_SHARE && seating->miss_s < UNRELATED_MISS_S;
    if (lateral.count < FEWEST_ASIDE * trial->caution || fits)
        return GEOMETRY_SOUND;
    if (lateral.delay_share < NO_DELAY_SHARE)
        return lateral.shade_db > SHADED_DB ? GEOMETRY_NO_DELAY : GEOMETRY_UNRELATED;
    return seating->miss_s < UNRELATED_MISS_S ? GEOMETRY_SOUND : GEOMETRY_UNRELATED;
}

/* Of each take. With a mean for each loudspeaker, exchanged cables and spoilt references do little harm. With
 * one mean for all, loudspeakers that played few directions tell more. */
typedef struct {
    double pooled, together;
} Costs;

static Costs costs_at(const Trial *trial, const Likeness *likeness, const Direction *directions)
{
    return (Costs){likeness_cost(likeness, directions, trial->pools),
                   likeness_cost(likeness, directions, NULL)};
}

/* The better of the two ways up. */
static Costs costs_facing(const Trial *trial, const Direction *directions, bool backwards)
{
    Costs best = {INFINITY, INFINITY};
    OWNED Direction *mirrored = NEW(Direction, trial->set->count);
    for (int up = -1; up <= 1; up += 2) {
        for (size_t i = 0; i < trial->set->count; i++)
            mirrored[i] = (Direction){backwards ? 180 - directions[i].azimuth_deg : directions[i].azimuth_deg,
                                      up * directions[i].elevation_deg};
        const Costs costs = costs_at(trial, &trial->likeness, mirrored);
        best = (Costs){fmin(best.pooled, costs.pooled), fmin(best.together, costs.together)};
    }
    return best;
}

static double gain_needed(const Trial *trial, double for_each)
{
    return fmax(for_each, GAIN_IN_ALL / (double)trial->set->count);
}

static bool beats_head_without_pinnae(const Trial *trial, const Direction *directions, Costs costs)
{
    const Costs plain = costs_at(trial, &trial->without_pinnae, directions);
    return fmax(plain.pooled - costs.pooled, plain.together - costs.together) >
           gain_needed(trial, trial->caution > 1 ? PINNA_GAIN_UNFINISHED : 0);
}

/* One ear is both later and quieter from all round, where a head stood sideways for the reference. */
static bool is_shade_of_head(double lag_s, double imbalance_db)
{
    return fabs(lag_s) > SHADED_LAG_S && lag_s * imbalance_db < 0;
}

/* Exchanged cables can hide the pinnae, so the wiring is sought before there is any opinion. */
static void settle(const Trial *trial, SeatingFit seating, Geometry *geometry)
{
    const CueSet *set = trial->set;
    const RigLayout *layout = trial->layout;
    SCOPED(wiring_free) Wiring wiring = wiring_find(set, layout, &trial->likeness, &seating, trial->caution);
    if (!wiring_is_as_stated(&wiring, layout)) {
        OWNED Direction *wired = wiring_directions(&wiring, SEATED_AS_STATED, set, layout);
        seating = seating_fit(set, wired, layout->turned_deg);
    }
    OWNED Direction *best = wiring_directions(&wiring, seating.best, set, layout);
    geometry->has_opinion |= beats_head_without_pinnae(trial, best, costs_at(trial, &trial->likeness, best));
    if (!geometry->has_opinion)
        return;
    const double imbalance_db = colour_imbalance_db(set, best);
    if (trial->divided && (colour_is_divided_by_head(set, layout, set->directions) ||
                           is_shade_of_head(seating.sure_offset_s, imbalance_db))) {
        geometry->fault = GEOMETRY_HEAD_IN_REFERENCE;
        return;
    }
    geometry->wiring.upside_down = wiring.upside_down;
    memcpy(geometry->wiring.place_of, wiring.place_of, layout->loudspeaker_count * sizeof *wiring.place_of);
    geometry->seating = seating.sure;
    geometry->lag_s = seating.sure_offset_s;
    geometry->imbalance_db = imbalance_db;
    geometry->odd = colour_odd_loudspeaker(set, layout, best);
    if (geometry->odd.found && trial->divided)
        geometry->fault = GEOMETRY_LOUDSPEAKER;
}

static double depth_of(const Direction *directions, size_t count)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double x = direction_vector(directions[i]).x;
        sum += x / (double)count;
        squares += x * x / (double)count;
    }
    return sqrt(fmax(squares - sum * sum, 0));
}

static void judge(const Trial *trial, Geometry *geometry)
{
    const SeatingFit seating = seating_fit(trial->set, trial->set->directions, trial->layout->turned_deg);
    geometry->fault = fault_of_delays(trial, &seating);
    if (geometry->fault || trial->likeness.bands < FEWEST_BANDS)
        return;
    OWNED Direction *seated = wiring_directions(&geometry->wiring, seating.best, trial->set, trial->layout);
    if (depth_of(seated, trial->set->count) < LEAST_DEPTH)
        return;
    const Costs forwards = costs_facing(trial, seated, false), backwards = costs_facing(trial, seated, true);
    const bool faces_back =
        (forwards.pooled - backwards.pooled + forwards.together - backwards.together) / 2 >
        gain_needed(trial, FRONT_GAIN * trial->caution);
    geometry->has_opinion = beats_head_without_pinnae(trial, seated, faces_back ? backwards : forwards);
    if (!faces_back)
        settle(trial, seating, geometry);
    else if (geometry->has_opinion) /* the delays take left for right to be half a turn */
        geometry->fault = fabs(seating.best.yaw_deg) > 90 ? GEOMETRY_LEFT_FOR_RIGHT : GEOMETRY_FRONT_FOR_BACK;
}

Geometry geometry_judge(const CueSet *set, const RigLayout *layout, GeometryRequest request)
{
    Geometry geometry = {.wiring = wiring_as_stated(layout), .seating = SEATED_AS_STATED};
    const double caution = request.unfinished ? UNFINISHED_CAUTION : 1;
    if (surely_lacks_delay(set, caution)) {
        geometry.fault = GEOMETRY_NO_DELAY;
    } else if (set->count >= FEWEST_DIRECTIONS) {
        SCOPED(trial_free)
        Trial trial = {set,
                       layout,
                       likeness_new(set, WITH_PINNAE),
                       likeness_new(set, WITHOUT_PINNAE),
                       pools_by_loudspeaker(set, layout),
                       caution,
                       request.divided};
        judge(&trial, &geometry);
    }
    geometry.directions = wiring_directions(&geometry.wiring, geometry.seating, set, layout);
    return geometry;
}

void geometry_free(Geometry *geometry)
{
    wiring_free(&geometry->wiring);
    free(geometry->directions);
    *geometry = (Geometry){0};
}

bool geometry_moves_directions(const Geometry *geometry, const RigLayout *layout)
{
    const Seating *seating = &geometry->seating;
    return !wiring_is_as_stated(&geometry->wiring, layout) || seating->gearing != 1 ||
           seating->yaw_deg != 0 || seating->roll_deg != 0;
}

Contradictions geometry_contradictions(const Geometry *geometry, const CueSet *set)
{
    if (geometry->fault)
        return (Contradictions){0};
    return contradictions_find(set, geometry->directions,
                               geometry->has_opinion ? WITH_PINNAE : WITHOUT_PINNAE);
}
