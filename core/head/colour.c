#include "core/head/colour.h"

#include "core/head/usual_head.h"
#include "core/memory.h"
#include "core/number.h"

/* Of 74 good heads, the worst have 1.9 dB between their ears, and a ring that differs from the others by 2.3
 * dB in the lows or 4.9 dB in the highs. The median of only a few takes strays further. */
#define GOOD_IMBALANCE_DB 2.1
#define GOOD_LOWS_DB 3.0
#define GOOD_HIGHS_DB 5.0

#define FLAT_SHARE 0.7           /* of the distance to a head's spectrum; good heads are at 0.9 or more */
#define FLAT_SHARE_ANYWHERE 0.35 /* the flattest take of a good head has 0.9 too, and of a dummy head 0.5 */

enum { LOW_BANDS = 6, FIRST_HIGH_BAND = 15 }; /* up to 1.3 kHz; from 4 kHz */
enum { FEWEST_TAKES = 3 };                    /* of a loudspeaker that is judged */

double colour_imbalance_db(const CueSet *set, const Direction *directions)
{
    SCOPED(matrix_free) Matrix usual_db = usual_levels_db(directions, set->count);
    OWNED double *excess_db = NEW(double, set->count);
    double aside = 0;
    for (size_t i = 0; i < set->count; i++) {
        for (size_t ear = 0; ear < EARS; ear++)
            for (size_t band = 0; band < LOW_BANDS; band++)
                excess_db[i] +=
                    (ear == EAR_LEFT ? 1.0 : -1.0) / LOW_BANDS *
                    (set->cues[i].levels_db[ear][band] - matrix_row(&usual_db, EARS * i + ear)[band]);
        aside += direction_vector(directions[i]).y / (double)set->count;
    }
    /* Where most sources are on one side, a larger head sounds the same. */
    const double imbalance_db = median(excess_db, set->count);
    return fabs(imbalance_db) > GOOD_IMBALANCE_DB * (1 + 2 * fabs(aside)) ? imbalance_db : 0;
}

/* For each take, its level over the usual head's in these bands, once each ear's own colour is taken out. */
static double *excesses_db(const CueSet *set, const Direction *directions, size_t first, size_t end)
{
    SCOPED(matrix_free) Matrix usual_db = usual_levels_db(directions, set->count);
    SCOPED(matrix_free) Matrix over_db = cue_set_over(set, &usual_db);
    double *excess_db = NEW(double, set->count);
    for (size_t row = 0; row < over_db.rows; row++)
        for (size_t band = first; band < end; band++)
            excess_db[row / EARS] += matrix_row(&over_db, row)[band] / EARS / (double)(end - first);
    return excess_db;
}

/* Of two that differ, the quieter one is named, since loudspeakers fade. */
static double oddness(double over_db)
{
    return over_db < 0 ? -1.01 * over_db : over_db;
}

static OddLoudspeaker oddest(const CueSet *set, const RigLayout *layout, const double *excess_db,
                             double good_db)
{
    OddLoudspeaker odd = {0};
    OWNED double *own_db = NEW(double, set->count);
    OWNED double *others_db = NEW(double, set->count);
    for (size_t loudspeaker = 0; loudspeaker < layout->loudspeaker_count; loudspeaker++) {
        size_t own = 0, others = 0;
        for (size_t i = 0; i < set->count; i++)
            *(layout->loudspeakers[i] == loudspeaker ? &own_db[own++] : &others_db[others++]) = excess_db[i];
        if (own < FEWEST_TAKES || others < FEWEST_TAKES ||
            layout->places[loudspeaker].elevation_deg < USUAL_LOWEST_DEG)
            continue;
        const double over_db = median(own_db, own) - median(others_db, others);
        if (fabs(over_db) > good_db * (1 + 1.0 / (double)own) &&
            oddness(over_db) > oddness(odd.over_others_db))
            odd = (OddLoudspeaker){true, loudspeaker, .over_others_db = over_db};
    }
    return odd;
}

OddLoudspeaker colour_odd_loudspeaker(const CueSet *set, const RigLayout *layout, const Direction *directions)
{
    const size_t bands = cue_set_bands(set);
    OWNED double *lows_db = excesses_db(set, directions, 0, LOW_BANDS);
    OddLoudspeaker odd = oddest(set, layout, lows_db, GOOD_LOWS_DB);
    if (odd.found || bands < FIRST_HIGH_BAND + LOW_BANDS)
        return odd;
    OWNED double *highs_db = excesses_db(set, directions, FIRST_HIGH_BAND, bands);
    odd = oddest(set, layout, highs_db, GOOD_HIGHS_DB);
    odd.in_highs = true;
    return odd;
}

