#include <stdlib.h>
#include <string.h>

#include "acquire/import/import.h"
#include "acquire/import/sweep_file.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/external/wrong_rate.h"
#include "impulse/external/wrong_sweep.h"

/* Neighbouring rows often name one file. */
typedef struct {
    const char *path;
    SoundShape shape;
    double lowest_hz, highest_hz;
} Shapes;

static bool look_at(Shapes *shapes, const char *path, Error *error)
{
    SCOPED(sound_reader_free) SoundReader *reader = NULL;
    if (shapes->path && !strcmp(shapes->path, path))
        return true;
    if (!sound_reader_open(path, &reader, error))
        return false;
    const SoundShape shape = sound_reader_shape(reader);
    *shapes = (Shapes){path, shape, fmin(shapes->lowest_hz, shape.rate_hz),
                       fmax(shapes->highest_hz, shape.rate_hz)};
    return true;
}

/* The level is completed once the session's rate is known. */
static void note_shape(ImportedTake *take, const Shapes *shapes)
{
    take->level_dbfs = -gain_to_db(shapes->shape.rate_hz);
    take->lossy = take->lossy || shapes->shape.lossy;
}

static bool add_track(ImportedTake *take, Shapes *shapes, const char *path, size_t channel, Error *error)
{
    static const char *const columns[] = {"the column left", "the column right", "the column loopback"};
    if (!look_at(shapes, path, error))
        return false;
    const bool has_table = take->row->line;
    if (channel > shapes->shape.channels && take->row->channels[take->track_count])
        return REFUSE(error, "%s has no channel %zu, but only %zu; mend %s", path, channel,
                      shapes->shape.channels, has_table ? columns[take->track_count] : "{{option channels}}");
    if (channel > shapes->shape.channels)
        return REFUSE(
            error, "%s has one channel, but a take needs both ears; %s", path,
            has_table
                ? "name the right ear's file in the column right_file, and give a played file with {{option "
                  "sweep}}"
                : "give the right ear's file with {{option right-file}}, or with {ear} in {{option names}}");
    note_shape(take, shapes);
    take->tracks[take->track_count++] = (Track){path, channel - 1};
    return true;
}

static bool open_take(const TakeRow *row, Shapes *shapes, ImportedTake *take, Error *error)
{
    const char *right_file = row->files[1] ? row->files[1] : row->files[0];
    const bool one_file = !strcmp(right_file, row->files[0]);
    const size_t left = row->channels[0] ? row->channels[0] : 1;
    *take = (ImportedTake){row};
    if (!add_track(take, shapes, row->files[0], left, error) || !look_at(shapes, right_file, error))
        return false;
    if (!one_file && !row->channels[1] && shapes->shape.channels > 1)
        return REFUSE(error, "%s has %zu channels; say %s which is the ear", right_file,
                      shapes->shape.channels, row->line ? "in the column right" : "with {{option channels}}");
    const size_t right = row->channels[1] ? row->channels[1] : one_file ? left + 1 : 1;
    if (one_file && left == right)
        return REFUSE(error, "both ears are channel %zu of %s; give each its own", left, right_file);
    return add_track(take, shapes, right_file, right, error) &&
           (!row->channels[2] || add_track(take, shapes, row->files[0], row->channels[2], error));
}

/* It has the take's channels where it can. A single microphone serves both ears. */
static bool open_reference(const ImportedTake *take, Shapes *shapes, ImportedTake *reference, Error *error)
{
    const char *path = take->row->reference;
    if (!look_at(shapes, path, error))
        return false;
    const size_t channels = shapes->shape.channels;
    const bool alike = !strcmp(take->tracks[0].path, take->tracks[1].path) &&
                       max_size(take->tracks[0].channel, take->tracks[1].channel) < channels;
    *reference = (ImportedTake){take->row, true, 2, {{path, 0}, {path, channels > 1}}};
    note_shape(reference, shapes);
    for (size_t i = 0; alike && i < take->track_count && take->tracks[i].channel < channels; i++) {
        reference->tracks[i] = (Track){path, take->tracks[i].channel};
        reference->track_count = max_size(2, i + 1);
    }
    return true;
}

