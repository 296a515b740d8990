#include "core/head/wiring.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

/* A change must lower the cost by so much for each take that it moves, and by so much in all. On good heads,
 * exchanging two rings raises it by 0.4 or more for each take, even where they are only 10° apart. */
#define GAIN_FOR_EACH 0.4
#define GAIN_IN_ALL 12.0

enum { FEWEST_IN_RING = 3 }; /* for an elevation to count as a loudspeaker */

Wiring wiring_as_stated(const RigLayout *layout)
{
    const Wiring wiring = {false, NEW(size_t, layout->loudspeaker_count)};
    for (size_t i = 0; i < layout->loudspeaker_count; i++)
        wiring.place_of[i] = i;
    return wiring;
}

bool wiring_is_as_stated(const Wiring *wiring, const RigLayout *layout)
{
    for (size_t i = 0; i < layout->loudspeaker_count; i++)
        if (wiring->place_of[i] != i)
            return false;
    return !wiring->upside_down;
}

void wiring_free(Wiring *wiring)
{
    free(wiring->place_of);
    *wiring = (Wiring){0};
}

/* Of a take, if it came from the place of another loudspeaker. */
static Direction direction_from(const CueSet *set, const RigLayout *layout, size_t take, size_t place,
                                bool upside_down, Seating seating)
{
    const Direction own = layout->places[layout->loudspeakers[take]], other = layout->places[place];
    Direction direction = set->directions[take];
    direction.azimuth_deg += other.azimuth_deg - own.azimuth_deg;
    direction.elevation_deg += other.elevation_deg - own.elevation_deg;
    if (upside_down)
        direction.elevation_deg = 0 - direction.elevation_deg;
    return seating_direction(seating, direction, layout->turned_deg[take]);
}

Direction *wiring_directions(const Wiring *wiring, Seating seating, const CueSet *set,
                             const RigLayout *layout)
{
    Direction *directions = NEW(Direction, set->count);
    for (size_t i = 0; i < set->count; i++)
        directions[i] = direction_from(set, layout, i, wiring->place_of[layout->loudspeakers[i]],
                                       wiring->upside_down, seating);
    return directions;
}

typedef struct {
    const CueSet *set;
    const RigLayout *layout;
    const Likeness *likeness;
    SeatingFit seating;
    double caution;
    const size_t *take_counts;
    size_t exchangeable_count;
    const size_t *exchangeable; /* loudspeakers */
} Search;

static double gain_needed(const Search *search, size_t takes)
{
    return search->caution * fmax(GAIN_FOR_EACH * (double)takes, GAIN_IN_ALL);
}

/* Adds each take's cost at its direction to `sums`, which has one for each loudspeaker. */
static void add_costs(const Search *search, const Matrix *heard, const Direction *directions, double *sums)
{
    SCOPED(matrix_free) Matrix expected = likeness_expected(search->likeness, directions, search->set->count);
    for (size_t i = 0; i < search->set->count; i++)
        sums[search->layout->loudspeakers[i]] +=
            likeness_take_cost(search->likeness, matrix_row(heard, EARS * i),
                               matrix_row(&expected, EARS * i)) +
            seating_delay_cost(&search->seating, direction_vector(directions[i]),
                               search->set->cues[i].itd_s) /
                2;
}

/* A row for each place, and a column for each loudspeaker that might have stood there. */
static Matrix costs_by_place(const Search *search, const Wiring *wiring, const Matrix *heard)
{
    const Matrix costs = matrix_new(search->layout->loudspeaker_count, search->layout->loudspeaker_count);
    OWNED Direction *directions = NEW(Direction, search->set->count);
    for (size_t k = 0; k < search->exchangeable_count; k++) {
        const size_t place = search->exchangeable[k];
        for (size_t i = 0; i < search->set->count; i++)
            directions[i] = direction_from(search->set, search->layout, i, place, wiring->upside_down,
                                           search->seating.best);
        add_costs(search, heard, directions, matrix_row(&costs, place));
    }
    return costs;
}

/* Makes the exchange that gains most beyond what it needs, and returns that surplus; 0 where none does. */
static double exchange_best(const Search *search, const Matrix *costs, Wiring *wiring)
{
    size_t *place_of = wiring->place_of, best[2] = {0};
    double most = 0;
    for (size_t i = 0; i < search->exchangeable_count; i++)
        for (size_t k = 0; k < i; k++) {
            const size_t a = search->exchangeable[i], b = search->exchangeable[k];
            const double *at_a = matrix_row(costs, place_of[a]), *at_b = matrix_row(costs, place_of[b]);
            const double surplus = at_a[a] + at_b[b] - at_a[b] - at_b[a] -
                                   gain_needed(search, search->take_counts[a] + search->take_counts[b]);
            if (surplus > most) {
                most = surplus;
                best[0] = a;
                best[1] = b;
            }
        }
    const size_t first_place = place_of[best[0]];
    place_of[best[0]] = place_of[best[1]];
    place_of[best[1]] = first_place;
    return most;
}

/* Returns the cost that is left, with what each exchange needed. One after another, exchanges also undo a
 * row of cables that is shifted or reversed. */
static double make_exchanges(const Search *search, Wiring *wiring)
{
    OWNED Direction *directions =
        wiring_directions(wiring, search->seating.best, search->set, search->layout);
    SCOPED(matrix_free) Matrix heard = likeness_uncoloured(search->likeness, directions);
    SCOPED(matrix_free) Matrix costs = costs_by_place(search, wiring, &heard);
    OWNED double *sums = NEW(double, search->layout->loudspeaker_count);
    add_costs(search, &heard, directions, sums);
    double cost = 0;
    for (size_t i = 0; i < search->layout->loudspeaker_count; i++)
        cost += sums[i];
    for (double surplus; (surplus = exchange_best(search, &costs, wiring)) > 0;)
        cost -= surplus;
    return cost;
}

Wiring wiring_find(const CueSet *set, const RigLayout *layout, const Likeness *likeness,
                   const SeatingFit *seating, double caution)
{
    OWNED size_t *take_counts = rig_layout_take_counts(layout, set->count);
    OWNED size_t *exchangeable = NEW(size_t, layout->loudspeaker_count);
    Search search = {set, layout, likeness, *seating, caution, take_counts, 0, exchangeable};
    for (size_t i = 0; i < layout->loudspeaker_count; i++)
        if (take_counts[i] >= (layout->by_elevation ? FEWEST_IN_RING : 1))
            exchangeable[search.exchangeable_count++] = i;

    Wiring upright = wiring_as_stated(layout), flipped = wiring_as_stated(layout);
    const double upright_cost = make_exchanges(&search, &upright);
    flipped.upside_down = true;
    search.seating.best.roll_deg = -seating->best.roll_deg;
    const bool flips = make_exchanges(&search, &flipped) + gain_needed(&search, set->count) < upright_cost;
    wiring_free(flips ? &upright : &flipped);
    return flips ? flipped : upright;
}
