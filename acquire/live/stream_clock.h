/* Where a sweep's start lies in its recording, over the life of an open stream.
 *
 * With one clock that never changes. With two it moves by their drift, and a loopback shows it in each take.
 * Without a loopback, a pair of short sweeps gives the drift roughly, the takes' own arrivals keep it close,
 * and repeating the first direction at the end settles it. Each correction goes back to the earlier takes. */
#pragma once

#include "acquire/takes.h"
#include "rig/rig.h"

#define DRIFT_PROBE_S 0.3

typedef struct {
    bool known;            /* the origin; the drift outlives its loss */
    double origin_frame;   /* of the last take ... */
    double stream_frame;   /* ... whose recording began there */
    double carried_frames; /* see Take */
    double drift;
    bool tracked;      /* there may be two clocks, and there is no loopback */
    size_t first_take; /* of this stream */
    bool untied;       /* a take's origin is rough, since the latency had jumped before it ... */
    size_t untied_take;
    double untied_frame; /* ... and its recording began there */
    double heard_s;      /* when the last take ended, by clock_now_s() */
} StreamClock;

/* Plays the pair of sweeps on a target's loudspeaker, unless there is a loopback. Adds their length to
 * `*audio_s`. */
bool stream_clock_start(StreamClock *clock, Rig *rig, const TakeReader *reader, size_t target,
                        double level_dbfs, double *audio_s, Error *error);

/* The most that the next recording's latency can be. */
double stream_clock_latency_s(const StreamClock *clock, const AudioConfig *audio);

/* Sets the recording's clock, and gives what went wrong with its timing. `now` is what the stream's clock is
 * if the take turns out well; its origin is not known where that of the recording is rough. */
Fault stream_clock_synchronise(const StreamClock *clock, const Config *config, const Exchange *exchange,
                               Recording *recording, StreamClock *now);

/* Once a take is in the journal: corrects the drift where the arrivals show that it is off. */
bool stream_clock_follow(StreamClock *clock, Session *session, const TakeReader *reader, Error *error);

/* The last take repeated `original`, and fits it with its origin later by so much. */
bool stream_clock_tie(StreamClock *clock, Session *session, const Take *original, double later_frames,
                      Error *error);

/* The target whose repeat would settle the drift. False where that is not needed. */
bool stream_clock_closing_target(const StreamClock *clock, const Session *session, size_t *target);

/* The last take was that repeat, on a stream whose origin was known throughout. */
bool stream_clock_close(StreamClock *clock, Session *session, const Take *original, double later_frames,
                        Error *error);
