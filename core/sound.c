#include "core/sound.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

Sound sound_new(size_t channels, size_t frames, double rate_hz)
{
    return (Sound){channels, frames, rate_hz, NEW(double, channels * frames)};
}

double sound_peak(const Sound *sound, size_t channel)
{
    const double *samples = sound_channel(sound, channel);
    return sound->frames ? fabs(samples[peak_index(samples, sound->frames)]) : 0;
}

void sound_free(Sound *sound)
{
    free(sound->samples);
    *sound = (Sound){0};
}