void colour_even_loudspeakers(CueSet *set, const RigLayout *layout, const Direction *directions, bool *evened)
{
    SCOPED(matrix_free) Matrix usual_db = usual_levels_db(directions, set->count);
    SCOPED(matrix_free) Matrix over_db = cue_set_over(set, &usual_db);
    SCOPED(matrix_free) Matrix sums_db = matrix_new(layout->loudspeaker_count, CUE_BANDS);
    OWNED size_t *take_counts = rig_layout_take_counts(layout, set->count);
    for (size_t row = 0; row < over_db.rows; row++)
        for (size_t band = 0; band < CUE_BANDS; band++)
            matrix_row(&sums_db, layout->loudspeakers[row / EARS])[band] += matrix_row(&over_db, row)[band];
    for (size_t i = 0; i < set->count; i++) {
        const size_t loudspeaker = layout->loudspeakers[i];
        evened[i] = take_counts[loudspeaker] > FEWEST_TAKES;
        for (size_t ear = 0; ear < EARS; ear++)
            for (size_t band = 0; band < CUE_BANDS; band++)
                set->cues[i].levels_db[ear][band] -=
                    matrix_row(&sums_db, loudspeaker)[band] / (double)(EARS * take_counts[loudspeaker]);
    }
}

/* Sums of squares, over the bands, of how far a spectrum's shape is from each of three. */
typedef struct {
    double flat, free_field, diffuse_field;
} Distances;

static double squares_about_mean(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return energy(values, count) - sum * sum / (double)count;
}

/* The nearest take stands for the place, with what the usual head changes between the two. */
static void add_distances(const CueSet *set, const Direction *directions, size_t take, Direction place,
                          Distances *sums)
{
    const size_t bands = cue_set_bands(set);
    SCOPED(matrix_free) Matrix usual_db = usual_levels_db((Direction[]){directions[take], place}, 2);
    for (size_t ear = 0; ear < EARS; ear++) {
        double over_usual_db[CUE_BANDS], there_db[CUE_BANDS], over_diffuse_db[CUE_BANDS];
        for (size_t band = 0; band < bands; band++) {
            over_usual_db[band] = set->cues[take].levels_db[ear][band] - matrix_row(&usual_db, ear)[band];
            there_db[band] = over_usual_db[band] + matrix_row(&usual_db, EARS + ear)[band];
            over_diffuse_db[band] = over_usual_db[band] + usual_head.levels_db[0][band];
        }
        sums->flat += squares_about_mean(there_db, bands);
        sums->free_field += squares_about_mean(over_usual_db, bands);
        sums->diffuse_field += squares_about_mean(over_diffuse_db, bands);
    }
}

/* Some dummy heads are built to be flat in a diffuse field. */
static double flat_share(Distances sums)
{
    return sqrt(sums.flat / fmin(sums.free_field, sums.diffuse_field));
}

/* The chair may have stood anywhere, as at its last stop. */
static bool has_flat_take(const CueSet *set, const Direction *directions)
{
    for (size_t take = 0; take < set->count; take++) {
        Distances own = {0};
        add_distances(set, directions, take, directions[take], &own);
        if (flat_share(own) < FLAT_SHARE_ANYWHERE)
            return true;
    }
    return false;
}

/* One reference may have served all, or each loudspeaker had its own. */
bool colour_is_divided_by_head(const CueSet *set, const RigLayout *layout, const Direction *directions)
{
    OWNED Vector *vectors = direction_vectors(directions, set->count);
    OWNED size_t *take_counts = rig_layout_take_counts(layout, set->count);
    Distances in_front = {0}, at_places = {0};
    add_distances(set, directions, vector_nearest(vectors, set->count, (Vector){1, 0, 0}), (Direction){0},
                  &in_front);
    for (size_t i = 0; i < layout->loudspeaker_count; i++) {
        const Direction place = layout->places[i];
        size_t nearest = set->count;
        for (size_t take = 0; take < set->count; take++)
            if (layout->loudspeakers[take] == i &&
                (nearest == set->count || vector_dot(vectors[take], direction_vector(place)) >
                                              vector_dot(vectors[nearest], direction_vector(place))))
                nearest = take;
        if (take_counts[i])
            add_distances(set, directions, nearest, place, &at_places);
    }
    return fmin(flat_share(in_front), flat_share(at_places)) < FLAT_SHARE || has_flat_take(set, directions);
}
