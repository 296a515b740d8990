#include "acquire/plan/timing.h"

#include "acquire/live/overload.h"
#include "acquire/live/relay_test.h"
#include "acquire/live/stream_clock.h"
#include "acquire/plan/spacing.h"
#include "core/memory.h"
#include "core/number.h"

#define USUAL_LATENCY_S 0.04 /* of a USB interface with its default buffer, and a margin */
#define ANALYSIS_S 0.02      /* of a probe, and for the next to start */
#define HANDLING_S 0.05      /* to save and check a recording; relays settle meanwhile */

static bool has_relays(const Config *config)
{
    return config->relays.driver && !driver_is_manual(config->relays.driver);
}

static double switching_s(const Config *config)
{
    return config->relays.driver ? config->relays.release_s + config->relays.settle_s : 0;
}

static double turning_s(const Config *config, double from_deg, double to_deg)
{
    return from_deg == to_deg
               ? 0
               : fabs(to_deg - from_deg) / config->turntable.speed_deg_s + config->turntable.settle_s;
}

static double handling_s(const Config *config)
{
    return fmax(HANDLING_S - switching_s(config), 0);
}

/* What a take needs beyond its sweeps, its tail and its relay. */
static double take_extra_s(const Config *config)
{
    return fmax(USUAL_LATENCY_S + RESPONSE_AFTER_S - config->sweep.tail_s, 0) + handling_s(config);
}

static size_t count_loudspeakers(const Config *config, const Route *route)
{
    OWNED bool *used = NEW(bool, config->table.count);
    size_t count = 0;
    for (const Target *target = route->targets; target < route->targets + route->count; target++) {
        count += !used[target->loudspeaker];
        used[target->loudspeaker] = true;
    }
    return has_relays(config) ? config->table.count : count; /* a stuck relay may be any one */
}

static bool is_probed(const Config *config, Readiness readiness)
{
    return !readiness.has_level && config->sweep.level_dbfs > config->safety.start_level_dbfs;
}

/* The opening take's loudspeakers are probed before it, and the others during the `moving_s` after it. */
static double probing_s(const Config *config, const Route *route, Readiness readiness, size_t opening,
                        double moving_s)
{
    const double unknown_s = config->audio.max_latency_s + RESPONSE_AFTER_S + HANDLING_S;
    if (readiness.has_level)
        return OVERLOAD_PILOT_S + unknown_s;
    if (!is_probed(config, readiness))
        return 0;
    const double pause_s = USUAL_LATENCY_S + PROBE_WAIT_S + switching_s(config) + ANALYSIS_S;
    const double each_s = soft_start_probe_s(config, readiness.snr_db) + pause_s;
    const double first_s = 2 * SHORT_PROBE_S + unknown_s + pause_s; /* the noise is heard twice */
    return first_s + (double)(opening - 1) * each_s +
           fmax((double)(count_loudspeakers(config, route) - opening) * each_s - moving_s, 0);
}

/* The latency is not known before a probe, and without a loopback neither is the drift. */
static double timing_s(const Config *config, bool probed)
{
    const double first_s =
        probed ? PROBE_WAIT_S
               : fmax(config->audio.max_latency_s + RESPONSE_AFTER_S - config->sweep.tail_s, 0);
    return first_s + (config_has_loopback(config)
                          ? 0
                          : 2 * DRIFT_PROBE_S + config->audio.max_latency_s + RESPONSE_AFTER_S);
}

static double relay_tests_s(const Config *config, size_t takes)
{
    const size_t tests = has_relays(config) ? 2 + takes / TAKES_BETWEEN_RELAY_TESTS : 0;
    return (double)tests * (RELAY_TEST_S + USUAL_LATENCY_S + RESPONSE_AFTER_S + HANDLING_S);
}

static Route opening_first(const Route *route, size_t opening, size_t together)
{
    Route ordered = {together, NEW(Target, route->count)};
    for (size_t i = 0; i < route->count; i++)
        ordered.targets[i >= opening && i < opening + together ? i - opening : ordered.count++] =
            route->targets[i];
    return ordered;
}

/* The table goes from the route's last stop to the closing take's, and only then to its mark. */
static void add_closing(const Config *config, const SweepSpacing *spacing, double last_deg,
                        double closing_deg, RouteCost *cost)
{
    const double speed_deg_s = config->turntable.speed_deg_s;
    cost->travel_deg += fabs(closing_deg - last_deg) + fabs(closing_deg) - fabs(last_deg);
    cost->stops += closing_deg != last_deg;
    cost->total_s += turning_s(config, last_deg, closing_deg) - fabs(last_deg) / speed_deg_s +
                     spacing_take_s(config, spacing, 1) + take_extra_s(config) + switching_s(config);
}

RouteCost session_cost(const Config *config, const Route *route, const SweepSpacing *spacing,
                       Readiness readiness)
{
    if (!route->count)
        return (RouteCost){0};
    if (config_has_free_chair(config)) { /* its pace is the subject's */
        RouteCost cost = route_cost(config, route, spacing);
        cost.seated_s = cost.total_s;
        return cost;
    }
    const bool turns = config->turntable.driver, steps = turns && !config->turntable.continuous;
    const bool motor = turns && !driver_is_manual(config->turntable.driver);
    const size_t opening = turns ? route_opening(route) : 0;
    const size_t together = spacing->step_frames ? route_together(config, route, opening) : 1;
    SCOPED(route_free) Route ordered = opening_first(route, steps ? opening : 0, steps ? together : 0);
    RouteCost cost = route_cost(config, &ordered, spacing);
    const double bare_s = cost.total_s, opening_deg = route->targets[opening].turntable_deg;
    const double moving_s = steps && motor && together < route->count
                                ? turning_s(config, opening_deg, ordered.targets[together].turntable_deg)
                                : 0;
    cost.total_s += probing_s(config, route, readiness, steps ? together : 1, moving_s) +
                    timing_s(config, is_probed(config, readiness)) + relay_tests_s(config, cost.takes) +
                    (cost.turning_s > 0 ? spacing_take_s(config, spacing, together)
                                        : (double)cost.takes * take_extra_s(config));
    cost.total_s -= steps && motor ? (double)cost.stops * handling_s(config) : 0; /* while it moves */
    const size_t closing = route_twin(config, route, opening, readiness.has_reference);
    const double closing_deg = route->targets[closing].turntable_deg;
    if (cost.takes > 1 && !config_has_free_head(config))
        add_closing(config, spacing, ordered.targets[route->count - 1].turntable_deg, closing_deg, &cost);
    cost.seated_s = cost.total_s;
    cost.total_s += motor ? turning_s(config, closing_deg, 0) : 0;
    cost.seated_s = fabs(closing_deg) >= WORTH_RISING_DEG ? cost.seated_s : cost.total_s;
    cost.stepping_s += cost.total_s - bare_s;
    return cost;
}
