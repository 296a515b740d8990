#include "formats/sound/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/sound/decoded.h"
#include "formats/sound/library.h"

enum { BLOCK_FRAMES = 4096 };

struct SoundReader {
    SoundFile file;
    char *path;
    Decoded decoded;
    SoundShape shape;
    size_t position;
    double *block;
};

static bool rewind_file(SoundReader *reader, Error *error)
{
    sound_file_close(&reader->file);
    reader->file.info = (SF_INFO){0};
    reader->position = 0;
    const char *path = reader->decoded.path ? reader->decoded.path : reader->path;
    return sound_file_open(&reader->file, path, SFM_READ) ||
           REFUSE(error, "cannot read %s as sound (%s); copy it again", reader->path, reader->file.failure);
}

static size_t read_block(SoundReader *reader, size_t frames)
{
    const sf_count_t got =
        sf_readf_double(reader->file.handle, reader->block, (sf_count_t)min_size(frames, BLOCK_FRAMES));
    reader->position += got > 0 ? (size_t)got : 0;
    return got > 0 ? (size_t)got : 0;
}

/* libsndfile reads what there is of such a file, and tells only its log: "data : 4000 (should be 1000)". */
static void warn_if_cut(const SoundReader *reader)
{
    static const char *const chunks[] = {"\ndata : ", " SSND : ", "  Data size : ", "  Data Size   : "};
    char log[8192] = "";
    sf_command(reader->file.handle, SFC_GET_LOG_INFO, log, sizeof log - 1);
    for (size_t i = 0; i < COUNT_OF(chunks); i++) {
        const char *line = strstr(log, chunks[i]);
        char *rest = NULL;
        const double promised = line ? strtod(line + strlen(chunks[i]), &rest) : 0;
        if (!rest || strncmp(rest, " (should be ", 12) != 0)
            continue;
        /* A program that writes to a pipe puts about the highest signed or unsigned number there. */
        const bool unstated = fabs(promised - 0x1p31) < 0x1p25 || fabs(promised - 0x1p32) < 0x1p17;
        const double held = strtod(rest + 12, NULL),
                     held_s = (double)reader->shape.frames / reader->shape.rate_hz;
        if (!unstated && held > 0 && promised > held + 2)
            WARN("%s is cut off: it holds %.2f s of the %.2f s that its header states; copy it again if you "
                 "can",
                 reader->path, held_s, held_s * promised / held);
    }
}

