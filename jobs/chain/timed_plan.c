/* Stops and degrees cost most, so the table's layout is chosen first: each gets as many takes as the time
 * leaves, and is judged by a hasty plan. The best one is then planned with care. */
#include "jobs/chain/timed_plan.h"

#include "acquire/plan/continuous.h"
#include "acquire/plan/layout.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/finder.h"
#include "jobs/chain/target.h"
#include "process/plan/plan.h"

/* Unasked, a plan gets the time that people keep still with ease, or else what the rig needs for an error
 * like that between two measurements of one head (docs/directions.md). */
#define USUAL_SEATED_S 35.0
enum { USUAL_DIRECTIONS = 70, USUAL_STOPS_AT_MOST = 24 };

/* The planner tells the error between the directions. Of a set this dense, the measured ones have none. */
#define DENSE_DIRECTIONS 800.0

#define WORTH_A_STOP 0.85 /* of the directions must be left in the time, for one stop more */

enum { MOST_STOPS = 72, FEWEST_DIRECTIONS = 10, LOWEST_ORDER = 2, HIGHEST_ORDER = 15 };

typedef struct {
    Layout layout;
    size_t stops, count;
    double error_db; /* INFINITY where it does not fit */
} Trial;

typedef struct {
    Budget budget;
    SweepSpacing spacing; /* of a stop with every loudspeaker */
    const Planner *hasty;
    size_t count;
    Trial trials[MOST_LAYOUTS];
} Search;

RouteCost budget_cost(const Budget *budget, const Route *route)
{
    const SweepSpacing spacing = route_spacing(budget->config, route);
    return session_cost(budget->config, route, &spacing, budget->readiness);
}

static Route route_of(const Offer *offer, const bool *chosen)
{
    Route route = {0, NEW(Target, offer->route.count)};
    for (size_t i = 0; i < offer->route.count; i++)
        if (chosen[i] || i == offer->opening || i == offer->twin)
            route.targets[route.count++] = offer->route.targets[i];
    return route;
}

/* The time hardly depends on which targets they are. */
static double seated_s_for(const Search *search, const Offer *offer, size_t count)
{
    OWNED bool *chosen = NEW(bool, offer->route.count);
    for (size_t i = 0; i < count; i++)
        chosen[(2 * i + 1) * offer->route.count / (2 * count)] = true;
    SCOPED(route_free) Route route = route_of(offer, chosen);
    return session_cost(search->budget.config, &route, &search->spacing, search->budget.readiness).seated_s;
}

static size_t fewest_of(const Offer *offer, size_t stops)
{
    return min_size(max_size(FEWEST_DIRECTIONS, stops), offer->route.count);
}

/* 0 where even the fewest take too long. */
static size_t most_that_fit(const Search *search, const Offer *offer, size_t stops)
{
    const size_t fewest = fewest_of(offer, stops);
    size_t fitting = fewest - 1;
    for (size_t over = min_size(offer->route.count, LIMIT_PLAN_DIRECTIONS) + 1; fitting + 1 < over;) {
        const size_t count = (fitting + over) / 2;
        *(seated_s_for(search, offer, count) <= search->budget.seated_s ? &fitting : &over) = count;
    }
    return fitting < fewest ? 0 : fitting;
}

static size_t chosen_at(const Route *route, const bool *chosen, double angle_deg)
{
    size_t count = 0;
    for (size_t i = 0; i < route->count; i++)
        count += chosen[i] && route->targets[i].turntable_deg == angle_deg;
    return count;
}

/* A small plan may pass a stop over, and leave fewer than FEWEST_STOPS. The fullest gives it a take. */
static void use_every_stop(const Offer *offer, bool *chosen)
{
    const Route *route = &offer->route;
    for (size_t first = 0; first < route->count; first += continuous_round(route, first).count) {
        const Round stop = continuous_round(route, first);
        size_t giver = 0, most = 0;
        if (chosen_at(route, chosen, route->targets[first].turntable_deg) ||
            route->targets[first].turntable_deg == route->targets[offer->opening].turntable_deg)
            continue;
        for (size_t i = 0; i < route->count; i++) {
            const size_t count = chosen[i] ? chosen_at(route, chosen, route->targets[i].turntable_deg) : 0;
            giver = count > most ? i : giver;
            most = max_size(most, count);
        }
        chosen[giver] = chosen[giver] && most < 2;
        chosen[first + stop.count / 2] = true;
    }
}

