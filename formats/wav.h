/* Sound files, through libsndfile. Any thread may call these. */
#pragma once

#include "core/attributes.h"
#include "core/error.h"
#include "core/sound.h"

/* Reads any format that sound/reader.h does. Refuses a file that is empty, past the limits or holds a NaN. */
bool wav_read(const char *path, Sound *sound, Error *error);

/* Writes 32-bit float WAV atomically. The same sound always gives the same bytes. */
bool wav_write(const char *path, const Sound *sound, Error *error);

/* For one of many in a draft folder: not atomically, and on the disk only after file_sync(). */
bool wav_write_unsynced(const char *path, const Sound *sound, Error *error);

/* As wav_write(), for a result, which may be made again. Its tags say so, and hold the title, licence,
 * credits and subject's mark among a SOFA file's attributes. */
bool wav_write_credited(const char *path, const Sound *sound, const Attributes *credits, Error *error);

/* Adds those tags to `credits`, as far as the file has them. */
void wav_read_credits(const char *path, Attributes *credits);

/* Writes the parts one after another in 16 bits, which every phone and player takes. */
bool wav_write_playable(const char *path, const Sound *parts, size_t count, Error *error);
