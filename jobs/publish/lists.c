#include "jobs/publish/lists.h"

#include <string.h>

#include "core/embedded.h"
#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/text/csv.h"
#include "jobs/publish/folder.h"
#include "report/overview.h"

extern const EmbeddedFile readme_files[];

/* Fields of the overview's rows. */
static const char *const own_columns[] = {"verdict", "measured_directions", "snr_db",
                                          "retakes", "head_radius_m",       "expected_error_db"};

bool lists_have_column(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(own_columns); i++)
        if (string_same(name, own_columns[i]))
            return true;
    return false;
}

static json_t *files_of(const json_t *records, size_t index)
{
    return json_object_get(json_array_get(records, index), "files");
}

/* A negative number is no formula, and must stay a number. */
static void put_cell(GString *csv, const char *text)
{
    if (g_regex_match_simple("^[-+]\\d+(\\.\\d+)?$", text, G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0))
        g_string_append_printf(csv, "%s,", text);
    else
        csv_put_text(csv, text);
}

static char *table_text(const Database *database, const SubjectTable *table, const json_t *records)
{
    GString *csv = g_string_new("id,");
    for (size_t column = 0; column < database->columns.count; column++)
        csv_put_text(csv, database->columns.items[column]);
    for (size_t column = 0; column < COUNT_OF(own_columns); column++)
        csv_put_text(csv, own_columns[column]);
    csv_end_row(csv);
    for (size_t i = 0; i < table->ids.count; i++) {
        const json_t *row = json_object_get(json_array_get(records, i), "row");
        if (!files_of(records, i))
            continue;
        csv_put_text(csv, table->ids.items[i]);
        for (size_t column = 0; column < database->columns.count; column++)
            put_cell(csv, table->cells.items[column * table->ids.count + i]);
        csv_put_text(csv, json_get_text(row, own_columns[0]));
        for (size_t column = 1; column < COUNT_OF(own_columns); column++)
            csv_put_number(csv, json_get_number(row, own_columns[column]));
        csv_end_row(csv);
    }
    return g_string_free(csv, false);
}

/* Each text that the records have under `key`, once, with the number of subjects that have it. */
static char *distinct_lines(const json_t *records, const char *key)
{
    SCOPED(json_release) json_t *counts = json_object();
    for (size_t i = 0; i < json_array_size(records); i++) {
        g_auto(GStrv) lines = g_strsplit(json_get_text(json_array_get(records, i), key), "\n", 0);
        for (char **line = lines; *line; line++)
            json_set_count(counts, *line, (size_t)json_integer_value(json_object_get(counts, *line)) + 1);
    }
    char *text = string_copy("");
    const char *line;
    json_t *count;
    json_object_foreach(counts, line, count)
        string_append(&text, "- %d subject%s: %s\n", (int)json_integer_value(count),
                      json_integer_value(count) == 1 ? "" : "s", line);
    return text;
}

static char *readme_text(const Database *database, const json_t *records)
{
    OWNED char *rigs = distinct_lines(records, "rig");
    OWNED char *fits = distinct_lines(records, "fit");
    OWNED char *credits = distinct_lines(records, "credits");
    char *text =
        string_format("# %s\n\nHead-related transfer functions, made with hrtfrig %s.\n\n## Licence\n\n%s\n",
                      database->name, HRTFRIG_VERSION, database->license);
    if (*database->organization)
        string_append(&text, "\nPublished by: %s\n", database->organization);
    if (*database->contact)
        string_append(&text, "\nContact: %s\n", database->contact);
    if (*credits)
        string_append(&text, "\nFitted sets lean on these databases, whose terms apply to them too:\n\n%s",
                      credits);
    string_append(&text, "\n## Rig\n\n%s\n## Method\n\n%s\n%s", rigs, fits, readme_files[0].text);
    return text;
}

static char *overview_text(const Database *database, const json_t *records)
{
    SCOPED(json_release) json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(records); i++)
        json_array_append(rows, json_object_get(json_array_get(records, i), "row"));
    return overview_page(database->name, rows, true);
}

/* Takes over `text`. */
static bool put_list(const char *folder, const char *name, char *text, GString *checksums, Error *error)
{
    OWNED char *owned = text;
    OWNED char *path = path_join(folder, name);
    const Sha256 sum = sha256_of_bytes(owned, strlen(owned));
    g_string_append_printf(checksums, "%s  %s\n", sum.text, name);
    return !strcmp(sum.text, sha256_of_file(path).text) || file_write(path, owned, strlen(owned), error);
}

static void add_checksums(const char *folder, const char *id, json_t *files, GString *checksums)
{
    OWNED char *record = subject_record_name(id);
    OWNED char *path = path_join(folder, record);
    const char *name;
    json_t *sum;
    json_object_foreach(files, name, sum)
        g_string_append_printf(checksums, "%s  %s\n", json_string_value(sum), name);
    g_string_append_printf(checksums, "%s  %s\n", sha256_of_file(path).text, record);
}

bool lists_write(const Database *database, const SubjectTable *table, const json_t *records, Error *error)
{
    const char *folder = database->folder;
    OWNED char *mark = path_join(folder, MARK_NAME);
    g_autoptr(GString) checksums = g_string_new("");
    g_string_printf(checksums, "%s  " MARK_NAME "\n", sha256_of_file(mark).text);
    for (size_t i = 0; i < table->ids.count; i++)
        if (files_of(records, i))
            add_checksums(folder, table->ids.items[i], files_of(records, i), checksums);
    return put_list(folder, TABLE_NAME, table_text(database, table, records), checksums, error) &&
           put_list(folder, README_NAME, readme_text(database, records), checksums, error) &&
           put_list(folder, OVERVIEW_NAME, overview_text(database, records), checksums, error) &&
           put_list(folder, CHECKSUMS_NAME, string_copy(checksums->str), checksums, error);
}
