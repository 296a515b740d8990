#include "acquire/plan/free_head.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "formats/text/quantity.h"
#include "impulse/place/round.h"

enum { USUAL_POSES = 64, LEAST_POSES = 10, MOST_POSES = 500, MOST_ROUNDS = 8 };

#define RITUAL_S 18.0
#define MOVE_S 2.3

static bool check_rig(const Config *config, Error *error)
{
    if (!config->tracker.driver)
        return REFUSE(error, "a free head needs a [tracker]; add one, as {{command init free-head}} shows");
    if (config->turntable.driver)
        return REFUSE(error, "a free head turns by itself; remove [turntable]");
    if (!isnan(config->plan.target_db))
        return REFUSE(error,
                      "a free head cannot stop at a target; remove [plan] target, and give fewer poses");
    if (config->table.count > MOST_ROUNDS)
        return REFUSE(error, "each loudspeaker is a round of a free head; give at most %d", MOST_ROUNDS);
    for (const Loudspeaker *row = config->table.rows; row < config->table.rows + config->table.count; row++)
        if (row->direction.azimuth_deg != 0 || fabs(row->direction.elevation_deg) > 70 ||
            loudspeaker_distance_m(row) < NEAREST_TO_FREE_HEAD_M)
            return REFUSE(error,
                          "a free head must be able to face '%s' (%s, line %zu); give it the azimuth 0, an "
                          "elevation within 70°, and a distance of %g m or more",
                          row->name, config->loudspeakers.table, row->line, NEAREST_TO_FREE_HEAD_M);
    return true;
}

bool free_head_route(const Config *config, Route *route, Error *error)
{
    const char *colon = strchr(config->plan.grid, ':');
    double poses = USUAL_POSES;
    if (!check_rig(config, error) || (colon && !quantity_parse(colon + 1, UNIT_NONE, &poses, error)))
        return false;
    if (poses < LEAST_POSES || poses > MOST_POSES || poses != round(poses))
        return REFUSE(error, "'%s' needs a whole number of poses from %d to %d", config->plan.grid,
                      LEAST_POSES, MOST_POSES);
    *route = (Route){0, NEW(Target, (size_t)poses * config->table.count)};
    for (size_t row = 0; row < config->table.count; row++)
        for (size_t i = 0; i < (size_t)poses / (row ? 2 : 1); i++)
            route->targets[route->count++] = (Target){row, 0, config->table.rows[row].direction};
    return true;
}

double free_head_moving_s(const Route *route)
{
    double moving_s = MOVE_S * (double)route->count;
    for (size_t i = 0; i < route->count; i++)
        moving_s += !i || route->targets[i].loudspeaker != route->targets[i - 1].loudspeaker ? RITUAL_S : 0;
    return moving_s;
}