static bool is_lossy(int format)
{
    const int coding = format & SF_FORMAT_SUBMASK;
    return coding == SF_FORMAT_VORBIS || coding == SF_FORMAT_OPUS ||
           (format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG;
}

static bool check_format(const SF_INFO *info, const char *path, Error *error)
{
    if (info->channels > LIMIT_CHANNELS)
        return REFUSE(error, "%s has %d channels, over the limit of %d; keep only those needed", path,
                      info->channels, LIMIT_CHANNELS);
    if (info->samplerate < LIMIT_RATE_MIN_HZ || info->samplerate > LIMIT_RATE_MAX_HZ)
        return REFUSE(error, "%s has a rate of %d Hz, outside the limits of %d to %d Hz; resample it", path,
                      info->samplerate, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ);
    return true;
}

/* Each take of a long recording opens it again, so the last count is kept. */
static size_t count_frames(SoundReader *reader, size_t bytes)
{
    static _Thread_local struct {
        char path[4096];
        size_t bytes, frames;
    } last;
    if (last.bytes != bytes || strcmp(last.path, reader->path) != 0) {
        while (read_block(reader, BLOCK_FRAMES))
            ;
        snprintf(last.path, sizeof last.path, "%s", reader->path);
        last.bytes = bytes;
        last.frames = reader->position;
    }
    return last.frames;
}

static bool open_reader(const char *path, Decoded decoded, SoundReader **reader, Error *error)
{
    size_t size;
    SoundReader *opened = *reader = NEW(SoundReader, 1);
    const SF_INFO *info = &opened->file.info;
    opened->path = string_copy(path);
    opened->decoded = decoded;
    if (!file_size(path, &size, error) || !rewind_file(opened, error) || !check_format(info, path, error))
        return false;
    opened->block = NEW(double, (size_t)info->channels * BLOCK_FRAMES);
    /* An encoder that writes to a pipe leaves the length out. */
    const size_t frames = info->frames == SF_COUNT_MAX ? count_frames(opened, size)
                                                       : (size_t)(info->frames > 0 ? info->frames : 0);
    opened->shape = (SoundShape){(size_t)info->channels, frames, info->samplerate,
                                 decoded.lossy || is_lossy(info->format)};
    if (!opened->shape.frames || !opened->shape.channels)
        return REFUSE(error, "%s holds no sound; check that it is the right file", path);
    if ((double)opened->shape.frames > LIMIT_RECORDING_S * opened->shape.rate_hz)
        return REFUSE(error, "%s is longer than the limit of %d hours; cut it into parts", path,
                      LIMIT_RECORDING_S / 3600);
    warn_if_cut(opened);
    return true;
}

bool sound_reader_open(const char *path, SoundReader **reader, Error *error)
{
    Decoded decoded;
    *reader = NULL;
    return sound_decode(path, &decoded, error) && open_reader(path, decoded, reader, error);
}

bool sound_reader_open_stored(const char *path, SoundReader **reader, Error *error)
{
    return open_reader(path, (Decoded){0}, reader, error);
}

void sound_reader_free(SoundReader **reader)
{
    if (!*reader)
        return;
    sound_file_close(&(*reader)->file);
    free((*reader)->path);
    free((*reader)->block);
    free(*reader);
    *reader = NULL;
}

bool sound_is_named(const char *path)
{
    static const char *const extensions[] = {".wav",  ".flac", ".mp3",  ".m4a", ".aac", ".ogg",
                                             ".opus", ".aif",  ".aiff", ".caf", ".w64", ".wma",
                                             ".mp4",  ".mov",  ".3gp",  ".mkv", ".webm"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (path_has_extension(path, extensions[i]))
            return true;
    return false;
}

SoundShape sound_reader_shape(const SoundReader *reader)
{
    return reader->shape;
}

static bool refuse_damage(const SoundReader *reader, Error *error)
{
    return REFUSE(error, "%s is cut off or damaged after %.1f s; copy it again", reader->path,
                  (double)reader->position / reader->shape.rate_hz);
}

static bool go_to(SoundReader *reader, size_t frame, Error *error)
{
    if (reader->position == frame ||
        sf_seek(reader->file.handle, (sf_count_t)frame, SEEK_SET) == (sf_count_t)frame)
        reader->position = frame;
    else if (!rewind_file(reader, error)) /* some formats can only be read from their start */
        return false;
    while (reader->position < frame)
        if (!read_block(reader, frame - reader->position))
            return refuse_damage(reader, error);
    return true;
}

bool sound_reader_read(SoundReader *reader, long first, const size_t *channels, const Sound *span,
                       Error *error)
{
    const size_t width = reader->shape.channels, start = first < 0 ? 0 : (size_t)first;
    const size_t end = (size_t)clamp((double)first + (double)span->frames, 0, (double)reader->shape.frames);
    if (start < end && !go_to(reader, start, error))
        return false;
    for (size_t at = start; at < end; at = reader->position) {
        const size_t frames = read_block(reader, end - at);
        if (!frames)
            return refuse_damage(reader, error);
        if (!isfinite(energy(reader->block, frames * width)))
            return REFUSE(error, "%s holds a NaN or an infinity near %.1f s; save it again", reader->path,
                          (double)at / reader->shape.rate_hz);
        for (size_t channel = 0; channel < span->channels; channel++) {
            const double *from = reader->block + (channels ? channels[channel] : channel);
            double *to = sound_channel(span, channel) + ((long)at - first);
            for (size_t i = 0; i < frames; i++)
                to[i] = from[i * width];
        }
    }
    return true;
}
