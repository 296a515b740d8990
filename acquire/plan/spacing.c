/* Loudspeakers without a relay play overlapping sweeps (Dietrich 2013) where that is quicker. The spacing
 * is the shortest at which the second to fifth harmonics fall between the windows, and the sweep may grow
 * by up to half to allow a shorter one. With clean loudspeakers the fourth and fifth are 60 dB down and do
 * not count, and the sweep may triple. Where the room rings too long for that, a harmonic may last into its
 * own sweep's window, as it would in turn. Each sweep is turned down so that together they keep to `level`.
 * Without a loopback, the first direction of a session is measured alone, to find the latency. */
#include "acquire/plan/spacing.h"

#include "core/number.h"

/* How much the arrivals may differ: by the table's distances, the head, and the loudspeakers' own delays. */
static double arrival_spread_s(const Config *config)
{
    double nearest_m = INFINITY, furthest_m = 0;
    for (size_t i = 0; i < config->table.count; i++) {
        nearest_m = fmin(nearest_m, loudspeaker_distance_m(&config->table.rows[i]));
        furthest_m = fmax(furthest_m, loudspeaker_distance_m(&config->table.rows[i]));
    }
    return (furthest_m - nearest_m) / config_speed_of_sound_m_s(config) + 0.002;
}

typedef struct {
    double before_s, after_s; /* what must stay clean around each arrival */
    double decay_s;           /* in which a response sinks by 80 dB */
    bool clean;               /* see SweepConfig */
    bool own_harmonics;       /* must be gone before their own response too */
} Clearance;

/* Dietrich 2013: each harmonic must begin after one response's useful part, and end before the next. */
static bool harmonics_fall_between(double growth_s, double spacing_s, Clearance clearance)
{
    static const double down_db[] = {[2] = 20, 20, 40, 40}; /* a weaker harmonic is gone sooner */
    for (int k = 2; k <= (clearance.clean ? 3 : 5); k++) {
        const double length_s = clearance.decay_s * (80 - down_db[k] - (clearance.clean ? 20 : 0)) / 80;
        const double start_s = spacing_s - fmod(growth_s * log(k), spacing_s);
        const bool matters = clearance.own_harmonics || growth_s * log(k) > spacing_s;
        if (start_s < clearance.after_s || (matters && start_s + length_s > spacing_s - clearance.before_s))
            return false;
    }
    return true;
}

static SweepSpacing quickest_spacing(const Config *config, size_t most_together, bool own_harmonics)
{
    const Band band = config_band(config);
    const double rate_hz = config->audio.rate_hz, spread_s = arrival_spread_s(config);
    const SweepSpacing in_turn = {.growth_s = sweep_growth_s(band, config->sweep.duration_s)};
    if (most_together < 2 || config->sweep.overlap == OVERLAP_OFF)
        return in_turn;

    const WindowRequest window = config_window(config);
    const double window_s = window_longest_s(&window);
    const Clearance clearance = {NOISE_ZONE_S + WINDOW_LEAD_S + spread_s, window_s + spread_s,
                                 config->room.decay_s, config->sweep.clean, own_harmonics};
    const double closest_s = fmax(config->room.decay_s, clearance.after_s) + clearance.before_s;
    const size_t step = (size_t)(rate_hz / 4000), cycles = (size_t)lround(in_turn.growth_s * band.low_hz);
    SweepSpacing best = in_turn;
    double best_s = 0.9 * (double)most_together * spacing_take_s(config, &in_turn, 1);

    /* A somewhat longer sweep can let the harmonics fall so much better that the take is shorter. */
    for (size_t count = cycles; count <= (config->sweep.clean ? 3 * cycles : cycles + cycles / 2);
         count += 1 + cycles / 40)
        for (size_t frames = (size_t)(closest_s * rate_hz) + 1;; frames += step) {
            const SweepSpacing spacing = {(double)count / band.low_hz, frames, window_s};
            const double take_s = spacing_take_s(config, &spacing, most_together);
            if (take_s >= best_s)
                break;
            if (harmonics_fall_between(spacing.growth_s, (double)frames / rate_hz, clearance)) {
                best = spacing;
                best_s = take_s;
            }
        }
    return best;
}

/* In an ordinary room, a sweep's harmonics still ring when its own response arrives. They would in turn too,
 * so that is no reason to give up the overlap. */
SweepSpacing spacing_choose(const Config *config, size_t most_together)
{
    const SweepSpacing clean = quickest_spacing(config, most_together, true);
    return clean.step_frames ? clean : quickest_spacing(config, most_together, false);
}

size_t spacing_span_frames(const SweepSpacing *spacing, size_t sweep_frames, size_t together)
{
    return sweep_frames + (together - 1) * spacing->step_frames;
}

size_t spacing_concurrent(const SweepSpacing *spacing, size_t sweep_frames, size_t together)
{
    return together < 2 ? 1 : min_size(together, (sweep_frames - 1) / spacing->step_frames + 1);
}

double spacing_take_s(const Config *config, const SweepSpacing *spacing, size_t together)
{
    const double span_s = sweep_duration_s(config_band(config), spacing->growth_s) +
                          (double)((together - 1) * spacing->step_frames) / config->audio.rate_hz;
    return config->sweep.repeats * (span_s + config->sweep.tail_s);
}
