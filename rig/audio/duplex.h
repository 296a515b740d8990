/* What happens inside the audio callbacks, and the hand-over to them. Their side neither allocates, locks nor
 * calls the system. It works on copies, so a stream that wakes after we gave up on it harms nothing.
 *
 * Each direction counts its own frames, and a recording starts at a fixed offset from its sound in these
 * counts. With two devices, the latency thus changes only as their clocks drift. */
#pragma once

#include <stdatomic.h>

#include "rig/audio/audio.h"

typedef struct {
    atomic_llong frames;  /* since the stream began */
    atomic_llong longest; /* period so far */
    atomic_size_t periods;
    atomic_bool busy; /* while set, the callback owns its half of the job */
    size_t position;  /* frames done of the job */
} DuplexSide;

typedef struct {
    int input_count, output_count; /* of the streams, whose frames are interleaved */
    double rate_hz;

    /* With two devices, recordings start this early, to leave room for a slow recorder. 0 with one. */
    long long lead_frames;
    long long
        offset_frames; /* the recorder's count at a recording's start, less the player's at its sound's */

    DuplexSide player, recorder;
    atomic_bool cancelled;       /* fade out, and stay silent from then on */
    _Atomic(atomic_bool *) stop; /* of the host that began the last exchange */
    atomic_size_t losses;

    struct {
        float *play, *record;  /* [frame][channel] */
        int *outputs, *inputs; /* from 0 */
        size_t play_channels, play_frames, record_channels, record_frames;
        atomic_llong start; /* in the player's count; negative until the player has chosen it */
        size_t faded;       /* frames since the fade began */
        size_t losses_before, losses_after;
    } job;
} Duplex;

/* For two devices, once both run: pairs their counts, with recordings `lead_frames` early. */
void duplex_pair(Duplex *duplex, long long lead_frames);

bool duplex_is_busy(const Duplex *duplex);

/* Hands the exchange to the callbacks, which start it as soon as both can. Not while it is busy. Where drift
 * has grown as large as the lead, the counts are paired anew, which counts as a loss before the exchange. */
bool duplex_start(Duplex *duplex, const Exchange *exchange, Error *error);

/* The callbacks; one device calls both, in this order. `lost` tells that samples went missing just before
 * this period. */
void duplex_play(Duplex *duplex, float *output, size_t frames, bool lost);
void duplex_record(Duplex *duplex, const float *input, size_t frames, bool lost);

/* Once no longer busy: whether the exchange was faded out, and else its recording, `dropout` and
 * `first_frame`. */
bool duplex_was_cut(const Duplex *duplex);
void duplex_collect(const Duplex *duplex, Exchange *exchange);

void duplex_free(Duplex *duplex);
