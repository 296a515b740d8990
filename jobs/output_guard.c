#include "jobs/output_guard.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "export/sink.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "formats/sound/library.h"
#include "formats/subject_mark.h"
#include "formats/text/ini.h"

#define OTHER_NAME "; choose another name"
#define OR_DELETE OTHER_NAME ", or delete that file first"

/* A folder is known by one of its files, and keeps these names whether they are there yet or not. */
static const struct {
    const char *owner, *known_by, *names[16];
} keepers[] = {
    {"session",
     "journal",
     {"journal", "takes", "sources", "sweep.wav", "sweep-?.wav", "sweep-??.wav", "calibration",
      "output-grid.csv", "measured.sofa", "hrtf.sofa", "report.html", "results.json", "results-*",
      "headphones-2*"}},
    {"database", "database.json", {"database.json", "index.html", "subjects.csv"}},
    {"calibration", "reference.json", {"reference.json", "reference-*"}},
    {"calibration", "level.json", {"level.json"}},
    {"calibration", "turntable.txt", {"turntable.txt"}},
    {"calibration", "headphones.sofa", {"headphones.sofa", "filter.wav", "takes"}},
};

/* Some disks do not tell capitals apart. */
static const char *keeper_of(const char *folder, const char *name)
{
    OWNED char *lower = g_ascii_strdown(name, -1);
    for (size_t i = 0; i < COUNT_OF(keepers); i++)
        for (size_t j = 0; j < COUNT_OF(keepers[i].names) && keepers[i].names[j]; j++) {
            OWNED char *sign = path_join(folder, keepers[i].known_by);
            if (g_pattern_match_simple(keepers[i].names[j], lower) &&
                g_file_test(sign, G_FILE_TEST_IS_REGULAR))
                return keepers[i].owner;
        }
    return NULL;
}

static bool check_folders_above(const char *path, const char *absolute, Error *error)
{
    for (OWNED char *place = g_strdup(absolute); place && *path_name(place);
         string_replace(&place, path_folder(place))) {
        OWNED char *folder = path_folder(place);
        const char *owner = keeper_of(folder, path_name(place));
        if (owner)
            return REFUSE(error, "the output %s would be one of the own files of the %s %s" OTHER_NAME, path,
                          owner, folder);
    }
    return true;
}

/* Links may lead into such a folder, and a part of it may be a link to another disk. */
static bool check_place(const char *path, Error *error)
{
    OWNED char *as_written = g_canonicalize_filename(path, NULL);
    OWNED char *folder = path_folder(path);
    OWNED char *real_folder = path_real(folder);
    OWNED char *in_real_folder = real_folder ? path_join(real_folder, path_name(path)) : NULL;
    OWNED char *real = path_real(path);
    return check_folders_above(path, as_written, error) && check_folders_above(path, in_real_folder, error) &&
           check_folders_above(path, real, error);
}

bool path_is_config(const char *path)
{
    return path_has_extension(path, ".ini") || path_has_extension(path, ".cfg") ||
           path_has_extension(path, ".conf");
}

static bool read_quietly(const char *config, Ini *ini)
{
    notice_mute(true);
    const bool read = ini_read(config, ini, &(Error){0});
    notice_mute(false);
    return read;
}

/* Its grids and its prior are left out, since `plan`, `grid` and `prior` are there to make them again. */
static bool check_config(const char *config, const char *path, Error *error)
{
    SCOPED(ini_free) Ini ini = {0};
    OWNED char *folder = path_folder(config);
    if (!path_is_config(config) || !read_quietly(config, &ini))
        return true;
    if (path_is_same_file(config, path))
        return REFUSE(error, "the output %s would replace a config" OTHER_NAME, path);
    for (const IniEntry *entry = ini.entries; entry < ini.entries + ini.count; entry++) {
        if (!entry->key || (strcmp(entry->key, "table") != 0 && !g_str_has_suffix(entry->key, "_correction")))
            continue;
        OWNED char *named = path_typed(folder, entry->value);
        if (path_is_same_file(named, path))
            return REFUSE(error, "the output %s would replace the `%s` of %s" OTHER_NAME, path, entry->key,
                          config);
    }
    return true;
}

static bool check_configs_in(const char *folder, const char *path, Error *error)
{
    SCOPED(string_list_free) StringList names = {0};
    folder_list(folder, &names, &(Error){0});
    for (size_t i = 0; i < names.count; i++) {
        OWNED char *config = path_join(folder, names.items[i]);
        if (!check_config(config, path, error))
            return false;
    }
    return true;
}

static bool check_input(const char *input, const char *path, Error *error)
{
    OWNED char *file = sofa_input_path(input);
    if (path_is_same_file(file, path))
        return REFUSE(error, "the output %s would replace an input" OTHER_NAME, path);
    return check_config(input, path, error);
}

