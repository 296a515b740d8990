/* Reads any part of a sound file, in any format that libsndfile or FFmpeg knows. One thread uses a reader at
 * a time. */
#pragma once

#include "core/error.h"
#include "core/sound.h"

typedef struct SoundReader SoundReader;

typedef struct {
    size_t channels, frames;
    double rate_hz;
    bool lossy; /* such as MP3 */
} SoundShape;

/* Refuses a file that is empty or past the limits, and warns of one that is cut off. Free the reader even
 * after a failure. */
bool sound_reader_open(const char *path, SoundReader **reader, Error *error);

/* The same for a session's own file, which must read alike on every machine, and so never goes to FFmpeg. */
bool sound_reader_open_stored(const char *path, SoundReader **reader, Error *error);
void sound_reader_free(SoundReader **reader);

bool sound_is_named(const char *path); /* as a sound or a video */

SoundShape sound_reader_shape(const SoundReader *reader);

/* Fills `span` from frame `first` on, and leaves what lies outside the file. `channels` has a channel of the
 * file for each of the span's; NULL takes them in order. Refuses a NaN. */
bool sound_reader_read(SoundReader *reader, long first, const size_t *channels, const Sound *span,
                       Error *error);
