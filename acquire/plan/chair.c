#include "acquire/plan/chair.h"

#include <math.h>

#include "core/memory.h"
#include "impulse/measurement.h"

enum { MOST_TURNS = 12 };

#define LONGEST_SWEEP_S 3.0 /* the chair's speed would change too much within a longer one */
#define BETWEEN_SWEEPS_S (RESPONSE_AFTER_S + 0.1)
#define AROUND_TURN_S 10.0 /* for the cues, and to sit down */

static bool check_rig(const Config *config, Error *error)
{
    if (config->turntable.driver || config->tracker.driver)
        return REFUSE(error, "with `turns`, the sound alone tells how the chair stands; remove [%s]",
                      config->turntable.driver ? "turntable" : "tracker");
    if (!isnan(config->plan.target_db))
        return REFUSE(error, "turns cannot stop at a target; remove [plan] target");
    if (config->sweep.repeats > 1 || config->sweep.duration_s > LONGEST_SWEEP_S)
        return REFUSE(error,
                      "a chair that turns needs single, short sweeps; remove [sweep] repeats, and give a "
                      "duration of at most %g s",
                      LONGEST_SWEEP_S);
    if (config->table.count > MOST_TURNS)
        return REFUSE(error, "each loudspeaker is a turn of the chair; give at most %d", MOST_TURNS);
    for (const Loudspeaker *row = config->table.rows; row < config->table.rows + config->table.count; row++)
        if (row->direction.azimuth_deg != 0 || fabs(row->direction.elevation_deg) > STEEPEST_TURN_DEG)
            return REFUSE(error,
                          "a turn begins facing '%s' (%s, line %zu); give it the azimuth 0, and an elevation "
                          "within %g°",
                          row->name, config->loudspeakers.table, row->line, STEEPEST_TURN_DEG);
    return true;
}

bool chair_route(const Config *config, Route *route, Error *error)
{
    if (!check_rig(config, error))
        return false;
    *route = (Route){CHAIR_MOST_SWEEPS * config->table.count,
                     NEW(Target, CHAIR_MOST_SWEEPS * config->table.count)};
    for (size_t i = 0; i < route->count; i++)
        route->targets[i] =
            (Target){i / CHAIR_MOST_SWEEPS, 0, config->table.rows[i / CHAIR_MOST_SWEEPS].direction};
    return true;
}

double chair_turn_s(const Config *config)
{
    return 5 * round(CHAIR_USUAL_SWEEPS * (config->sweep.duration_s + BETWEEN_SWEEPS_S) / 5);
}

RouteCost chair_cost(const Config *config, const Route *route)
{
    RouteCost cost = {0};
    for (size_t i = 0; i < route->count; i++)
        cost.stops += !i || route->targets[i].loudspeaker != route->targets[i - 1].loudspeaker;
    cost.takes = CHAIR_USUAL_SWEEPS * cost.stops;
    cost.audio_s = (double)cost.stops * chair_turn_s(config);
    cost.sounding_s = (double)cost.takes * config->sweep.duration_s;
    cost.total_s = cost.stepping_s = cost.audio_s + (double)cost.stops * AROUND_TURN_S;
    return cost;
}
