#include "rig/simulation/motion.h"

#include <string.h>

#include "core/memory.h"
#include "rig/simulation/simulation.h"

#define KNOT_DEG 0.5        /* between the responses that are faded into each other: 2 µs at an ear */
#define SWIVEL_KNOT_DEG 2.5 /* a chair turns further in a sweep, and its room is slow to make */

void motion_add(Motion *motion, double now_s, double from_deg, double to_deg, double speed_deg_s)
{
    const double start_s = motion->count ? fmax(now_s, motion->legs[motion->count - 1].end_s) : now_s;
    if (motion->count == MOTION_LEGS)
        memmove(motion->legs, motion->legs + 1, --motion->count * sizeof(Leg));
    motion->legs[motion->count++] =
        (Leg){start_s, start_s + fabs(to_deg - from_deg) / speed_deg_s, from_deg, to_deg};
}

double motion_angle_deg(const Motion *motion, double time_s)
{
    const Leg *leg = motion->legs + motion->count - 1;
    while (leg > motion->legs && leg->start_s > time_s)
        leg--;
    if (time_s >= leg->end_s)
        return leg->to_deg;
    return leg->from_deg +
           (leg->to_deg - leg->from_deg) * fmax(time_s - leg->start_s, 0) / (leg->end_s - leg->start_s);
}

/* Where the table is as a frame of this exchange is played. */
static double angle_at_frame(const Simulation *simulation, size_t frame)
{
    const Stream *stream = &simulation->stream;
    const double played =
        (double)(stream->frame + frame) * (1 + stream->drift) + (double)stream->latency_frames;
    return motion_angle_deg(&simulation->motion, played / stream->rate_hz);
}

static void add_piece(const Simulation *simulation, const double *piece, size_t frames,
                      const double *responses, long first, Sound *heard)
{
    const size_t taps = simulation->response_frames;
    OWNED double *sound = NEW(double, frames + taps);
    for (size_t ear = 0; ear < EARS; ear++) {
        fft_convolve(piece, frames, responses + ear * taps, taps, sound);
        for (long i = first < 0 ? -first : 0; i < (long)(frames + taps) && first + i < (long)heard->frames;
             i++)
            sound_channel(heard, ear)[first + i] += sound[i];
    }
}

/* Triangular windows cut the sound into pieces, each of which meets the head at the angle of its middle. */
void motion_hear(const Simulation *simulation, size_t row, size_t channel, const Sound *driven, size_t first,
                 Sound *heard)
{
    const double way_deg =
        angle_at_frame(simulation, first + driven->frames) - angle_at_frame(simulation, first);
    const double knot_deg = simulation->swivel.seated ? SWIVEL_KNOT_DEG : KNOT_DEG;
    const size_t hops = (size_t)(fabs(way_deg) / knot_deg) + 1, hop = driven->frames / hops + 1;
    OWNED double *responses = NEW(double, EARS * simulation->response_frames);
    Simulation turned = *simulation;
    for (size_t knot = 0; knot <= hops; knot++) {
        const long start = ((long)knot - 1) * (long)hop;
        SCOPED(sound_free) Sound piece = sound_cut(driven, start, 2 * hop);
        for (size_t i = 0; i < piece.frames; i++)
            piece.samples[i] *= 1 - fabs((double)i / (double)hop - 1);
        turned.motion.heard_deg = angle_at_frame(simulation, first + knot * hop);
        if (turned.swivel.seated)
            sitter_turn_to(&turned.sitter, turned.motion.heard_deg);
        acoustics_loudspeaker(&turned, row, channel, responses);
        add_piece(simulation, piece.samples, piece.frames, responses, (long)first + start, heard);
    }
}

void motion_pass_exchange(Simulation *simulation, const Exchange *exchange)
{
    Stream *stream = &simulation->stream;
    const size_t first = stream->frame, frames = exchange->record->frames;
    for (; exchange->meanwhile && stream->frame < first + frames; stream_wait(stream, 0.01))
        exchange->meanwhile(exchange->context);
    stream->frame = first;
    if (simulation->motion.count)
        simulation->motion.heard_deg =
            motion_angle_deg(&simulation->motion, ((double)first + (double)frames / 2) / stream->rate_hz);
}
