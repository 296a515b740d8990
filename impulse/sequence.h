/* Maximum-length sequences (Rife and Vanderkooy 1989). Once what is heard repeats as the sequence does, its
 * correlation with one period is the response, which repeats likewise. */
#pragma once

#include <stdbool.h>

#include "core/sound.h"

/* Of one channel that holds such a sequence once or more, and nothing else. 0 for any other sound. */
size_t sequence_period(const Sound *sound);

/* The frames of a recording that count. */
typedef struct {
    long first;
    size_t frames;
    size_t
        periods; /* whole ones, in which the sound repeats; 0 where it was heard once, until it died away */
} SequenceSpan;

/* For a sequence that arrives at that frame of a recording, and sounds `played` times without a gap. */
SequenceSpan sequence_span(size_t period, size_t played, double arrival_frame, size_t frames, double rate_hz);

/* The mean period of the span, repeated to fill `frames` from frame `first` of the recording on. */
Sound sequence_repeated(const Sound *recording, size_t period, SequenceSpan span, long first, size_t frames);
