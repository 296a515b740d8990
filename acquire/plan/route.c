#include "acquire/plan/route.h"

#include <stdlib.h>

#include "acquire/plan/chair.h"
#include "acquire/plan/continuous.h"
#include "acquire/plan/free_head.h"
#include "acquire/plan/reach.h"
#include "acquire/plan/route_file.h"
#include "acquire/plan/spacing.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/grid_file.h"

enum { NAMED_AT_MOST = 4 };

static int by_angle(const void *a, const void *b)
{
    const Target *x = a, *y = b;
    if (x->turntable_deg != y->turntable_deg)
        return x->turntable_deg < y->turntable_deg ? -1 : 1;
    return (x->loudspeaker > y->loudspeaker) - (x->loudspeaker < y->loudspeaker);
}

static int by_falling_angle(const void *a, const void *b)
{
    return ((const Target *)a)->turntable_deg == ((const Target *)b)->turntable_deg ? by_angle(a, b)
                                                                                    : by_angle(b, a);
}

/* Goes to the nearer end first, and then through in one direction. Returns how many repeats it removed. */
static size_t put_in_order(Route *route)
{
    if (!route->count)
        return 0;
    qsort(route->targets, route->count, sizeof(Target), by_angle);
    size_t kept = 1;
    for (size_t i = 1; i < route->count; i++)
        if (by_angle(&route->targets[kept - 1], &route->targets[i]))
            route->targets[kept++] = route->targets[i];
    const size_t removed = route->count - kept;
    route->count = kept;
    if (fabs(route->targets[kept - 1].turntable_deg) < fabs(route->targets[0].turntable_deg))
        qsort(route->targets, kept, sizeof(Target), by_falling_angle);
    return removed;
}

Route route_of_table(const Config *config)
{
    Route route = {config->table.count, NEW(Target, config->table.count)};
    for (size_t i = 0; i < route.count; i++)
        route.targets[i] = reach_target(config, i, 0);
    return route;
}

static int by_place(const void *a, const void *b)
{
    const Direction x = *(const Direction *)a, y = *(const Direction *)b;
    if (x.elevation_deg != y.elevation_deg)
        return x.elevation_deg < y.elevation_deg ? -1 : 1;
    return (x.azimuth_deg > y.azimuth_deg) - (x.azimuth_deg < y.azimuth_deg);
}

/* Every loudspeaker at every step of the table, each direction once. */
static Grid stepped_grid(const Config *config, double step_deg)
{
    const TurntableConfig *table = &config->turntable;
    if (table->step_deg > 0)
        step_deg = table->step_deg * fmax(round(step_deg / table->step_deg), 1);
    const long first = lround(ceil(fmax(table->min_deg, -360) / step_deg - 1e-9));
    const long last =
        lround(floor(fmin(table->max_deg, (double)first * step_deg + 360 - 1e-3) / step_deg + 1e-9));
    Grid grid = {0, NEW(Direction, (size_t)(last - first + 1) * config->table.count)};
    for (long step = first; step <= last; step++)
        for (size_t i = 0; i < config->table.count; i++) {
            Direction direction = reach_target(config, i, (double)step * step_deg).direction;
            direction.azimuth_deg =
                fabs(direction.elevation_deg) < 90 ? round(direction.azimuth_deg * 1e6) / 1e6 : 0;
            grid.directions[grid.count++] = direction;
        }
    qsort(grid.directions, grid.count, sizeof(Direction), by_place);
    const size_t all = grid.count;
    grid.count = 0;
    for (size_t i = 0; i < all; i++)
        if (!grid.count || by_place(&grid.directions[grid.count - 1], &grid.directions[i]))
            grid.directions[grid.count++] = grid.directions[i];
    return grid;
}

Grid route_reachable(const Config *config)
{
    if (config->turntable.driver)
        return stepped_grid(config, 5);
    Grid grid = {config->table.count, NEW(Direction, config->table.count)};
    for (size_t i = 0; i < grid.count; i++)
        grid.directions[i] = reach_target(config, i, 0).direction;
    return grid;
}

