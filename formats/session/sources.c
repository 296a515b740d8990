#include "formats/session/sources.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/sound/decoded.h"
#include "formats/sound/tracks.h"

static char *path_of(const char *folder, const SourceFile *file)
{
    OWNED char *name = string_format(SOURCES_FOLDER "/%s", file->name);
    return path_join(folder, name);
}

typedef struct {
    const char *folder;
    const StringList *paths;
    const SessionSources *sources;
} Copying;

static bool copy_one(void *context, size_t index, Error *error)
{
    const Copying *copying = context;
    SourceFile *file = &copying->sources->files[index];
    OWNED char *path = path_of(copying->folder, file);
    const char *given = copying->paths->items[index], *decoded = sound_decoded_path(given);
    return file_stream(decoded ? decoded : given, path, &file->checksum, error);
}

/* Some disks do not tell capitals apart. */
static bool is_taken(const SessionSources *sources, const char *name)
{
    for (size_t i = 0; i < sources->count; i++)
        if (string_same(name, sources->files[i].name))
            return true;
    return false;
}

/* The journal holds only UTF-8. */
static char *free_name(const SessionSources *sources, size_t index, const char *path)
{
    SCOPED(json_release) json_t *text = json_from_text(path_name(path));
    char *name = string_format("%s%s", json_string_value(text),
                               sound_decoded_path(path) && !path_has_extension(path, ".wav") ? ".wav" : "");
    while (is_taken(sources, name))
        string_replace(&name, string_format("%zu-%s", index + 1, name));
    return name;
}

bool sources_copy_in(const char *folder, const StringList *paths, SessionSources *sources, Error *error)
{
    OWNED char *inside = path_join(folder, SOURCES_FOLDER);
    sources->files = NEW(SourceFile, paths->count);
    for (; sources->count < paths->count; sources->count++)
        sources->files[sources->count].name =
            free_name(sources, sources->count, paths->items[sources->count]);
    if (!folder_create(inside, error) ||
        !parallel_try("Copying", paths->count, copy_one, &(Copying){folder, paths, sources}, error))
        return false;
    for (const SourceFile *file = sources->files; file < sources->files + sources->count; file++) {
        OWNED char *path = path_of(folder, file);
        if (!file_sync(path, error))
            return false;
    }
    OWNED char *first = path_of(folder, sources->files);
    sync_folder_of(first);
    return true;
}

bool sources_find(const char *folder, const SessionSources *sources, size_t index, char **path, Error *error)
{
    if (index >= sources->count)
        return REFUSE(error,
                      "the journal names a source file that the session lacks; restore it from a copy");
    SourceFile *file = &sources->files[index];
    *path = path_of(folder, file);
    uint32_t checksum = file->checksum;
    if (!file->intact && !file_stream(*path, NULL, &checksum, error))
        return false;
    file->intact = checksum == file->checksum;
    return file->intact ||
           REFUSE(error, "%s has changed since it was imported; copy the original there again", *path);
}

Sound excerpt_read(const Excerpt *excerpt, const LongSound *audio)
{
    const size_t wrapped = excerpt->wrapped_frames;
    if (!wrapped)
        return long_sound_read(audio, (long)excerpt->first_frame, excerpt->frames);
    SCOPED(sound_free) Sound stored = long_sound_read(audio, (long)excerpt->first_frame, excerpt->frames);
    const Sound sound = sound_cut(&stored, -(long)wrapped, stored.frames);
    for (size_t channel = 0; channel < sound.channels; channel++)
        memcpy(sound_channel(&sound, channel), sound_channel(&stored, channel) + stored.frames - wrapped,
               wrapped * sizeof(double));
    return sound;
}

bool sources_read(const char *folder, const SessionSources *sources, const Excerpt *excerpt, double rate_hz,
                  Sound *recording, Error *error)
{
    OWNED char *left = NULL;
    OWNED char *right = NULL;
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!sources_find(folder, sources, excerpt->files[0], &left, error) ||
        !sources_find(folder, sources, excerpt->files[1], &right, error) ||
        !tracks_open((Track[]){{left, excerpt->channels[0], true}, {right, excerpt->channels[1], true}}, 2,
                     rate_hz, &tracks, error))
        return false;
    *recording = excerpt_read(excerpt, &tracks.audio);
    return tracks_ok(&tracks, error);
}

static const char *const clocks[] = {"auto", "shared", "separate"};

json_t *sources_to_json(const SessionSources *sources)
{
    json_t *json = json_object(), *files = json_add_array(json, "files");
    json_set_count(json, "sweep", sources->sweep);
    json_set_count(json, "poses", sources->poses);
    json_set_number(json, "log_offset_s", sources->log_offset_s);
    json_set_text(json, "clock", clocks[sources->clock]);
    json_object_set_new(json, "warnings", json_from_list(&sources->warnings));
    for (const SourceFile *file = sources->files; file < sources->files + sources->count; file++)
        json_array_append_new(
            files, json_pack("{s:s, s:I}", "name", file->name, "checksum", (json_int_t)file->checksum));
    return json;
}

static bool read_statements(const json_t *json, SessionSources *sources, Error *error)
{
    JsonReader reader = {json};
    sources->sweep = json_read_count(&reader, "sweep", 0, sources->count);
    sources->poses = json_read_count(&reader, "poses", 0, sources->count);
    for (size_t i = 0; i < COUNT_OF(clocks); i++)
        if (string_same(json_get_text(json, "clock"), clocks[i]))
            sources->clock = (ClockChoice)i;
    return json_read_ok(&reader, error);
}

/* It kept no take's own clock, but where all were restored, none is needed. A free head's log is its last
 * file. */
static void read_version_2(const json_t *json, SessionSources *sources)
{
    const char *common_delay = json_get_text(json, "common_delay");
    sources->clock = CLOCK_SEPARATE;
    if (!strstr(common_delay, "restored from"))
        sources->common_delay = string_copy(common_delay);
    sources->direction_doubt_deg = fmax(json_get_number(json, "direction_error_deg"), 0);
    sources->poses = sources->direction_doubt_deg > 0 ? sources->count : 0;
}

bool sources_from_json(const json_t *json, SessionSources *sources, Error *error)
{
    const json_t *files = json_object_get(json, "files");
    *sources = (SessionSources){json_array_size(files), NEW(SourceFile, json_array_size(files))};
    sources->log_offset_s = json_get_number(json, "log_offset_s");
    if (json_object_get(json, "common_delay"))
        read_version_2(json, sources);
    else if (!read_statements(json, sources, error))
        return false;
    const json_t *warnings = json_object_get(json, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (json_is_string(json_array_get(warnings, i)))
            string_list_add(&sources->warnings, "%s", json_string_value(json_array_get(warnings, i)));
    for (size_t i = 0; i < sources->count; i++) {
        JsonReader reader = {json_array_get(files, i)};
        sources->files[i].name = string_copy(path_name(json_get_text(reader.object, "name")));
        sources->files[i].checksum = (uint32_t)json_read_count(&reader, "checksum", 0, UINT32_MAX);
        if (!json_read_ok(&reader, error))
            return false;
    }
    return true;
}

void sources_free(SessionSources *sources)
{
    for (size_t i = 0; i < sources->count; i++)
        free(sources->files[i].name);
    free(sources->files);
    free(sources->common_delay);
    string_list_free(&sources->warnings);
    *sources = (SessionSources){0};
}