static bool read_sweep(Import *import, Error *error)
{
    const ImportedTake *first = import->takes;
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!import->sweep_path) {
        import->played = sweep_file_impulse(import->rate_hz);
        return true;
    }
    if (!sweep_file_read(import->sweep_path, import->rate_hz, &import->played, error) ||
        !tracks_open(first->tracks, 2, import->rate_hz, &tracks, error))
        return false;
    const Band band = import->played.sweep.band;
    if (!check_not_exchanged(&import->played, &tracks.audio, error))
        return FAIL_AT(error, "%s: %s with %s", first->row->place, first->tracks[0].path, import->sweep_path);
    return (band.low_hz <= 1000 && band.high_hz >= 3000) ||
           REFUSE(error,
                  "%s covers %.0f Hz to %.1f kHz, but an HRTF needs at least 1 to 3 kHz; play a wider sweep",
                  import->sweep_path, band.low_hz, band.high_hz / 1000);
}

/* The session keeps floats and whole hertz, and `process` must get the same responses from those. */
static void take_as_stored(SweepFile *played)
{
    const Band band = played->sweep.band;
    for (size_t i = 0; i < played->sound.frames; i++)
        played->sound.samples[i] = (float)played->sound.samples[i];
    played->sweep = sweep_examine(&played->sound, (Band){fmax(round(band.low_hz), 10), floor(band.high_hz)});
}

/* At twice the rate a response has twice the samples, each half as high. A recording keeps its height. */
static void settle_shapes(Import *import)
{
    bool warned = false;
    for (ImportedTake *take = import->takes; take < import->takes + import->count; take++) {
        take->level_dbfs = import->sweep_path ? 0 : take->level_dbfs + gain_to_db(import->rate_hz);
        if (take->lossy && !warned)
            WARN("%s has lossy coding, which adds noise, may cut off the highs, and hides bursts of noise "
                 "and clipping; "
                 "record WAV or FLAC if you can",
                 take->tracks[0].path);
        warned = warned || take->lossy;
    }
}

bool import_open(Import *import, Error *error)
{
    const size_t rows = import->table->count;
    Shapes shapes = {.lowest_hz = import->rate_hz > 0 ? import->rate_hz : INFINITY};
    import->count = import->table->rows[0].reference ? 2 * rows : rows;
    import->takes = NEW(ImportedTake, import->count);
    for (size_t i = 0; i < import->count; i++) {
        const TakeRow *row = &import->table->rows[i % rows];
        if (!(i < rows ? open_take(row, &shapes, &import->takes[i], error)
                       : open_reference(&import->takes[i - rows], &shapes, &import->takes[i], error)))
            return row->line ? FAIL_AT(error, "%s", row->place) : false;
    }
    import->rate_hz = shapes.lowest_hz;
    import->config->audio.rate_hz = (int)shapes.lowest_hz;
    if (shapes.highest_hz > shapes.lowest_hz)
        notice(NOTICE_INFO, "The files have several rates, and are all read at the lowest, %g Hz.",
               shapes.lowest_hz);
    settle_shapes(import);
    if (!read_sweep(import, error))
        return false;
    take_as_stored(&import->played);
    import->deconvolver = deconvolver_new(&import->played.sweep);
    return true;
}

bool import_check_rate(const Import *import, Error *error)
{
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!import->sweep_path || !tracks_open(import->takes->tracks, 2, 0, &tracks, &(Error){0}))
        return true;
    return check_rates_agree(&import->played, &tracks.audio, error) ||
           FAIL_AT(error, "%s with %s", import->takes->tracks[0].path, import->sweep_path);
}

void import_free(Import *import)
{
    for (size_t i = 0; i < import->count; i++) {
        sound_free(&import->takes[i].direct);
        sound_free(&import->takes[i].deconvolved.sound);
    }
    sweep_file_free(&import->played);
    deconvolver_free(&import->deconvolver);
    free(import->takes);
    free(import->sources);
    string_list_free(&import->warnings);
    *import = (Import){0};
}
