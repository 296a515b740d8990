/* Sound that is read a span at a time, since it may be too long to hold. */
#pragma once

#include "core/sound.h"

typedef struct {
    size_t channels, frames;
    double rate_hz;
    Sound (*read)(void *context, long first, size_t frames);
    void *context;
} LongSound;

/* Silent where the span lies outside the recording. */
static inline Sound long_sound_read(const LongSound *audio, long first, size_t frames)
{
    return audio->read(audio->context, first, frames);
}

LongSound long_sound_of(Sound *sound); /* borrows it */
