#include "acquire/plan/layout.h"

#include "acquire/plan/reach.h"
#include "acquire/plan/route.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/finder.h"

/* The loudspeaker of the opening take, and the one that gives the same direction after `period_deg`. */
typedef struct {
    size_t opening, twin;
    double period_deg;
} Symmetry;

static size_t opposite_of(const Config *config, size_t row)
{
    const Target first = reach_target(config, row, 0);
    for (size_t i = 0; i < config->table.count; i++) {
        const Target second = reach_target(config, i, 180);
        if (targets_are_twins(config, &first, &second, true))
            return i;
    }
    return row;
}

/* An arc from the front over the top to the back has been everywhere after half a turn. */
static Symmetry symmetry_of(const Config *config)
{
    size_t front = 0, opposed = 0;
    for (size_t i = 0; i < config->table.count; i++) {
        if (direction_vector(config->table.rows[i].direction).x >
            direction_vector(config->table.rows[front].direction).x)
            front = i;
        opposed += opposite_of(config, i) != i;
    }
    const size_t back = opposite_of(config, front);
    return back != front && 2 * opposed > config->table.count ? (Symmetry){front, back, 180}
                                                              : (Symmetry){front, front, 360};
}

static size_t add_rounds(const Config *config, double period_deg, Layout *layouts)
{
    const TurntableConfig *table = &config->turntable;
    const double end_deg = table->max_deg >= period_deg ? period_deg : -period_deg;
    if (end_deg < table->min_deg || (table->step_deg > 0 && fabs(remainder(end_deg, table->step_deg)) > 1e-6))
        return 0;
    layouts[0] = (Layout){0, end_deg, true, true};
    return 1;
}

size_t layouts_of(const Config *config, bool has_reference, Layout layouts[MOST_LAYOUTS])
{
    static const double shares[] = {0.95, 0.85, 0.76, 0.7, 0.55, 0.4, 0.2}; /* of the period */
    const TurntableConfig *table = &config->turntable;
    if (!table->driver) {
        layouts[0] = (Layout){.wide = true};
        return 1;
    }
    const double period_deg = symmetry_of(config).period_deg, range_deg = table->max_deg - table->min_deg;
    size_t count = has_reference || period_deg == 360 ? add_rounds(config, period_deg, layouts) : 0;
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        const double span_deg = fmin(shares[i] * period_deg, range_deg);
        /* Around the front, or with the gap at one side, of which the other ear tells. */
        const double lasts_deg[] = {span_deg / 2, fmin(span_deg, period_deg / 2)};
        for (size_t k = 0; k < COUNT_OF(lasts_deg); k++) {
            const double last_deg = clamp(lasts_deg[k], table->min_deg + span_deg, table->max_deg);
            const Layout layout = {last_deg - span_deg, last_deg, false, shares[i] >= 0.7};
            if (!count || layouts[count - 1].first_deg != layout.first_deg ||
                layouts[count - 1].last_deg != layout.last_deg)
                layouts[count++] = layout;
        }
    }
    return count;
}

static double on_step(const TurntableConfig *table, double angle_deg)
{
    const double step_deg = table->step_deg > 0 ? table->step_deg : 1;
    return step_deg * clamp(round(angle_deg / step_deg), ceil(table->min_deg / step_deg - 1e-9),
                            floor(table->max_deg / step_deg + 1e-9));
}

/* Stops a little early fall between their own mirror images. */
static double stop_deg(const Layout *layout, size_t stop, size_t stops)
{
    const double span_deg = layout->last_deg - layout->first_deg;
    if (layout->goes_round)
        return stop + 1 < stops ? span_deg * ((double)stop + 0.85) / (double)stops : span_deg;
    return layout->first_deg + span_deg * (double)stop / fmax((double)stops - 1, 1);
}

/* The table ends on its mark anyway, so the stop nearest to that moves there, and comes last. */
static void place_stops(const Config *config, const Layout *layout, size_t stops, double *angles_deg)
{
    size_t nearest = 0;
    for (size_t i = 0; i < stops; i++) {
        angles_deg[i] = on_step(&config->turntable, stop_deg(layout, i, stops));
        nearest = fabs(angles_deg[i]) < fabs(angles_deg[nearest]) ? i : nearest;
    }
    for (size_t i = nearest; i < stops && !layout->goes_round; i++)
        angles_deg[i] = i + 1 < stops ? angles_deg[i + 1] : 0;
}

static void drop_repeats(Offer *offer)
{
    Route *route = &offer->route;
    SCOPED(grid_free) Grid grid = route_directions(route);
    SCOPED(finder_free) Finder finder = finder_new(grid.directions, grid.count);
    const size_t opening = offer->opening, twin = offer->twin;
    route->count = 0;
    for (size_t i = 0; i < grid.count; i++) {
        if (i != opening && i != twin && (finder.first[i] != i || i == finder.first[opening]))
            continue;
        offer->opening = i == opening ? route->count : offer->opening;
        offer->twin = i == twin ? route->count : offer->twin;
        route->targets[route->count++] = route->targets[i];
    }
}

Offer layout_offer(const Config *config, const Layout *layout, size_t stops)
{
    const Symmetry symmetry = symmetry_of(config);
    const size_t rows = config->table.count;
    OWNED double *angles_deg = NEW(double, stops);
    place_stops(config, layout, stops, angles_deg);
    Offer offer = {{0, NEW(Target, stops * rows + 1)}};
    Route *route = &offer.route;
    if (layout->goes_round)
        route->targets[route->count++] = reach_target(config, symmetry.opening, 0);
    for (size_t stop = 0; stop < stops; stop++)
        for (size_t row = 0; row < rows; row++)
            route->targets[route->count++] = reach_target(config, row, angles_deg[stop]);
    offer.opening = layout->goes_round ? 0 : route->count - rows + symmetry.opening;
    offer.twin = layout->goes_round ? route->count - rows + symmetry.twin : offer.opening;
    drop_repeats(&offer);
    return offer;
}

void offer_free(Offer *offer)
{
    route_free(&offer->route);
}
