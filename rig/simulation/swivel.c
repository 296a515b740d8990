#include "rig/simulation/swivel.h"

#include "core/notice.h"
#include "rig/simulation/simulation.h"

#define PACE_DEG_S 9.5 /* a little more than is asked for */
#define WANDER_SHARE 0.3
#define WANDER_S 3.0 /* in which the speed changes by about that much */
#define FACING_ERROR_DEG 3.0

static void catch_up(Simulation *simulation)
{
    Swivel *swivel = &simulation->swivel;
    const double now_s = (double)simulation->stream.frame / simulation->stream.rate_hz;
    const double passed_s = now_s - swivel->time_s, kept = exp(-passed_s / WANDER_S);
    swivel->yaw_deg += swivel->speed_deg_s * passed_s;
    swivel->time_s = now_s;
    swivel->wander = kept * swivel->wander + sqrt(1 - kept * kept) * random_normal(&swivel->random);
    swivel->speed_deg_s = fabs(swivel->yaw_deg) < swivel->stop_deg
                              ? swivel->pace_deg_s * fmax(1 + WANDER_SHARE * swivel->wander, 0.2)
                              : 0;
}

static void set_out(Simulation *simulation, int way)
{
    Swivel *swivel = &simulation->swivel;
    swivel->heedless = simulation_suffers(simulation, MISHAP_RUSHED_TURN);
    const double haste = swivel->heedless ? 4 : simulation_suffers(simulation, MISHAP_FAST_TURN) ? 2.2 : 1;
    swivel->pace_deg_s =
        (simulation_suffers(simulation, MISHAP_REVERSED_TURNTABLE) ? -way : way) * haste * PACE_DEG_S;
    swivel->stop_deg = simulation_suffers(simulation, MISHAP_STUCK_TURNTABLE)   ? 0
                       : simulation_suffers(simulation, MISHAP_SHORT_TURNTABLE) ? 180
                                                                                : INFINITY;
}

void swivel_follow(Simulation *simulation, Cue cue)
{
    Swivel *swivel = &simulation->swivel;
    catch_up(simulation);
    swivel->row = simulation->scene.loudspeaker;
    if (cue.turn && swivel->pace_deg_s == 0)
        set_out(simulation, cue.turn);
    else if (cue.signal == SIGNAL_SLOWER && !swivel->heedless)
        swivel->pace_deg_s *= 0.75;
    else if (cue.call == POSTURE_FACING || cue.signal == SIGNAL_WHOLE || cue.signal == SIGNAL_AGAIN)
        swivel->pace_deg_s = swivel->speed_deg_s = 0;
    if (cue.call == POSTURE_FACING)
        swivel->yaw_deg = FACING_ERROR_DEG * random_normal(&swivel->random) +
                          (simulation_suffers(simulation, MISHAP_HEAD_TURNED) ? 60 : 0);
}

static Direction heard_at(Sitter sitter, double yaw_deg, const Loudspeaker *loudspeaker)
{
    sitter_turn_to(&sitter, yaw_deg);
    return direction_tidy(vector_direction(sitter_heard_from(&sitter, loudspeaker)));
}

void swivel_go_on(Simulation *simulation, double duration_s)
{
    const Swivel *swivel = &simulation->swivel;
    catch_up(simulation);
    const double longest_s = duration_s + simulation->config->simulation.latency_s + 1;
    sitter_turn_to(&simulation->sitter, swivel->yaw_deg);
    simulation->motion.count = 0;
    if (swivel->speed_deg_s != 0)
        motion_add(&simulation->motion, swivel->time_s, swivel->yaw_deg,
                   swivel->yaw_deg + swivel->speed_deg_s * longest_s, fabs(swivel->speed_deg_s));
    if (!simulation->scene.count)
        return;
    const Loudspeaker *loudspeaker = &simulation->config->table.rows[swivel->row];
    const double start_deg = swivel->yaw_deg + swivel->speed_deg_s *
                                                   (double)simulation->stream.latency_frames /
                                                   simulation->stream.rate_hz;
    const Direction first = heard_at(simulation->sitter, start_deg, loudspeaker);
    const Direction last =
        heard_at(simulation->sitter, start_deg + swivel->speed_deg_s * duration_s, loudspeaker);
    notice(NOTICE_DETAIL, "The simulated head hears the sweep from (%.3f°, %.3f°) to (%.3f°, %.3f°).",
           first.azimuth_deg, first.elevation_deg, last.azimuth_deg, last.elevation_deg);
}
