#include "formats/wav.h"

#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"

enum {
    BLOCK_FRAMES = 4096,
    TAG_PART_BYTES = 1000, /* libsndfile reads no tag over 2 kB */
};

/* libsndfile keeps the reason why a file did not open in globals. */
static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;

typedef struct {
    SNDFILE *handle;
    SF_INFO info;
    char failure[256];
} SoundFile;

static bool sound_file_open(SoundFile *file, const char *path, int mode)
{
    pthread_mutex_lock(&opening);
    file->handle =
        sf_open(strcmp(path, "-") != 0 ? path : "./-", mode, &file->info); /* "-" is a pipe to it */
    if (!file->handle)
        snprintf(file->failure, sizeof file->failure, "%s", sf_strerror(NULL));
    pthread_mutex_unlock(&opening);
    return file->handle;
}

static bool sound_file_close(SoundFile *file)
{
    const bool closed = !file->handle || !sf_close(file->handle);
    file->handle = NULL;
    return closed;
}

static bool check_size(const SF_INFO *info, const char *path, Error *error)
{
    if (info->frames <= 0 || info->channels <= 0)
        return REFUSE(error, "%s holds no sound; check that it is the right file", path);
    if (info->channels > LIMIT_CHANNELS)
        return REFUSE(error, "%s has %d channels, over the limit of %d; keep only those needed", path,
                      info->channels, LIMIT_CHANNELS);
    if (info->frames > LIMIT_SOUND_SAMPLES / info->channels)
        return REFUSE(error, "%s has more than the limit of %d samples; cut it shorter", path,
                      LIMIT_SOUND_SAMPLES);
    if (info->samplerate < LIMIT_RATE_MIN_HZ || info->samplerate > LIMIT_RATE_MAX_HZ)
        return REFUSE(error, "%s has a rate of %d Hz, outside the limits of %d to %d Hz; resample it", path,
                      info->samplerate, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ);
    return true;
}

static bool read_samples(SNDFILE *handle, const char *path, Sound *sound, Error *error)
{
    OWNED double *block = NEW(double, BLOCK_FRAMES * sound->channels);
    for (size_t start = 0; start < sound->frames; start += BLOCK_FRAMES) {
        const size_t frames = min_size(BLOCK_FRAMES, sound->frames - start);
        if (sf_readf_double(handle, block, (sf_count_t)frames) != (sf_count_t)frames)
            return REFUSE(error, "%s is cut off or damaged after %.1f s; copy it again", path,
                          (double)start / sound->rate_hz);
        if (!isfinite(energy(block, frames * sound->channels)))
            return REFUSE(error, "%s holds a NaN or an infinity near %.1f s; save it again", path,
                          (double)start / sound->rate_hz);
        for (size_t channel = 0; channel < sound->channels; channel++)
            for (size_t i = 0; i < frames; i++)
                sound_channel(sound, channel)[start + i] = block[i * sound->channels + channel];
    }
    return true;
}

bool wav_read(const char *path, Sound *sound, Error *error)
{
    size_t size;
    SCOPED(sound_file_close) SoundFile file = {0};
    if (!file_size(path, &size, error))
        return false;
    if (!sound_file_open(&file, path, SFM_READ))
        return REFUSE(error, "cannot read %s as sound (%s); expected WAV, FLAC or the like", path,
                      file.failure);
    if (!check_size(&file.info, path, error))
        return false;
    *sound = sound_new((size_t)file.info.channels, (size_t)file.info.frames, file.info.samplerate);
    if (read_samples(file.handle, path, sound, error))
        return true;
    sound_free(sound);
    return false;
}

static bool write_samples(SNDFILE *handle, const Sound *sound)
{
    OWNED float *block = NEW(float, min_size(BLOCK_FRAMES, sound->frames) * sound->channels);
    for (size_t start = 0; start < sound->frames; start += BLOCK_FRAMES) {
        const size_t frames = min_size(BLOCK_FRAMES, sound->frames - start);
        for (size_t channel = 0; channel < sound->channels; channel++)
            for (size_t i = 0; i < frames; i++)
                block[i * sound->channels + channel] = (float)sound_channel(sound, channel)[start + i];
        if (sf_writef_float(handle, block, (sf_count_t)frames) != (sf_count_t)frames)
            return false;
    }
    return true;
}

static bool cannot_write(const char *path, const char *cause, Error *error)
{
    return FAIL(error, "cannot write %s (%s); if the disk is full, free some space", path, cause);
}

static void write_tags(SNDFILE *handle, const Attributes *credits)
{
    static const struct {
        int tag;
        const char *names[2];
    } tags[] = {{SF_STR_TITLE, {"DatabaseName", "Title"}},
                {SF_STR_COPYRIGHT, {"License", ""}},
                {SF_STR_ARTIST, {"Organization", "AuthorContact"}},
                {SF_STR_COMMENT, {"References", "Origin"}}};
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        OWNED char *text = NULL;
        for (size_t j = 0; j < COUNT_OF(tags[i].names); j++) {
            const char *value = attributes_get(credits, tags[i].names[j]);
            if (value && *value)
                string_append(&text, "%s%.*s", text ? "; " : "", TAG_PART_BYTES, value);
        }
        if (text)
            sf_set_string(handle, tags[i].tag, text);
    }
}

bool wav_write_credited(const char *path, const Sound *sound, const Attributes *credits, Error *error)
{
    SCOPED(atomic_file_free) AtomicFile target = {0};
    SCOPED(sound_file_close) SoundFile file = {0};
    file.info = (SF_INFO){.samplerate = (int)lround(sound->rate_hz),
                          .channels = (int)sound->channels,
                          .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    if (!atomic_file_begin(&target, path, error))
        return false;
    if (!sound_file_open(&file, target.draft_path, SFM_WRITE))
        return cannot_write(path, file.failure, error);
    sf_command(file.handle, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it would hold the time of day */
    write_tags(file.handle, credits);
    if (!write_samples(file.handle, sound))
        return cannot_write(path, sf_strerror(file.handle), error);
    if (!sound_file_close(&file))
        return cannot_write(path, "it did not close", error);
    return atomic_file_commit(&target, error);
}

bool wav_write(const char *path, const Sound *sound, Error *error)
{
    return wav_write_credited(path, sound, &(Attributes){0}, error);
}
