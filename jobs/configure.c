#include <math.h>
#include <string.h>

#include "formats/config/edit.h"
#include "formats/file.h"
#include "formats/text/csv.h"
#include "formats/text/text.h"
#include "jobs/jobs.h"

#define TABLE_HEADING "name,azimuth,elevation,distance,output,relay\n"

typedef struct {
    const char *path;
    Config before;
    GStringChunk *names;
    ConfigEdit *edits; /* with room for one more */
    size_t count;
    GString *table; /* NULL where it stays as it is */
    bool table_is_foreign;
} Job;

static void job_free(Job *job)
{
    config_free(&job->before);
    g_string_chunk_free(job->names);
    free(job->edits);
    if (job->table)
        g_string_free(job->table, true);
}

static bool read_edits(const Request *request, Job *job, Error *error)
{
    SCOPED(config_free) Config trial = config_new(job->path);
    job->edits = NEW(ConfigEdit, request->names.count + 1);
    for (size_t i = 0; i < request->names.count; i++) {
        const char *name = request->names.items[i], *dot = strchr(name, '.');
        if (!dot)
            continue;
        const ConfigEdit edit = {g_string_chunk_insert_len(job->names, name, dot - name), dot + 1,
                                 g_strstrip(g_string_chunk_insert(job->names, request->values.items[i]))};
        if (!config_set(&trial, edit.section, edit.key, edit.value, ".", error))
            return false;
        job->edits[job->count++] = edit;
    }
    return true;
}

/* A number as it was typed, such as -30, must not become text. */
static void put_cell(GString *table, const char *cell)
{
    char *end;
    const double number = g_ascii_strtod(cell, &end);
    if (*cell && !*end && isfinite(number))
        csv_put_number(table, number);
    else
        csv_put_text(table, cell);
}

static bool compose_table(const char *rows_text, Job *job, Error *error)
{
    SCOPED(json_release) json_t *rows = json_loads(rows_text, 0, NULL);
    OWNED char *before = NULL;
    if (!json_array_size(rows))
        return REFUSE(error, "a rig needs at least one loudspeaker");
    if (!text_read(job->before.loudspeakers.table, NULL, &before, NULL, error))
        return false;
    job->table = g_string_new(TABLE_HEADING);
    job->table_is_foreign = !g_str_has_prefix(before, TABLE_HEADING);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *name, *numbers[5];
        if (json_unpack(json_array_get(rows, i), "[ssssss!]", &name, &numbers[0], &numbers[1], &numbers[2],
                        &numbers[3], &numbers[4]))
            return REFUSE(error, "loudspeaker %zu needs the six cells of a table's row", i + 1);
        csv_put_text(job->table, name);
        for (size_t k = 0; k < COUNT_OF(numbers); k++)
            put_cell(job->table, numbers[k]);
        csv_end_row(job->table);
    }
    g_auto(GStrv) lines = g_strsplit(before, "\n", -1);
    for (char **line = lines; *line; line++)
        if (**line == '#')
            g_string_append_printf(job->table, "%s\n", *line);
    return true;
}

static void name_real_file(const char *draft, const char *path, Error *error)
{
    g_autoptr(GString) message = g_string_new(error->message);
    g_string_replace(message, path_name(draft), path_name(path), 0);
    g_strlcpy(error->message, message->str, sizeof error->message);
}

/* Reads drafts of both files, so that a wrong value changes nothing. */
static bool try_out(Job *job, Error *error)
{
    SCOPED(atomic_file_free) AtomicFile config = {0}, table = {0};
    SCOPED(config_free) Config after = {0};
    OWNED char *text = NULL, *table_draft = NULL;
    if (job->table) {
        if (!atomic_file_begin(&table, job->before.loudspeakers.table, error) ||
            !file_append(table.draft_path, job->table->str, job->table->len, error))
            return false;
        table_draft = g_canonicalize_filename(table.draft_path, NULL);
        job->edits[job->count] = (ConfigEdit){"loudspeakers", "table", table_draft};
    }
    if (!config_edited_text(job->path, job->edits, job->count + (job->table != NULL), &text, error) ||
        !atomic_file_begin(&config, job->path, error) ||
        !file_append(config.draft_path, text, strlen(text), error))
        return false;
    if (config_read(config.draft_path, &after, error))
        return true;
    name_real_file(config.draft_path, job->path, error);
    if (table_draft)
        name_real_file(table_draft, table.path, error);
    return false;
}

/* A table in another form may have columns and units of its own, so it is kept beside the new one. */
static bool write_table(const Job *job, Error *error)
{
    const char *path = job->before.loudspeakers.table;
    OWNED char *earlier = string_format("%s.before", path);
    if (job->table_is_foreign && !file_copy(path, earlier, error))
        return false;
    return file_write(path, job->table->str, job->table->len, error);
}

bool configure_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(job_free) Job job = {request->operands.items[0], .names = g_string_chunk_new(256)};
    const char *rows = request_text(request, "loudspeakers");
    OWNED char *text = NULL;
    notice_mute(true); /* the warnings would name the drafts */
    const bool sound =
        read_edits(request, &job, error) &&
        (!rows || (config_read(job.path, &job.before, error) && compose_table(rows, &job, error))) &&
        try_out(&job, error);
    notice_mute(false);
    json_set_text(result->json, "output", job.path);
    return sound && config_edited_text(job.path, job.edits, job.count, &text, error) &&
           (!job.table || write_table(&job, error)) && file_write(job.path, text, strlen(text), error);
}
