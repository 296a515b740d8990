#include "formats/session/sources.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "formats/file.h"
#include "formats/json.h"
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
    return file_stream(copying->paths->items[index], path, &file->checksum, error);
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
    char *name = string_format("%s", json_string_value(text));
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

static bool check_intact(const char *path, SourceFile *file, Error *error)
{
    uint32_t checksum = file->checksum;
    if (!file->intact && !file_stream(path, NULL, &checksum, error))
        return false;
    file->intact = checksum == file->checksum;
    return file->intact ||
           REFUSE(error, "%s has changed since it was imported; copy the original there again", path);
}

bool sources_read(const char *folder, const SessionSources *sources, const Excerpt *excerpt, double rate_hz,
                  Sound *recording, Error *error)
{
    if (excerpt->files[0] >= sources->count || excerpt->files[1] >= sources->count)
        return REFUSE(error,
                      "the journal names a source file that the session lacks; restore it from a copy");
    SourceFile *files[] = {&sources->files[excerpt->files[0]], &sources->files[excerpt->files[1]]};
    OWNED char *left = path_of(folder, files[0]);
    OWNED char *right = path_of(folder, files[1]);
    const Track list[] = {{left, excerpt->channels[0]}, {right, excerpt->channels[1]}};
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!check_intact(left, files[0], error) || !check_intact(right, files[1], error) ||
        !tracks_open(list, 2, rate_hz, &tracks, error))
        return false;
    *recording = long_sound_read(&tracks.audio, (long)excerpt->first_frame, excerpt->frames);
    return tracks_ok(&tracks, error);
}

json_t *sources_to_json(const SessionSources *sources)
{
    json_t *json = json_object(), *files = json_add_array(json, "files");
    json_set_text(json, "common_delay", sources->common_delay);
    if (sources->direction_doubt_deg > 0)
        json_set_number(json, "direction_error_deg", sources->direction_doubt_deg);
    json_object_set_new(json, "warnings", json_from_list(&sources->warnings));
    for (const SourceFile *file = sources->files; file < sources->files + sources->count; file++)
        json_array_append_new(
            files, json_pack("{s:s, s:I}", "name", file->name, "checksum", (json_int_t)file->checksum));
    return json;
}

bool sources_from_json(const json_t *json, SessionSources *sources, Error *error)
{
    const json_t *files = json_object_get(json, "files");
    *sources = (SessionSources){json_array_size(files), NEW(SourceFile, json_array_size(files)),
                                                            string_copy(json_get_text(json, "common_delay"))};
    sources->direction_doubt_deg = fmax(json_get_number(json, "direction_error_deg"), 0);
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
