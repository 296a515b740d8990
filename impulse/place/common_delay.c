#include "impulse/place/common_delay.h"

#include <string.h>

#include "core/head/delays.h"
#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/minimise.h"
#include "core/notice.h"
#include "core/number.h"

#define USUAL_MISS_S 45e-6 /* of real heads from the model, in the median */
#define WILD_MISS_S 400e-6
#define FURTHEST_OFF_CENTRE_M 0.07

/* The nearer ear's onset is the surer one. */
static double near_weight(Direction direction, size_t ear)
{
    return smooth_step(0.5 + (ear ? -2 : 2) * direction_vector(direction).y);
}

static double near_onset_s(const TimedTake *take)
{
    return near_weight(take->direction, 0) * take->onsets_s[0] +
           near_weight(take->direction, 1) * take->onsets_s[1];
}

static double near_arrival_s(const Head *head, Direction direction)
{
    return near_weight(direction, 0) * head_arrival_s(head, 0, direction) +
           near_weight(direction, 1) * head_arrival_s(head, 1, direction);
}

typedef struct {
    size_t count;
    Vector *directions;
    double *late_s; /* of the model's centre, after the take's zero */
} Lateness;

/* `x` is a delay and the head's offset from the centre, all in steps of USUAL_MISS_S. */
static double miss_s(const Lateness *lateness, size_t i, const double *x)
{
    return lateness->late_s[i] -
           USUAL_MISS_S * (x[0] - vector_dot(lateness->directions[i], (Vector){x[1], x[2], x[3]}));
}

static double misfit(unsigned count __attribute__((unused)), const double *x,
                     double *gradient __attribute__((unused)), void *context)
{
    const Lateness *lateness = context;
    double cost = 0.05 * energy(x + 1, 3);
    for (size_t i = 0; i < lateness->count; i++)
        cost += hypot(0.5, miss_s(lateness, i, x) / USUAL_MISS_S);
    return cost;
}

static double mean_miss_s(const double *values, size_t count)
{
    const double middle = median(values, count);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += fmin(fabs(values[i] - middle), WILD_MISS_S);
    return sum / (double)count;
}

/* One clock shows in onsets that follow the model, around a head that may sit a little off the centre.
 * Responses that were shifted to their peaks also begin at nearly one time, but follow the model less than a
 * constant. */
static bool share_a_clock(const Lateness *lateness, const double *onsets_s)
{
    const size_t count = lateness->count;
    OWNED double *misses_s = NEW(double, count);
    double x[4] = {0};
    if (count >= 8)
        minimise_by_simplex(misfit, (void *)lateness, x, 4, 1, 0.01);
    size_t wild = 0;
    for (size_t i = 0; i < count; i++) {
        misses_s[i] = fabs(miss_s(lateness, i, x));
        wild += misses_s[i] > WILD_MISS_S;
    }
    return count > 1 && 4 * wild <= count && median(misses_s, count) < USUAL_MISS_S &&
           sqrt(energy(x + 1, 3)) * USUAL_MISS_S * SPEED_OF_SOUND_M_S < FURTHEST_OFF_CENTRE_M &&
           mean_miss_s(lateness->late_s, count) < mean_miss_s(onsets_s, count) + 10e-6;
}

double common_delay_restore(TimedTake *takes, size_t count)
{
    OWNED Direction *directions = NEW(Direction, count);
    OWNED double *itds_s = NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        directions[i] = takes[i].direction;
        itds_s[i] = takes[i].onsets_s[0] - takes[i].onsets_s[1];
    }
    const Head head = head_fit_delays(directions, itds_s, count);
    for (TimedTake *take = takes; take < takes + count; take++)
        take->centre_s = near_onset_s(take) - near_arrival_s(&head, take->direction);
    return head.radius_m;
}

/* A sound from below may come late, round the seat and the legs. */
static bool is_wild(const TimedTake *take, double late_s)
{
    return late_s < -1.5 * WILD_MISS_S ||
           late_s > 1.5 * WILD_MISS_S + (take->direction.elevation_deg < -60 ? 0.002 : 0);
}

