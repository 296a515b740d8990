#include "formats/wav.h"

#include <glib.h>
#include <stdio.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/sound/library.h"
#include "formats/sound/reader.h"
#include "formats/subject_mark.h"

enum {
    BLOCK_FRAMES = 4096,
    TAG_PART_BYTES = 1000, /* libsndfile reads no tag over 2 kB */
};

bool wav_read(const char *path, Sound *sound, Error *error)
{
    SCOPED(sound_reader_free) SoundReader *reader = NULL;
    if (!sound_reader_open(path, &reader, error))
        return false;
    const SoundShape shape = sound_reader_shape(reader);
    if (shape.frames > LIMIT_SOUND_SAMPLES / shape.channels)
        return REFUSE(error, "%s has more than the limit of %d samples; cut it shorter", path,
                      LIMIT_SOUND_SAMPLES);
    *sound = sound_new(shape.channels, shape.frames, shape.rate_hz);
    if (sound_reader_read(reader, 0, NULL, sound, error))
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

/* Each tag joins two attributes, and is read back as the first. */
static const struct {
    int tag;
    const char *names[2];
} tags[] = {{SF_STR_TITLE, {"DatabaseName", "Title"}},
            {SF_STR_COPYRIGHT, {"License", ""}},
            {SF_STR_ARTIST, {"Organization", "AuthorContact"}},
            {SF_STR_COMMENT, {"References", "Origin"}}};

void wav_read_credits(const char *path, Attributes *credits)
{
    SCOPED(sound_file_close) SoundFile file = {0};
    if (!sound_file_open(&file, path, SFM_READ))
        return;
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        const char *text = sf_get_string(file.handle, tags[i].tag);
        if (text)
            attributes_set(credits, tags[i].names[0], "%s", text);
    }
    const char *software = sf_get_string(file.handle, SF_STR_SOFTWARE);
    char mark[9] = "";
    if (software && g_str_has_prefix(software, "hrtfrig"))
        attributes_set(credits, "ApplicationName", "hrtfrig");
    if (software && sscanf(software, "hrtfrig %8[0-9a-f]", mark) == 1)
        attributes_set(credits, MARK_ATTRIBUTE, "%s", mark);
}

static void write_tags(SNDFILE *handle, const Attributes *credits)
{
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
    const char *mark = attributes_get(credits, MARK_ATTRIBUTE);
    OWNED char *software = string_format("hrtfrig %s", mark ? mark : "");
    sf_set_string(handle, SF_STR_SOFTWARE, software);
}

/* Errors name `path`, for which `draft_path` stands. */
static bool write_draft(const char *draft_path, const char *path, const Sound *parts, size_t count,
                        int encoding, const Attributes *credits, Error *error)
{
    SCOPED(sound_file_close) SoundFile file = {0};
    file.info = (SF_INFO){.samplerate = (int)lround(parts->rate_hz),
                          .channels = (int)parts->channels,
                          .format = SF_FORMAT_WAV | encoding};
    if (!sound_file_open(&file, draft_path, SFM_WRITE))
        return cannot_write(path, file.failure, error);
    sf_command(file.handle, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it would hold the time of day */
    if (credits)
        write_tags(file.handle, credits);
    for (size_t i = 0; i < count; i++)
        if (!write_samples(file.handle, &parts[i]))
            return cannot_write(path, sf_strerror(file.handle), error);
    return sound_file_close(&file) || cannot_write(path, "it did not close", error);
}

static bool write_parts(const char *path, const Sound *parts, size_t count, int encoding,
                        const Attributes *credits, Error *error)
{
    SCOPED(atomic_file_free) AtomicFile target = {0};
    return atomic_file_begin(&target, path, error) &&
           write_draft(target.draft_path, path, parts, count, encoding, credits, error) &&
           atomic_file_commit(&target, error);
}

bool wav_write_unsynced(const char *path, const Sound *sound, Error *error)
{
    if (!write_draft(path, path, sound, 1, SF_FORMAT_FLOAT, NULL, error))
        return false;
    FILE *stream = fopen(path, "rb");
    if (stream) {
        disk_start_writing(stream);
        fclose(stream);
    }
    return true;
}

bool wav_write_credited(const char *path, const Sound *sound, const Attributes *credits, Error *error)
{
    return write_parts(path, sound, 1, SF_FORMAT_FLOAT, credits, error);
}

bool wav_write_playable(const char *path, const Sound *parts, size_t count, Error *error)
{
    return write_parts(path, parts, count, SF_FORMAT_PCM_16, NULL, error);
}

bool wav_write(const char *path, const Sound *sound, Error *error)
{
    return wav_write_credited(path, sound, NULL, error);
}
