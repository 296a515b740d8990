#include <string.h>

#include "core/embedded.h"
#include "core/quoting.h"
#include "formats/file.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"

extern const EmbeddedFile example_files[]; /* configs/ */

/* Each has a NAME.ini and a NAME.csv in configs/. */
static const struct {
    const char *name, *summary;
} kinds[] = {
    {"one-loudspeaker", "one loudspeaker and a swivel chair, with no tracker and no marks"},
    {"relay-arc", "an arc of loudspeakers behind a relay board, and a turntable"},
    {"multichannel-arc", "an arc with an output for each loudspeaker, and a turntable"},
    {"office", "a few loudspeakers and a turntable in an ordinary room"},
    {"sphere", "a fixed array all around the subject"},
    {"swivel-chair", "a chair that is turned by hand from mark to mark"},
    {"free-head", "one loudspeaker, and a tracked head that tones guide"},
};

static void list_kinds(Result *result)
{
    json_t *list = json_add_array(result->json, "kinds");
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        json_array_append_new(list, json_pack("{ssss}", "name", kinds[i].name, "summary", kinds[i].summary));
    result->showable = true;
}

static bool find_kind(const char *word, const char **kind, Error *error)
{
    Suggestion suggestion = {.word = word};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        *kind = kinds[i].name;
        if (string_same(word, *kind))
            return true;
        suggestion_offer(&suggestion, *kind);
    }
    if (suggestion.best)
        return REFUSE(error, "there is no kind of rig '%s'; did you mean '%s'?", word, suggestion.best);
    return REFUSE(error, "there is no kind of rig '%s'; {{command init}} lists them", word);
}

static bool write_example(const char *name, const char *path, Error *error)
{
    for (const EmbeddedFile *file = example_files; file->name; file++)
        if (!strcmp(file->name, name))
            return file_write(path, file->text, file->size, error);
    return FAIL(error, "this build lacks configs/%s; build it again from the whole source", name);
}

bool init_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *folder = request_text(request, "output"), *kind;
    if (!request->operands.count) {
        list_kinds(result);
        return !folder ||
               REFUSE(error, "init needs a KIND to write into %s; {{command init}} lists them", folder);
    }
    if (!request_check_output(request, "", error) || !find_kind(request->operands.items[0], &kind, error))
        return false;
    folder = folder ? folder : ".";
    if (path_exists(folder) && !path_is_folder(folder))
        return REFUSE(error, "%s is a file; give {{option output}} a folder", folder);
    OWNED char *config_name = string_format("%s.ini", kind), *config = path_join(folder, "rig.ini");
    OWNED char *table_name = string_format("%s.csv", kind), *table = path_join(folder, table_name);
    if (path_exists(config) || path_exists(table))
        return REFUSE(
            error,
            "%s exists already, and init overwrites nothing; choose another folder with {{option output}}",
            path_exists(config) ? config : table);
    if (!folder_create(folder, error) || !write_example(table_name, table, error) ||
        !write_example(config_name, config, error))
        return false;

    OWNED char *word = quoted_for_shell(config);
    OWNED char *next_step = string_format("{{line check %s}} {{option simulate}}", word);
    json_set_text(result->json, "next_step", next_step);
    json_set_text(result->json, "kind", kind);
    json_set_text(result->json, "output", config);
    json_set_text(result->json, "table", table);
    return true;
}
