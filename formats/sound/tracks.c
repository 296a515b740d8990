#include "formats/sound/tracks.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/resample.h"

#define RINGING_S 0.02 /* of the resampler, with room to spare */

static long common_divisor(long a, long b)
{
    return b ? common_divisor(b, a % b) : a;
}

/* The resampler starts at an instant at which both rates have a frame. */
static bool read_at_rate(SoundReader *reader, long first, const size_t *channels, const Sound *span,
                         Error *error)
{
    const double own_hz = sound_reader_shape(reader).rate_hz;
    if (own_hz == span->rate_hz)
        return sound_reader_read(reader, first, channels, span, error);
    const long divisor = common_divisor(lround(own_hz), lround(span->rate_hz)),
               margin = (long)(RINGING_S * span->rate_hz);
    const long step = lround(span->rate_hz) / divisor,
               steps = (long)floor((double)(first - margin) / (double)step);
    const size_t skipped = (size_t)(first - steps * step), frames = skipped + span->frames + (size_t)margin;
    SCOPED(sound_free)
    Sound own = sound_new(span->channels, (size_t)((double)frames * own_hz / span->rate_hz), own_hz);
    SCOPED(sound_free) Sound wide = sound_new(span->channels, frames, span->rate_hz);
    if (!sound_reader_read(reader, steps * (lround(own_hz) / divisor), channels, &own, error) ||
        !sound_resample(&own, &wide, error))
        return false;
    for (size_t channel = 0; channel < span->channels; channel++)
        memcpy(sound_channel(span, channel), sound_channel(&wide, channel) + skipped,
               span->frames * sizeof(double));
    return true;
}

static Sound read_tracks(void *context, long first, size_t frames)
{
    Tracks *tracks = context;
    const Sound span = sound_new(tracks->audio.channels, frames, tracks->audio.rate_hz);
    for (size_t i = 0, channel = 0; i < tracks->file_count && !tracks->failure.kind; i++) {
        const Sound part = {tracks->files[i].count, frames, span.rate_hz, sound_channel(&span, channel)};
        read_at_rate(tracks->files[i].reader, first, tracks->whole ? NULL : tracks->files[i].channels, &part,
                     &tracks->failure);
        channel += part.channels;
    }
    return span;
}

static bool add_file(Tracks *tracks, const Track *track, Error *error)
{
    SoundReader **reader = &tracks->files[tracks->file_count++].reader;
    if (!(track->stored ? sound_reader_open_stored : sound_reader_open)(track->path, reader, error))
        return false;
    const SoundShape shape = sound_reader_shape(*reader);
    LongSound *audio = &tracks->audio;
    audio->rate_hz = audio->rate_hz > 0 ? audio->rate_hz : shape.rate_hz;
    const size_t frames = (size_t)ceil((double)shape.frames * audio->rate_hz / shape.rate_hz);
    audio->frames = audio->frames ? min_size(audio->frames, frames) : frames;
    return true;
}

bool tracks_open(const Track *list, size_t count, double rate_hz, Tracks *tracks, Error *error)
{
    *tracks = (Tracks){{count, 0, rate_hz, read_tracks, tracks}};
    for (size_t i = 0; i < count; i++) {
        if ((!i || strcmp(list[i].path, list[i - 1].path) != 0) && !add_file(tracks, &list[i], error))
            return false;
        const size_t last = tracks->file_count - 1,
                     channels = sound_reader_shape(tracks->files[last].reader).channels;
        if (list[i].channel >= channels)
            return REFUSE(error, "%s has no channel %zu, but only %zu", list[i].path, list[i].channel + 1,
                          channels);
        tracks->files[last].channels[tracks->files[last].count++] = list[i].channel;
    }
    return true;
}

bool tracks_open_file(const char *path, double rate_hz, Tracks *tracks, Error *error)
{
    *tracks = (Tracks){{0, 0, rate_hz, read_tracks, tracks}, .whole = true};
    if (!add_file(tracks, &(Track){path}, error))
        return false;
    tracks->audio.channels = tracks->files[0].count = sound_reader_shape(tracks->files[0].reader).channels;
    return true;
}

bool tracks_ok(const Tracks *tracks, Error *error)
{
    if (tracks->failure.kind)
        *error = tracks->failure;
    return !tracks->failure.kind;
}

void tracks_free(Tracks *tracks)
{
    for (size_t i = 0; i < tracks->file_count; i++)
        sound_reader_free(&tracks->files[i].reader);
    tracks->file_count = 0;
}
