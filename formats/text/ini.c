#include "formats/text/ini.h"

#include <glib.h>
#include <ini.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/text/quantity.h"

enum { MOST_ENTRIES = 2000 };

typedef struct {
    Ini *ini;
    Error *error;
    char *rest, *text; /* what is left of the file, and the line that inih is at */
    size_t line, title_line;
} Reader;

static bool is_comment(const char *text)
{
    text += strspn(text, " \t");
    return !*text || text_after_any(text, (const char *const[]){";", "#", "%", "//", "```", NULL});
}

/* A # before a digit is text, as in "USB Audio #2", and so is one that begins a value such as #{relay}.
 * After a number, a semicolon needs no blank before it. */
static bool begins_comment(const char *value, const char *at)
{
    const bool blank_after = !at[1] || g_ascii_isspace(at[1]);
    if (at == value || g_ascii_isspace(at[-1]))
        return *at == ';' || (*at == '#' && (at == value ? blank_after : !g_ascii_isdigit(at[1])));
    g_autofree char *before = *at == ';' && blank_after ? g_strndup(value, (size_t)(at - value)) : NULL;
    return before && is_quantity(before);
}

/* inih knows no quotes, and would cut a comment out of them. NULL where a quote is never closed. */
static char *plain_value(const char *text)
{
    const char *const *quotes = text_quotes_like(text);
    const char *inside = text_after_any(text, quotes), *end = text;
    bool closed = !inside;
    for (const char *at = inside; at && *at; at++) {
        const char *after = text_after_any(at, quotes);
        closed |= after != NULL;
        if (after && is_comment(after))
            return g_strndup(inside, (size_t)(at - inside));
    }
    while (*end && !begins_comment(text, end))
        end++;
    return closed ? g_strchomp(g_strndup(text, (size_t)(end - text))) : NULL;
}

static char *plain_name(const char *text, gssize length)
{
    return g_strdelimit(g_strstrip(g_ascii_strdown(text, length)), " -", '_');
}

static IniEntry *append(Ini *ini, IniEntry entry)
{
    ini->entries = memory_resize(ini->entries, ini->count + 1, sizeof entry);
    return memcpy(&ini->entries[ini->count++], &entry, sizeof entry);
}

static int add_entry(void *context, const char *section, const char *key, const char *value)
{
    Reader *reader = context;
    Ini *ini = reader->ini;
    const bool is_title = !ini->count && !strchr(reader->text, '=') && !is_comment(reader->text);
    if (is_title && !reader->title_line)
        reader->title_line = reader->line;
    if (is_title || is_comment(reader->text))
        return true;
    if (!value || !*key)
        return false;
    if (ini->count >= MOST_ENTRIES)
        return REFUSE(reader->error, "over the limit of %d keys; is this the config?", MOST_ENTRIES);
    const IniEntry *new = append(
        ini, (IniEntry){plain_name(section, -1), plain_name(key, -1), plain_value(value), reader->line});
    if (!*new->section)
        return REFUSE(reader->error, "'%.60s' stands before any section; put it under its [section]", key);
    for (const IniEntry *entry = ini->entries; entry < new; entry++)
        if (!g_strcmp0(entry->key, new->key) && !strcmp(entry->section, new->section))
            return REFUSE(reader->error,
                          "'%s' is repeated in [%s], where line %zu has set it already; keep one of the two",
                          new->key, new->section, entry->line);
    return new->value ||
           REFUSE(reader->error, "the quote in %.60s is never closed; add the second quotation mark", value);
}

/* inih tells of no lines and no headings, and passes over whatever follows a heading. */
static char *next_line(char *buffer, int size, void *context)
{
    Reader *reader = context;
    if (!reader->rest)
        return NULL;
    reader->text = g_strchug(strsep(&reader->rest, "\n"));
    reader->line++;
    const char *bracket = *reader->text == '[' ? strchr(reader->text, ']') : NULL;
    const char *name = reader->text + 1;
    if (bracket)
        append(reader->ini, (IniEntry){plain_name(name, bracket - name), .line = reader->line});
    if (bracket && !is_comment(bracket + 1))
        error_set(reader->error, ERROR_INPUT,
                  "'%.60s' follows the section's name; put it on a line of its own", bracket + 1);
    g_strlcpy(buffer, reader->text, (size_t)size);
    return reader->error->kind ? NULL : buffer;
}

bool ini_read(const char *path, Ini *ini, Error *error)
{
    *ini = (Ini){0};
    OWNED char *text = NULL;
    if (!text_read(path, NULL, &text, NULL, error))
        return false;
    ini_max_line = TEXT_LONGEST_LINE + 3;
    ini_allow_multiline = ini_allow_inline_comments = false;
    ini_allow_no_value = ini_stop_on_first_error = true;
    error->kind = ERROR_NONE;
    Reader reader = {ini, error, text};
    if (ini_parse_stream(next_line, &reader, add_entry, &reader) && !error->kind)
        error_set(error, ERROR_INPUT,
                  "'%.60s' is neither a [section] nor a key = value; begin a comment with ;", reader.text);
    if (error->kind)
        return FAIL_AT(error, "%s, line %zu", path, reader.line);
    if (reader.title_line && !ini->count)
        return REFUSE(error, "%s, line %zu: the file has no [section]; check that it is the config", path,
                      reader.title_line);
    if (reader.title_line)
        WARN("%s, line %zu: the text above the first section is skipped; put a ; before it", path,
             reader.title_line);
    return true;
}

void ini_free(Ini *ini)
{
    for (size_t i = 0; i < ini->count; i++) {
        free(ini->entries[i].section);
        free(ini->entries[i].key);
        free(ini->entries[i].value);
    }
    free(ini->entries);
    *ini = (Ini){0};
}
