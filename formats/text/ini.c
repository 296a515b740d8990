/* inih finds the sections and keys. It is shown no values and no indentation, because it would cut a long
 * line, end a quoted value at a semicolon, and join an indented line to the one above. */
#include "formats/text/ini.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/strings.h"
#include "formats/text/quantity.h"
#include "formats/text/text.h"

enum { MOST_ENTRIES = 2000, LONGEST_NAME = 48, LONGEST_LINE = 8192 };

typedef struct {
    Ini *ini;
    Error *error;
    bool failed;
    char *next; /* the text that is left, or NULL */
    size_t line;
    char *value;         /* of the line that inih is at; NULL for a heading */
    bool heading_is_due; /* inih reports only keys, so an empty key follows each heading */
    size_t title_line;
} Reader;

static bool is_comment(const char *text)
{
    return !*text || strchr(";#%", *text) || !strncmp(text, "//", 2) || !strncmp(text, "```", 3);
}

/* A # before a digit is text, as in "USB Audio #2", and so is one that begins a value such as #{relay}. */
static void cut_comment(char *value, bool blank_before)
{
    for (char *at = value; *at; at++) {
        const bool after_blank = at == value ? blank_before : isblank((unsigned char)at[-1]);
        const bool hash =
            *at == '#' && (at == value ? !at[1] || at[1] == ' ' : !isdigit((unsigned char)at[1]));
        if (after_blank && (*at == ';' || hash)) {
            *at = '\0';
            return;
        }
    }
}

/* After a number, a semicolon needs no blank before it to begin a comment. */
static void cut_after_number(char *value)
{
    char *end = strchr(value, ';');
    if (!end || (end[1] && !isblank((unsigned char)end[1])))
        return;
    *end = '\0';
    if (!is_quantity(value))
        *end = ';';
}

static bool clean_value(char *text, char **value, Error *error)
{
    const bool blank_before = isblank((unsigned char)*text);
    text = text_trim(text);
    const char *(*after_quote)(const char *) =
        text_after_double_quote(text) ? text_after_double_quote : text_after_single_quote;
    const char *inside = after_quote(text);
    bool closed = false;
    for (char *at = inside ? text + (inside - text) : NULL; at && *at; at++) {
        const char *after = after_quote(at);
        closed |= after != NULL;
        if (after && is_comment(after + strspn(after, " \t"))) {
            *at = '\0';
            *value = text + (inside - text);
            return true;
        }
    }
    if (inside && !closed)
        return REFUSE(error, "the quote in %.60s is never closed; add the second quotation mark", text);
    cut_comment(text, blank_before || *text == ';');
    cut_after_number(text);
    *value = text_trim(text);
    return true;
}

/* Leaves in `line` what inih is to see of it. */
static bool prepare(Reader *reader, char *line)
{
    Error *error = reader->error;
    reader->value = NULL;
    if (is_comment(line)) {
        *line = '\0';
        return true;
    }
    if (strlen(line) > LONGEST_LINE)
        return REFUSE(error, "the line is over the limit of %d bytes; shorten it", LONGEST_LINE);
    if (*line != '[' && !reader->ini->count && !strchr(line, '=')) {
        reader->title_line = reader->title_line ? reader->title_line : reader->line;
        *line = '\0';
        return true;
    }
    const size_t length = strcspn(line, *line == '[' ? "];" : "=:;");
    if (!line[length] || line[length] == ';' || !length || length > LONGEST_NAME)
        return REFUSE(error, "'%.60s' is neither a [section] nor a key = value; begin a comment with ;",
                      line);
    char *rest = line + length + 1;
    reader->heading_is_due = *line == '[';
    if (reader->heading_is_due && !is_comment(text_trim(rest)))
        return REFUSE(error, "'%.60s' follows the section's name; put it on a line of its own", rest);
    line[length] = '\0';
    return reader->heading_is_due || clean_value(rest, &reader->value, error);
}

static char *next_line(char *buffer, int size, void *context)
{
    Reader *reader = context;
    if (reader->heading_is_due) {
        reader->heading_is_due = false;
        snprintf(buffer, (size_t)size, "=\n");
        return buffer;
    }
    while (reader->next && !reader->failed) {
        char *line = reader->next, *end = strchr(line, '\n');
        reader->next = end ? end + 1 : NULL;
        reader->line++;
        if (end)
            *end = '\0';
        line = text_trim(line);
        reader->failed = !prepare(reader, line);
        if (*line && !reader->failed) {
            snprintf(buffer, (size_t)size, "%s%c\n", line, reader->heading_is_due ? ']' : '=');
            return buffer;
        }
    }
    return NULL;
}

static char *plain_name(const char *text)
{
    OWNED char *copy = string_copy(text);
    char *name = string_copy(text_trim(copy));
    for (char *at = name; *at; at++)
        *at = *at == ' ' || *at == '-' ? '_' : (char)tolower((unsigned char)*at);
    return name;
}

static bool check_last(const Ini *ini, Error *error)
{
    const IniEntry *last = &ini->entries[ini->count - 1];
    if (ini->count > MOST_ENTRIES)
        return REFUSE(error, "over the limit of %d keys; check that this is the right file", MOST_ENTRIES);
    if (!*last->section)
        return last->key
                   ? REFUSE(error, "'%s' stands before any section; put it under its [section]", last->key)
                   : REFUSE(error, "the section has no name; write one between the brackets");
    for (const IniEntry *entry = ini->entries; last->key && entry < last; entry++)
        if (entry->key && !strcmp(entry->key, last->key) && !strcmp(entry->section, last->section))
            return REFUSE(error,
                          "'%s' is repeated in [%s], where line %zu has set it already; keep one of the two",
                          last->key, last->section, entry->line);
    return true;
}

static int add_entry(void *context, const char *section, const char *key, const char *unseen_value)
{
    (void)unseen_value;
    Reader *reader = context;
    Ini *ini = reader->ini;
    ini->entries = memory_resize(ini->entries, ini->count + 1, sizeof *ini->entries);
    ini->entries[ini->count++] = (IniEntry){plain_name(section), reader->value ? plain_name(key) : NULL,
                                            reader->value ? string_copy(reader->value) : NULL, reader->line};
    reader->failed = !check_last(ini, reader->error);
    return 1;
}

bool ini_read(const char *path, Ini *ini, Error *error)
{
    *ini = (Ini){0};
    OWNED char *text = NULL;
    if (!text_read(path, &text, error))
        return false;
    Reader reader = {.ini = ini, .error = error, .next = text};
    const bool parsed = !ini_parse_stream(next_line, &reader, add_entry, &reader);
    if (reader.failed || !parsed) {
        ini_free(ini);
        return reader.failed ? FAIL_AT(error, "%s, line %zu", path, reader.line)
                             : REFUSE(error, "%s is no INI file; check that it is the config", path);
    }
    if (reader.title_line && !ini->count)
        return REFUSE(error, "%s, line %zu: the file has no [section]; check that it is the config", path,
                      reader.title_line);
    if (reader.title_line)
        WARN(
            "%s, line %zu: the text above the first section is skipped; begin it with ; to make it a comment",
            path, reader.title_line);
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