static bool check_inputs(const Request *request, const char *path, Error *error)
{
    for (size_t i = 0; i < request->operands.count; i++)
        if (!check_input(request->operands.items[i], path, error))
            return false;
    for (size_t i = 0; i < request->names.count; i++)
        if (strcmp(request->names.items[i], "output") != 0 &&
            !check_input(request->values.items[i], path, error))
            return false;
    return true;
}

static bool check_name(const Request *request, const char *path, Error *error)
{
    OWNED char *folder = path_folder(path);
    if (!path_exists(path))
        return check_place(path, error);
    return check_inputs(request, path, error) && check_place(path, error) &&
           check_configs_in(folder, path, error) &&
           (!strcmp(folder, ".") || check_configs_in(".", path, error));
}

static bool is_ours(const char *path)
{
    SCOPED(attributes_free) Attributes marks = subject_marks_read(path);
    return !g_strcmp0(attributes_get(&marks, "ApplicationName"), "hrtfrig");
}

static bool is_others_sound(const char *path)
{
    SCOPED(sound_file_close) SoundFile file = {0};
    return sound_file_open(&file, path, SFM_READ) && !is_ours(path);
}

/* What a file is, where no command that writes this format has made it; or NULL. */
static const char *others_content(const char *path, const char *extension)
{
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, false, NULL) : NULL;
    if (!file || !g_mapped_file_get_length(file))
        return NULL;
    OWNED char *start =
        g_strndup(g_mapped_file_get_contents(file), MIN(g_mapped_file_get_length(file), 4096));
    if (g_str_has_prefix(start, "HRTFPRIO"))
        return strcmp(extension, ".prior") ? "a prior" : NULL;
    if (g_str_has_prefix(start, "\x89HDF"))
        return is_ours(path) ? NULL : "a SOFA file from another program";
    if (path_has_extension(path, ".csv") && strpbrk(start, ",;\t") &&
        !g_str_has_prefix(start, "azimuth,elevation\n") &&
        !g_str_has_prefix(start, "azimuth,elevation,table_stop\n"))
        return "a table that is no grid or plan";
    if (g_str_has_prefix(start, SINK_FIRST_LINE))
        return NULL;
    if (!strcmp(extension, ".txt")) /* such as Equalizer APO's config.txt */
        return "a text that no export wrote";
    if (path_has_extension(path, ".conf") && !g_str_has_prefix(start, "context.modules"))
        return "a config that is no filter chain";
    return is_others_sound(path) ? "a sound that may be a recording or a sweep" : NULL;
}

static bool check_content(const char *path, const char *extension, Error *error)
{
    const char *content = others_content(path, extension);
    return !content || REFUSE(error, "the output %s would replace %s" OR_DELETE, path, content);
}

bool output_may_replace(const Request *request, const char *path, const char *extension, Error *error)
{
    return path_is_folder(path) ||
           (check_name(request, path, error) && check_content(path, extension, error));
}

bool output_may_hold_sweep(const Request *request, const char *path, const char *draft, Error *error)
{
    uint32_t old, new;
    if (!check_name(request, path, error))
        return false;
    if (!path_exists(path) || !is_others_sound(path))
        return check_content(path, ".wav", error);
    return file_stream(path, NULL, &old, error) && file_stream(draft, NULL, &new, error) &&
           (old == new ||
            REFUSE(error,
                   "%s holds a different sweep or a recording, and takes that were made with a sweep "
                   "need that very file" OR_DELETE,
                   path));
}

static bool differ(const char *a, const char *b)
{
    return a && b && *a && *b && strcmp(a, b) != 0;
}

bool output_claim(const char *path, const char *input, Claim claim, HrirSet *set, Error *error)
{
    OWNED char *mark = subject_mark_of(input, &set->attributes);
    SCOPED(attributes_free) Attributes old = subject_marks_read(path);
    const char *old_mark = attributes_get(&old, MARK_ATTRIBUTE);
    if (claim == CLAIM_KEEPS || attributes_get(&set->attributes, MARK_ATTRIBUTE))
        attributes_set(&set->attributes, MARK_ATTRIBUTE, "%s", claim == CLAIM_KEEPS ? mark : "");
    const bool others = old_mark && *old_mark ? differ(old_mark, mark)
                                              : claim == CLAIM_KEEPS &&
                                                    differ(attributes_get(&old, NAME_ATTRIBUTE),
                                                           attributes_get(&set->attributes, NAME_ATTRIBUTE));
    return !others ||
           REFUSE(error,
                  "the output %s was made for another subject than %s, or from another folder" OR_DELETE,
                  path, input);
}