/* The offer's opening target, any twin, and the best `count` besides. */
static Route choose(const Planner *planner, const Offer *offer, size_t count)
{
    SCOPED(grid_free) Grid offered = route_directions(&offer->route);
    SCOPED(grid_free) Grid plan = planner_choose_among(planner, &offered, offer->opening, count);
    OWNED size_t *rows = nearest_rows(offered.directions, offered.count, plan.directions, plan.count);
    OWNED bool *chosen = NEW(bool, offered.count);
    for (size_t i = 0; i < plan.count; i++)
        chosen[rows[i]] = true;
    use_every_stop(offer, chosen);
    return route_of(offer, chosen);
}

static size_t fewest_stops(const Config *config)
{
    return config->turntable.driver ? FEWEST_STOPS : 1;
}

/* As far apart as so many evenly spread directions. */
static size_t square_stops(const Layout *layout, size_t count)
{
    return (size_t)ceil(sqrt((double)count) * fabs(layout->last_deg - layout->first_deg) / 300);
}

/* With no `stops` given, it takes about as many azimuths as elevations, or more where the rig lacks those. */
static void fill(const Search *search, Trial *trial)
{
    const Config *config = search->budget.config;
    const bool given = trial->stops || !config->turntable.driver;
    for (size_t stops = trial->stops ? trial->stops : fewest_stops(config); stops <= MOST_STOPS; stops++) {
        SCOPED(offer_free) Offer offer = layout_offer(config, &trial->layout, stops);
        const size_t count = most_that_fit(search, &offer, stops);
        if (!count || (double)count < WORTH_A_STOP * (double)trial->count)
            return;
        *trial = (Trial){trial->layout, stops, count};
        if (given || (count < offer.route.count && stops >= square_stops(&trial->layout, count)))
            return;
    }
}

static void judge(void *context, size_t index)
{
    Search *search = context;
    Trial *trial = &search->trials[index];
    fill(search, trial);
    trial->error_db = INFINITY;
    if (!trial->count)
        return;
    SCOPED(offer_free) Offer offer = layout_offer(search->budget.config, &trial->layout, trial->stops);
    SCOPED(route_free) Route route = choose(search->hasty, &offer, trial->count);
    SCOPED(grid_free) Grid grid = route_directions(&route);
    trial->error_db = planner_error_db(search->hasty, &grid) * exp(-(double)grid.count / DENSE_DIRECTIONS);
    notice(NOTICE_DETAIL, "%zu stops from %.0f° to %.0f° leave time for %zu directions, and about %.2f dB.",
           trial->stops, trial->layout.first_deg, trial->layout.last_deg, route.count, trial->error_db);
}

static Trial best_trial(Search *search, Trial best)
{
    parallel_for(NULL, search->count, judge, search);
    for (const Trial *trial = search->trials; trial < search->trials + search->count; trial++)
        best = trial->error_db < best.error_db ? *trial : best;
    return best;
}

/* The error alone would measure one side of the head and mirror it, but people's two ears differ. So a narrow
 * layout is only for a time in which no wide one fits. */
static Trial best_layout(const Search *search)
{
    Trial best = {.error_db = INFINITY};
    for (int wide = 1; wide >= 0 && !best.count; wide--) {
        Search part = *search;
        part.count = 0;
        for (size_t i = 0; i < search->count; i++)
            if (search->trials[i].layout.wide == wide)
                part.trials[part.count++] = search->trials[i];
        best = best_trial(&part, best);
    }
    return best;
}

static Trial best_number_of_stops(Search *search, Trial best)
{
    search->count = 0;
    for (size_t stops = max_size(best.stops - 1, FEWEST_STOPS); stops <= best.stops + 3; stops++)
        if (stops != best.stops && search->budget.config->turntable.driver)
            search->trials[search->count++] = (Trial){best.layout, stops};
    return best_trial(search, best);
}

/* The least time for so many directions, from any layout or only from a wide one. */
static double least_seated_s(const Search *search, size_t count, bool wide)
{
    const Config *config = search->budget.config;
    const size_t rows = config->table.count;
    double least_s = INFINITY;
    for (const Trial *trial = search->trials; trial < search->trials + search->count; trial++) {
        const size_t needed = max_size((count + rows - 1) / rows, square_stops(&trial->layout, count));
        const size_t stops =
            config->turntable.driver ? max_size(min_size(needed, USUAL_STOPS_AT_MOST), FEWEST_STOPS) : 1;
        SCOPED(offer_free) Offer offer = layout_offer(config, &trial->layout, stops);
        if (trial->layout.wide || !wide)
            least_s = fmin(least_s, seated_s_for(search, &offer, min_size(count, offer.route.count)));
    }
    return least_s;
}

