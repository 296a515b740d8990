/* What happens inside the audio callback, and the hand-over to it. The callback's side neither allocates,
 * locks nor calls the system. It works on copies, so a stream that wakes after we gave up on it harms
 * nothing. */
#pragma once

#include <stdatomic.h>

#include "rig/audio/audio.h"

typedef struct {
    int input_count, output_count; /* of the stream, whose frames are interleaved */
    double rate_hz;

    atomic_bool busy;      /* while set, the callback owns the job */
    atomic_bool cancelled; /* fade out, and stay silent from then on */
    atomic_size_t periods, losses;

    struct {
        float *play, *record;  /* [frame][channel] */
        int *outputs, *inputs; /* from 0 */
        size_t play_channels, play_frames, record_channels, record_frames;
        size_t position, faded; /* frames done, and how many of them since the fade began */
        size_t losses_before, losses_after;
    } job;
} Duplex;

/* Hands the exchange to the callback, which starts it with its next period. Not while `busy`. */
bool duplex_start(Duplex *duplex, const Exchange *exchange, Error *error);

/* The callback. `lost` tells that samples went missing just before this period. */
void duplex_process(Duplex *duplex, const float *input, float *output, size_t frames, bool lost);

/* Fills the exchange's recording and `dropout`, once no longer `busy`. */
void duplex_collect(const Duplex *duplex, Exchange *exchange);

void duplex_free(Duplex *duplex);
