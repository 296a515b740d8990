#include "acquire/plan/rounds.h"

#include <stdlib.h>

#include "acquire/plan/route.h"
#include "core/number.h"

enum { FIRST_DIRECTIONS = 16 }; /* with fewer, a fit knows too little of its own error */
enum { FIRST_STOPS = 5, MANY_AT_ONCE = 4 };

/* The error falls with about the fifth root of the directions, so a round gains 4% or 7%. A pass of the table
 * takes long, which makes fewer rounds quicker. */
#define GROWTH 1.2
#define GROWTH_WITH_TABLE 1.4
#define GOLDEN_SECTION 0.38196601

/* Where the round after the first `done` of `count` ends. It takes in a small remainder. */
static size_t next_end(const Config *config, size_t done, size_t first, size_t count)
{
    const double growth = config->turntable.driver ? GROWTH_WITH_TABLE : GROWTH;
    const size_t end = done ? (size_t)ceil(growth * (double)done) : first;
    return end + (end - done) / 3 < count ? end : count;
}

/* The table goes one way in one round, and back in the next. */
static int by_round(const void *a, const void *b)
{
    const Target *x = a, *y = b;
    if (x->round != y->round)
        return x->round < y->round ? -1 : 1;
    if (x->turntable_deg != y->turntable_deg)
        return (x->turntable_deg < y->turntable_deg) == (x->round % 2 == 1) ? -1 : 1;
    return (x->loudspeaker > y->loudspeaker) - (x->loudspeaker < y->loudspeaker);
}

void rounds_by_direction(const Config *config, const size_t *order, Route *route)
{
    for (size_t i = 0, end = 0, round = 0; i < route->count; i++) {
        if (i == end) {
            end = next_end(config, i, FIRST_DIRECTIONS, route->count);
            round++;
        }
        route->targets[order[i]].round = round;
    }
    qsort(route->targets, route->count, sizeof(Target), by_round);
}

/* The targets of a stop follow one another in a planned route. */
static size_t count_stops(const Route *route)
{
    size_t stops = 1;
    for (size_t i = 1; i < route->count; i++)
        stops += route->targets[i].turntable_deg != route->targets[i - 1].turntable_deg;
    return stops;
}

bool rounds_take_whole_stops(const Config *config, const Route *route)
{
    const SweepSpacing spacing = route_spacing(config, route);
    return count_stops(route) >= 2 * (size_t)FIRST_STOPS &&
           route->count >= MANY_AT_ONCE * route_cost(config, route, &spacing).takes;
}

static void add_nearest_stop(Route *route, double wanted_deg, size_t round)
{
    double best_deg = INFINITY;
    for (const Target *target = route->targets; target < route->targets + route->count; target++)
        if (!target->round && fabs(target->turntable_deg - wanted_deg) < fabs(best_deg - wanted_deg))
            best_deg = target->turntable_deg;
    for (Target *target = route->targets; target < route->targets + route->count; target++)
        if (target->turntable_deg == best_deg)
            target->round = round;
}

/* Steps of the golden section lie evenly after any number of them. They start a little off the end, so that
 * they do not mirror each other: one ear tells of the other's mirrored direction. */
void rounds_by_stop(const Config *config, Route *route)
{
    const size_t stops = count_stops(route);
    const double first_deg = route->targets[0].turntable_deg;
    double span_deg = 0;
    for (const Target *target = route->targets; target < route->targets + route->count; target++)
        if (fabs(target->turntable_deg - first_deg) > fabs(span_deg))
            span_deg = target->turntable_deg - first_deg;
    for (size_t i = 0, end = 0, round = 0; i < stops; i++) {
        if (i == end) {
            end = next_end(config, i, FIRST_STOPS, stops);
            round++;
        }
        add_nearest_stop(route, first_deg + span_deg * fmod(((double)i + 0.25) * GOLDEN_SECTION, 1), round);
    }
    qsort(route->targets, route->count, sizeof(Target), by_round);
}

size_t rounds_end(const Route *route, size_t round)
{
    size_t count = 0;
    while (count < route->count && route->targets[count].round <= round)
        count++;
    return count;
}