static Search search_new(const Budget *budget)
{
    Layout layouts[MOST_LAYOUTS];
    SCOPED(route_free) Route stop = route_of_table(budget->config);
    Search search = {*budget, route_spacing(budget->config, &stop),
                     .count = layouts_of(budget->config, budget->readiness.has_reference, layouts)};
    for (size_t i = 0; i < search.count; i++)
        search.trials[i].layout = layouts[i];
    if (isnan(budget->seated_s))
        search.budget.seated_s = fmax(USUAL_SEATED_S, ceil(least_seated_s(&search, USUAL_DIRECTIONS, true)));
    return search;
}

static bool refuse_time(const Budget *budget, double least_s, Error *error)
{
    return REFUSE(error, "%g s are too few for this rig and its sweeps; allow %.0f s or more",
                  budget->seated_s, ceil(least_s));
}

static bool check_rig(const Config *config, Error *error)
{
    if (config_has_free_head(config) || config_has_free_chair(config))
        return REFUSE(error, "here the subject chooses the directions, so they cannot be planned");
    return !config->turntable.driver || !config->turntable.continuous ||
           REFUSE(error, "a table that keeps turning has no stops to choose; set [plan] grid = all:5, or "
                         "leave out [turntable] continuous");
}

bool timed_plan(const Budget *budget, const Planner *planner, Route *route, Error *error)
{
    if (!check_rig(budget->config, error))
        return false;
    SCOPED(planner_free) Planner hasty = planner_hasty(planner);
    Search search = search_new(budget);
    search.hasty = &hasty;
    Trial best = best_layout(&search);
    if (!best.count)
        return refuse_time(budget, least_seated_s(&search, FEWEST_DIRECTIONS, false), error);
    best = best_number_of_stops(&search, best);
    SCOPED(offer_free) Offer offer = layout_offer(budget->config, &best.layout, best.stops);
    for (size_t count = best.count;; count -= 1 + count / 50) {
        route_free(route);
        *route = choose(planner, &offer, count);
        if (count < FEWEST_DIRECTIONS || budget_cost(budget, route).seated_s <= search.budget.seated_s)
            return true;
    }
}

/* The table stops at the azimuths of the Gaussian grid of that order, which lie about as closely as the
 * points of the extremal one. What lies over half a step beyond the rig is left out. */
static bool route_of_order(const Config *config, const GridGenerator *generator, int order, Route *route,
                           Error *error)
{
    SCOPED(grid_free) Grid grid = {0};
    Config stepping = *config;
    const double step_deg = 180.0 / (order + 1), own_deg = config->turntable.step_deg;
    stepping.turntable.step_deg = own_deg > 0 ? own_deg * fmax(round(step_deg / own_deg), 1) : step_deg;
    stepping.plan.tolerance_deg = fmax(0.6 * step_deg, config->plan.tolerance_deg);
    if (!grid_generate(generator, order, &grid, error))
        return false;
    *route = route_through(&stepping, &grid);
    return true;
}

bool timed_grid(const Budget *budget, const GridGenerator *generator, Route *route, int *order, Error *error)
{
    if (!check_rig(budget->config, error))
        return false;
    const Budget given = search_new(budget).budget;
    for (int next = LOWEST_ORDER; next <= HIGHEST_ORDER; next++) {
        SCOPED(route_free) Route trial = {0};
        if (!route_of_order(given.config, generator, next, &trial, error))
            return false;
        const double seated_s = budget_cost(&given, &trial).seated_s;
        const bool too_few = isnan(budget->seated_s) && route->count < USUAL_DIRECTIONS * 3 / 4;
        if (seated_s > given.seated_s && !too_few)
            return route->count || refuse_time(&given, seated_s, error);
        if (trial.count > route->count) {
            route_free(route);
            *route = trial;
            *order = next;
            trial = (Route){0};
        }
    }
    return route->count || REFUSE(error, "the rig reaches no direction of that grid");
}

bool timed_plan_of_config(const Config *config, Readiness readiness, Route *route, Error *error)
{
    const Budget budget = {config, readiness, config->plan.seated_s};
    int order;
    if (!string_same(config->plan.grid, "auto"))
        return timed_grid(
            &budget, string_same(config->plan.grid, "gauss:auto") ? &generator_gauss : &generator_extremal,
            route, &order, error);
    SCOPED(grid_free) Grid reachable = route_reachable(config);
    SCOPED(prior_free) Prior prior = {0};
    SCOPED(planner_free) Planner planner = {0};
    return planner_of_config(config, &reachable, &prior, &planner, error) &&
           timed_plan(&budget, &planner, route, error);
}
