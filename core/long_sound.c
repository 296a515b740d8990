#include "core/long_sound.h"

static Sound read_sound(void *sound, long first, size_t frames)
{
    return sound_cut(sound, first, frames);
}

LongSound long_sound_of(Sound *sound)
{
    return (LongSound){sound->channels, sound->frames, sound->rate_hz, read_sound, sound};
}
