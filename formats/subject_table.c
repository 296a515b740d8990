#include "formats/subject_table.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/session/session.h"
#include "formats/text/csv.h"
#include "formats/text/layout.h"

enum { SESSION, ID, CONSENT, FURTHER };
enum { MOST_SUBJECTS = 10000 };

/* Without a dot, no id is the name of a list. Windows keeps some names for its devices. */
#define SAFE_ID "^(?!(con|prn|aux|nul|com\\d|lpt\\d)$)[a-z0-9][a-z0-9_-]{0,39}$"

static CsvForm form_with(const char *further)
{
    CsvForm form = {{{"session"}, {"id"}, {"consent"}, {further}}, MOST_SUBJECTS, .only_text = true};
    for (CsvColumn *column = form.columns; column->name; column++)
        column->required = column->is_text = column->exact = true;
    return form;
}

static bool consents(const CsvTable *csv, const CsvRow *row)
{
    const char *word = row->cells[CONSENT] ? row->cells[CONSENT] : "no";
    const bool plain = !strchr(word, ' '), yes = plain && text_is_among(word, "yes y true");
    if (!yes && !(plain && text_is_among(word, "no n false")))
        WARN("%s, line %zu: the consent '%.60s' is no plain yes, so this subject is left out", csv->path,
             row->line, word);
    return yes;
}

static char *session_of(const CsvTable *csv, const CsvRow *row)
{
    OWNED char *folder = path_folder(csv->path);
    return row->cells[SESSION] ? path_typed(folder, row->cells[SESSION]) : NULL;
}

static bool check_row(const CsvTable *csv, const CsvRow *row, Error *error)
{
    OWNED char *session = session_of(csv, row);
    const char *id = row->cells[ID];
    if (!id || !session)
        return REFUSE(error, "the %s is missing; fill it in", id ? "session" : "id");
    if (!g_regex_match_simple(SAFE_ID, id, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0))
        return REFUSE(error,
                      "the id '%.60s' cannot name a file on every system; use up to 40 letters, digits, - "
                      "and _, such as P01",
                      id);
    return session_exists(session) ||
           REFUSE(error, "%s holds no session; give its folder as seen from the table's", session);
}

/* Takes over the key, which may be NULL. */
static bool check_is_new(GHashTable *seen, char *key, const CsvRow *row, const char *kind, Error *error)
{
    const CsvRow *earlier = key ? g_hash_table_lookup(seen, key) : NULL;
    if (key)
        g_hash_table_insert(seen, key, (void *)row);
    return !earlier || REFUSE(error, "line %zu has the same %s; keep one row for each", earlier->line, kind);
}

/* Rows without consent count too, since a no must not be overruled by a yes elsewhere. */
static bool find_willing(const CsvTable *csv, GPtrArray *willing, Error *error)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, free, NULL);
    for (const CsvRow *row = csv->rows; row < csv->rows + csv->count; row++) {
        OWNED char *session = session_of(csv, row);
        const char *id = row->cells[ID];
        const bool yes = consents(csv, row);
        if ((yes && !check_row(csv, row, error)) ||
            !check_is_new(seen, id ? g_ascii_strdown(id, -1) : NULL, row, "id, in any letter case", error) ||
            !check_is_new(seen, session ? path_real(session) : NULL, row, "session", error))
            return FAIL_AT(error, "%s, line %zu", csv->path, row->line);
        if (yes)
            g_ptr_array_add(willing, (void *)row);
    }
    return true;
}

static int by_id(const void *a, const void *b)
{
    return g_ascii_strcasecmp((*(CsvRow *const *)a)->cells[ID], (*(CsvRow *const *)b)->cells[ID]);
}

/* A form holds few columns and a head has dozens of measures, so each is read by itself. */
static bool add_column(const CsvTable *csv, const GPtrArray *willing, const char *heading, StringList *cells,
                       Error *error)
{
    OWNED char *name = heading_letters(heading);
    const CsvForm form = form_with(name);
    SCOPED(csv_table_free) CsvTable wider = {0};
    if (!*name || text_is_among(name, "session id consent"))
        return REFUSE(error, "'%s' is no further column; leave it out", heading);
    if (!csv_read(csv->path, &form, &wider, error))
        return false;
    if (wider.count != csv->count)
        return REFUSE(error, "%s has headers that differ; keep one", csv->path);
    for (size_t i = 0; i < willing->len; i++) {
        const char *cell = wider.rows[(const CsvRow *)willing->pdata[i] - csv->rows].cells[FURTHER];
        string_list_add(cells, "%s", cell ? cell : "");
    }
    return true;
}

bool subject_table_read(const char *path, const StringList *columns, SubjectTable *table, Error *error)
{
    const CsvForm form = form_with(NULL);
    SCOPED(csv_table_free) CsvTable csv = {0};
    g_autoptr(GPtrArray) willing = g_ptr_array_new();
    if (!csv_read(path, &form, &csv, error) || !find_willing(&csv, willing, error))
        return false;
    g_ptr_array_sort(willing, by_id);
    table->unwilling = csv.count - willing->len;
    for (size_t i = 0; i < willing->len; i++) {
        const CsvRow *row = willing->pdata[i];
        OWNED char *session = session_of(&csv, row);
        string_list_add(&table->ids, "%s", row->cells[ID]);
        string_list_add(&table->sessions, "%s", session);
    }
    for (size_t i = 0; i < columns->count; i++)
        if (!add_column(&csv, willing, columns->items[i], &table->cells, error))
            return FAIL_AT(error, "{{option columns}}");
    return true;
}

void subject_table_free(SubjectTable *table)
{
    string_list_free(&table->ids);
    string_list_free(&table->sessions);
    string_list_free(&table->cells);
}
