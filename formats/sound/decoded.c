#include "formats/sound/decoded.h"

#include <glib.h>
#include <glib/gstdio.h>
#include <math.h>
#include <mpg123.h>
#include <stdlib.h>
#include <string.h>

#include "core/host.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/sound/library.h"

/* No playlists, which would have FFmpeg open whatever they name. */
#define CONTAINERS                                                                                           \
    "aac,ac3,aiff,amr,ape,asf,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,mxf,ogg,tta,w64,wav,wv"
#define LOSSLESS "^(pcm_|alac|ape|flac|mlp|truehd|tta|wavpack|wmalossless)"
#define LONGEST_TAG_S 0.25 /* so much sound has more bytes than a tag behind a finished file */

enum { BARE_HEADER_BYTES = 44 };

typedef enum { LACKS_NOTHING, LACKS_CODEC, LACKS_LENGTH, LACKS_END } Lack;

static GMutex lock;
static GHashTable *known; /* a Decoded for each state of a file that was MP3 or needed a copy */

/* Without a header that states the length, libsndfile guesses it from the first frame, and reads no further.
 */
static bool mp3_is_as_long(const char *path, sf_count_t frames)
{
    mpg123_handle *mp3 = mpg123_new(NULL, NULL);
    const bool same = mp3 && !mpg123_param(mp3, MPG123_ADD_FLAGS, MPG123_QUIET, 0) &&
                      !mpg123_open(mp3, path) && !mpg123_scan(mp3) && mpg123_length(mp3) == frames;
    mpg123_delete(mp3);
    return same;
}

/* A recorder that lost its power leaves the header as it last wrote it: "RIFF : 36" in libsndfile's log. */
static bool wav_is_unfinished(const SoundFile *file, size_t bytes)
{
    char log[8192] = "";
    sf_command(file->handle, SFC_GET_LOG_INFO, log, sizeof log - 1);
    const char *line = strstr(log, "\nRIFF : ");
    const double bytes_per_s = sf_current_byterate(file->handle);
    const double stated = fmax(line ? strtod(line + strlen("\nRIFF : "), NULL) : INFINITY,
                               bytes_per_s * (double)file->info.frames / file->info.samplerate);
    return file->info.frames ? bytes_per_s > 0 && (double)bytes > stated + LONGEST_TAG_S * bytes_per_s
                             : bytes > BARE_HEADER_BYTES;
}

static Lack find_lack(const char *path, size_t bytes, bool *is_mp3)
{
    SCOPED(sound_file_close) SoundFile file = {0};
    if (!sound_file_open(&file, path, SFM_READ))
        return LACKS_CODEC;
    const int type = file.info.format & SF_FORMAT_TYPEMASK;
    *is_mp3 = type == SF_FORMAT_MPEG;
    if (*is_mp3)
        return mp3_is_as_long(path, file.info.frames) ? LACKS_NOTHING : LACKS_LENGTH;
    if (type == SF_FORMAT_WAV || type == SF_FORMAT_WAVEX || type == SF_FORMAT_RF64)
        return wav_is_unfinished(&file, bytes) ? LACKS_END : LACKS_NOTHING;
    return file.info.frames ? LACKS_NOTHING : LACKS_LENGTH;
}

/* The first group of the first match, or "". The caller frees it. */
static char *found_in(const char *log, const char *pattern)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(regex, log, 0, &match) ? g_match_info_fetch(match, 1) : g_strdup("");
}

static bool explain_failure(const char *path, const char *log, Error *error)
{
    g_autofree char *cause = found_in(log, "\\[(?:error|fatal)\\] (?:file:.*: )?([^\r\n]*)");
    if (interrupt_requested())
        return FAIL(error, "interrupted");
    if (strstr(log, "No space left on device"))
        return FAIL(error, "there is no room in %s to decode %s; free some, or name another folder in TMPDIR",
                    g_get_tmp_dir(), path);
    if (strstr(log, "matches no streams"))
        return REFUSE(error, "%s has no sound track; check that it is the right file", path);
    if (strstr(log, "moov atom not found"))
        return REFUSE(error, "%s is cut off, or its recorder never finished it; copy it again", path);
    return REFUSE(error, "cannot read %s as sound (%s); expected WAV, FLAC, MP3, M4A, a video or the like",
                  path, strstr(cause, "whitelist") ? "it is another kind of file" : cause);
}

/* "file:" keeps a name from being taken for an option or a URL. The tags are dropped, since a phone's tell
 * where it was. */
