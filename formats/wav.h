/* Sound files, through libsndfile. Any thread may call these. */
#pragma once

#include "core/error.h"
#include "core/sound.h"

/* Reads any format that libsndfile knows. Refuses a file that is empty, past the limits or holds a NaN. */
bool wav_read(const char *path, Sound *sound, Error *error);

/* Writes 32-bit float WAV atomically. The same sound always gives the same bytes. */
bool wav_write(const char *path, const Sound *sound, Error *error);