static bool load_plan(const Config *config, Grid *grid, bool *generated, Error *error)
{
    const char *name = config->plan.grid;
    OWNED char *kind = string_format("%.4s", name);
    *generated = string_same(kind, "all:") || grid_is_generated(name);
    if (!string_same(kind, "all:"))
        return grid_load(name, config->folder, grid, error);
    double step_deg = 0;
    if (!quantity_parse(name + 4, UNIT_DEGREES, &step_deg, error))
        return false;
    if (!config->turntable.driver || step_deg < 1 || step_deg > 180)
        return REFUSE(error, "'%s' needs a [turntable], and a step from 1° to 180°", name);
    *grid = stepped_grid(config, step_deg);
    return true;
}

/* Keeps the targets within the tolerance. Returns how many it left out, and names the first of them. */
static size_t keep_reachable(const Config *config, const Grid *grid, bool numbered, Route *route,
                             char **names)
{
    *route = (Route){0, NEW(Target, grid->count)};
    reach_grid(config, grid, route->targets);
    size_t missed = 0;
    for (size_t i = 0; i < grid->count; i++) {
        const Direction wanted = grid->directions[i];
        const double miss_deg = direction_angle_deg(route->targets[i].direction, wanted);
        if (miss_deg <= config->plan.tolerance_deg + 1e-4) {
            route->targets[route->count++] = route->targets[i];
            continue;
        }
        notice(NOTICE_DETAIL, "Out of reach by %.1f°: (%.4g°, %.4g°)", miss_deg, wanted.azimuth_deg,
               wanted.elevation_deg);
        if (missed++ < NAMED_AT_MOST) {
            string_append(names, "%s", missed > 1 ? ", " : "");
            if (numbered)
                string_append(names, "row %zu ", i + 1);
            string_append(names, "(%.4g°, %.4g°)", wanted.azimuth_deg, wanted.elevation_deg);
            if (numbered)
                string_append(names, " by %.1f°", miss_deg);
        }
    }
    if (missed > NAMED_AT_MOST)
        string_append(names, " and %zu more, which {{option verbose}} names", missed - NAMED_AT_MOST);
    return missed;
}

static const char *cure_for_dropped(const Config *config)
{
    return config->turntable.driver ? "set [plan] grid = auto, gauss:auto or extremal:auto"
                                    : "set [plan] grid = all, which measures each loudspeaker";
}

bool route_plan(const Config *config, Route *route, Error *error)
{
    const char *name = config->plan.grid;
    if (config_has_free_head(config))
        return free_head_route(config, route, error) || FAIL_AT(error, "%s: [plan] grid", config->path);
    if (config_has_free_chair(config))
        return chair_route(config, route, error) || FAIL_AT(error, "%s: [plan] grid", config->path);
    if (string_same(name, "all")) {
        *route = route_of_table(config);
        return true;
    }
    SCOPED(grid_free) Grid grid = {0};
    bool generated = false;
    if (!load_plan(config, &grid, &generated, error))
        return FAIL_AT(error, "%s: [plan] grid", config->path);
    if (grid.count > LIMIT_PLANNED)
        return REFUSE(
            error,
            "%s: [plan] grid has %zu directions, over the limit of %d for one session; use a coarser grid",
            config->path, grid.count, LIMIT_PLANNED);
    OWNED char *path = path_join(config->folder, name);
    if (!generated && !grid_is_sofa(path) && !route_load(config, path, &grid, route, error))
        return false;
    if (route->count)
        return true;
    OWNED char *names = NULL;
    const size_t missed = keep_reachable(config, &grid, !generated, route, &names);
    if (missed && (!generated || !route->count))
        return REFUSE(error,
                      "%s: the rig misses %s; remove those directions, or raise [plan] tolerance from %g°",
                      name, names, config->plan.tolerance_deg);
    if (missed)
        WARN("%zu of the %zu directions of %s are over %g° out of the rig's reach, and are dropped: %s. To "
             "choose "
             "among those that it does reach, %s",
             missed, grid.count, name, config->plan.tolerance_deg, names, cure_for_dropped(config));
    const size_t repeats = put_in_order(route);
    if (repeats)
        notice(NOTICE_INFO, "%zu directions of %s fall on the same place as another, which is measured once.",
               repeats, name);
    return true;
}