static GStrv ffmpeg_command(const char *path, Lack lack, const char *copy)
{
    g_autofree char *input = g_strconcat("file:", path, NULL);
    g_autofree char *output = g_strconcat("file:", copy, NULL);
    g_autofree char *longest_s = g_strdup_printf("%d", LIMIT_RECORDING_S + 1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    g_strv_builder_add_many(words, "ffmpeg", "-nostdin", "-nostats", "-hide_banner", "-v", "level+info",
                            "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, NULL);
    if (lack == LACKS_END)
        g_strv_builder_add_many(words, "-ignore_length", "1", NULL);
    g_strv_builder_add_many(words, "-i", input, "-map", "0:a:0", "-map_metadata", "-1", "-t", longest_s,
                            "-c:a", "pcm_f32le", "-bitexact", "-rf64", "auto", "-f", "wav", "-y", output,
                            NULL);
    return g_strv_builder_end(words);
}

static bool run_ffmpeg(const char *path, Lack lack, const char *copy, bool *lossy, Error *error)
{
    static const char *const lacks[] = {
        [LACKS_CODEC] = "it is not WAV, FLAC, Ogg or MP3",
        [LACKS_LENGTH] = "it does not state its length",
        [LACKS_END] = "its header was never finished",
    };
    g_auto(GStrv) command = ffmpeg_command(path, lack, copy);
    g_autofree char *log = NULL;
    int status;
    if (!g_spawn_sync(NULL, command, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL, NULL,
                      &log, &status, NULL))
        return REFUSE(error, "cannot read %s as sound without the program ffmpeg, since %s; install FFmpeg",
                      path, lacks[lack]);
    if (!g_spawn_check_wait_status(status, NULL) || strstr(log, "No space left on device"))
        return explain_failure(path, log, error);
    if (lack == LACKS_END)
        notice(NOTICE_INFO, "The header of %s was never finished, so it is read to its end.", path);
    g_autofree char *codec = found_in(log, "-> #0:0 \\((\\w+)");
    *lossy = !g_regex_match_simple(LOSSLESS, codec, 0, 0);
    return true;
}

static void remove_copy(void *entry)
{
    Decoded *decoded = entry;
    if (decoded->path)
        (void)g_remove(decoded->path);
    g_free((char *)decoded->path);
    g_free(decoded);
}

static void remove_copies(void)
{
    g_hash_table_destroy(known);
}

static bool make_copy(const char *path, Lack lack, Decoded *decoded, Error *error)
{
    g_autofree char *copy = NULL;
    g_autoptr(GError) failure = NULL;
    const int descriptor = g_file_open_tmp("hrtfrig-XXXXXX.wav", &copy, &failure);
    if (descriptor < 0)
        return FAIL(error, "cannot decode %s (%s); name another folder in TMPDIR", path, failure->message);
    g_close(descriptor, NULL);
    if (!run_ffmpeg(path, lack, copy, &decoded->lossy, error)) {
        (void)g_remove(copy);
        return false;
    }
    decoded->path = g_steal_pointer(&copy);
    return true;
}

static char *state_of(const char *path)
{
    GStatBuf status = {0};
    (void)g_stat(path, &status);
    return g_strdup_printf("%lld %lld %s", (long long)status.st_size, (long long)status.st_mtime, path);
}

static const Decoded *look_up(const char *path)
{
    g_autofree char *state = state_of(path);
    return known ? g_hash_table_lookup(known, state) : NULL;
}

static void remember(const char *path, const Decoded *decoded)
{
    if (!known) {
        known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, remove_copy);
        atexit(remove_copies);
    }
    g_hash_table_insert(known, state_of(path), g_memdup2(decoded, sizeof *decoded));
}

bool sound_decode(const char *path, Decoded *decoded, Error *error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&lock);
    const Decoded *earlier = look_up(path);
    size_t bytes;
    bool is_mp3 = false;
    *decoded = earlier ? *earlier : (Decoded){0};
    if (earlier)
        return true;
    if (!file_size(path, &bytes, error))
        return false;
    if (!bytes)
        return REFUSE(error, "cannot read %s as sound, since it is empty; copy it again", path);
    const Lack lack = find_lack(path, bytes, &is_mp3);
    if (lack != LACKS_NOTHING && !make_copy(path, lack, decoded, error))
        return false;
    if (decoded->path || is_mp3)
        remember(path, decoded);
    return true;
}

const char *sound_decoded_path(const char *path)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&lock);
    const Decoded *decoded = look_up(path);
    return decoded ? decoded->path : NULL;
}