/* Puts the clock's word in place of the model's, where it can be trusted, and returns for how many.
 * `clocked_s` is when the centre would be reached but for a constant, which is a whole number of steps. */
static size_t follow_clock(TimedTake *takes, const double *clocked_s, size_t count, ClockChoice choice,
                           double step_s)
{
    OWNED Vector *directions = NEW(Vector, count);
    OWNED double *late_s = NEW(double, count);
    OWNED double *onsets_s = NEW(double, count);
    Lateness lateness = {0, directions, late_s};
    for (size_t i = 0; i < count; i++) {
        if (isnan(clocked_s[i]))
            continue;
        directions[lateness.count] = direction_vector(takes[i].direction);
        onsets_s[lateness.count] = near_onset_s(&takes[i]) - clocked_s[i];
        late_s[lateness.count++] = takes[i].centre_s - clocked_s[i];
    }
    const double common_s = round(median(late_s, lateness.count) / step_s) * step_s;
    for (size_t i = 0; i < lateness.count; i++)
        late_s[i] -= common_s;
    const bool shared = choice == CLOCK_SHARED || (choice == CLOCK_AUTO && 2 * lateness.count > count &&
                                                   share_a_clock(&lateness, onsets_s));
    size_t followed = 0;
    for (size_t i = 0; i < count && shared; i++) {
        const double centre_s = clocked_s[i] + common_s;
        if (isnan(centre_s) || (choice == CLOCK_AUTO && is_wild(&takes[i], takes[i].centre_s - centre_s)))
            continue;
        takes[i].centre_s = centre_s;
        followed++;
    }
    return followed;
}

/* From the origin until a source's sound begins at the centre. */
static double flight_s(const Source *source, double rate_hz)
{
    const SourceReference *reference = &source->reference;
    if (!source_has_reference(source))
        return source->delay_s;
    SCOPED(sound_free) Sound ears = sound_new(2, reference->frames, rate_hz);
    for (size_t ear = 0; ear < 2; ear++)
        memcpy(sound_channel(&ears, ear), reference->responses[ear], ears.frames * sizeof(double));
    double onsets_s[2];
    direct_onsets_s(&ears, (long)reference->origin_frame + lround(source->delay_s * rate_hz), onsets_s);
    return (onsets_s[0] + onsets_s[1]) / 2 - (double)reference->origin_frame / rate_hz;
}

static char *describe(double radius_m, size_t restored, size_t count)
{
    if (!restored)
        return string_copy("measured, since the takes share one clock");
    OWNED char *which =
        restored < count ? string_format(" for %zu of %zu directions", restored, count) : string_copy("");
    return string_format(
        "restored%s from a head model fitted to the interaural delays (a sphere of %.1f cm radius), "
        "since the takes share no clock",
        which, 100 * radius_m);
}

char *common_delay_settle(const Measurements *measurements, ClockChoice choice)
{
    const size_t count = measurements->count;
    if (!count)
        return describe(0, 0, 0);
    const double rate_hz = measurements->items[0].response.rate_hz;
    OWNED TimedTake *takes = NEW(TimedTake, count);
    OWNED double *flights_s = NEW(double, count);
    OWNED double *clocked_s = NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        const Measurement *m = &measurements->items[i];
        takes[i] = (TimedTake){m->direction, {m->onsets_s[0], m->onsets_s[1]}};
        flights_s[i] = i && m->source == m[-1].source ? flights_s[i - 1] : flight_s(m->source, rate_hz);
        clocked_s[i] = m->zero_s + flights_s[i] - m->source->reference.zero_s;
    }
    const double radius_m = common_delay_restore(takes, count);
    const size_t restored = count - follow_clock(takes, clocked_s, count, choice, 1 / rate_hz);
    for (size_t i = 0; i < count; i++)
        measurement_move_origin(&measurements->items[i], takes[i].centre_s - flights_s[i]);
    if (restored && choice == CLOCK_SHARED)
        WARN("{{option clock shared}} has no effect on %zu takes that follow another in their file; give "
             "each its start",
             restored);
    return describe(radius_m, restored, count);
}