size_t route_together(const Config *config, const Route *route, size_t first)
{
    /* The operator of a manual switch moves one cable, whatever the table says. */
    if (driver_is_manual(config->relays.driver) || config_has_free_head(config) ||
        config_has_free_chair(config))
        return 1;
    size_t count = 0;
    while (first + count < route->count && count < LIMIT_OVERLAPPING &&
           route->targets[first + count].turntable_deg == route->targets[first].turntable_deg &&
           route->targets[first + count].round == route->targets[first].round &&
           !config->table.rows[route->targets[first + count].loudspeaker].relay)
        count++;
    return max_size(count, 1);
}

SweepSpacing route_spacing(const Config *config, const Route *route)
{
    size_t most = 1;
    for (size_t i = 0; i < route->count; i += route_together(config, route, i))
        most = max_size(most, route_together(config, route, i));
    return spacing_choose(config, most);
}

RouteCost route_cost(const Config *config, const Route *route, const SweepSpacing *spacing)
{
    if (config_has_free_chair(config))
        return chair_cost(config, route);
    RouteCost cost = {0};
    double angle_deg = 0;
    for (size_t i = 0, together; i < route->count; i += together) {
        together = spacing->step_frames ? route_together(config, route, i) : 1;
        cost.takes++;
        cost.audio_s += spacing_take_s(config, spacing, together);
        cost.stops += route->targets[i].turntable_deg != angle_deg;
        cost.travel_deg += fabs(route->targets[i].turntable_deg - angle_deg);
        angle_deg = route->targets[i].turntable_deg;
    }
    cost.travel_deg += fabs(angle_deg);
    cost.sounding_s = cost.audio_s - (double)cost.takes * config->sweep.repeats * config->sweep.tail_s;
    cost.total_s = cost.audio_s + cost.travel_deg / config->turntable.speed_deg_s +
                   (double)cost.stops * config->turntable.settle_s;
    if (config_has_free_head(config))
        cost.total_s += free_head_moving_s(route);
    if (config->relays.driver)
        cost.total_s += (double)cost.takes * (config->relays.release_s + config->relays.settle_s);
    cost.stepping_s = cost.total_s;
    continuous_cost(config, route, &cost);
    return cost;
}

Route route_through(const Config *config, const Grid *grid)
{
    Route route;
    OWNED char *names = NULL;
    keep_reachable(config, grid, false, &route, &names);
    put_in_order(&route);
    return route;
}

Grid route_directions(const Route *route)
{
    Grid grid = {route->count, NEW(Direction, route->count)};
    for (size_t i = 0; i < route->count; i++)
        grid.directions[i] = route->targets[i].direction;
    return grid;
}

/* A source far above or below would hardly show that the head has turned. */
static double opening_cost_deg(const Target *target)
{
    return fabs(target->turntable_deg) + fmax(fabs(target->direction.elevation_deg) - 45, 0);
}

size_t route_opening(const Route *route)
{
    size_t best = 0;
    for (size_t i = 1; i < route->count && route->targets[i].round == route->targets[0].round; i++)
        if (opening_cost_deg(&route->targets[i]) < opening_cost_deg(&route->targets[best]))
            best = i;
    return best;
}

bool targets_are_twins(const Config *config, const Target *a, const Target *b, bool has_reference)
{
    const double ratio = loudspeaker_distance_m(&config->table.rows[a->loudspeaker]) /
                         loudspeaker_distance_m(&config->table.rows[b->loudspeaker]);
    return fabs(a->turntable_deg - b->turntable_deg) > 179 && fabs(a->direction.elevation_deg) <= 45 &&
           direction_angle_deg(a->direction, b->direction) < 0.5 && fabs(ratio - 1) < 0.1 &&
           (has_reference || a->loudspeaker == b->loudspeaker);
}

size_t route_twin(const Config *config, const Route *route, size_t target, bool has_reference)
{
    for (size_t i = 0; i < route->count; i++)
        if (targets_are_twins(config, &route->targets[target], &route->targets[i], has_reference))
            return i;
    return target;
}
