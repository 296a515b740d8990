/* A subject who sits a little differently in each take, and breathes during it. */
#include "core/memory.h"
#include "rig/simulation/simulation.h"
#include "rig/simulation/warp.h"

#define BREATH_HZ 0.25
#define BREATH_SHARE 0.25 /* of [simulation] sway */

enum { FOR_POSTURE = 20, FOR_BREATH };

bool sway_moves_head(const Simulation *simulation)
{
    return simulation->config->simulation.sway_m > 0 && simulation->scene.kind == SCENE_SUBJECT;
}

/* A seat holds the height better than the place. */
static Vector draw_offset(Random *random, double deviation_m)
{
    const double x = random_normal(random), y = random_normal(random), z = random_normal(random) / 3;
    return (Vector){deviation_m * x, deviation_m * y, deviation_m * z};
}

Vector sway_posture_m(const Simulation *simulation)
{
    if (simulation->sitter.seated)
        return sitter_centre_m(&simulation->sitter);
    Random random = simulation_random(simulation, FOR_POSTURE);
    return draw_offset(&random, sway_moves_head(simulation) ? simulation->config->simulation.sway_m : 0);
}

void sway_breathe(const Simulation *simulation, Direction loudspeaker, double *played, size_t frames)
{
    const Config *config = simulation->config;
    Random random = simulation_random(simulation, FOR_BREATH);
    const Vector swing_m = draw_offset(&random, BREATH_SHARE * config->simulation.sway_m);
    const double swing_frames = vector_dot(swing_m, direction_vector(loudspeaker)) /
                                config_speed_of_sound_m_s(config) * config->audio.rate_hz;
    const Complex step = cexp(2 * M_PI * I * BREATH_HZ / config->audio.rate_hz);
    Complex breath = cexp(2 * M_PI * I * random_uniform(&random));
    OWNED double *delay_frames = NEW(double, frames);
    for (size_t i = 0; i < frames; i++) {
        delay_frames[i] = swing_frames * creal(breath);
        breath *= step;
    }
    signal_warp(played, frames, delay_frames);
}
