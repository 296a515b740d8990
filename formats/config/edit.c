#include "formats/config/edit.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/quoting.h"
#include "formats/config/sections.h"
#include "formats/text/ini.h"

static bool check_value(const ConfigEdit *edit, Error *error)
{
    for (const char *at = edit->value; *at; at += utf8_length(at))
        if (is_control_character(at))
            return REFUSE(error, "[%s] %s must be one line of plain text", edit->section, edit->key);
    return true;
}

static char *quoted_value(const char *value)
{
    const bool is_plain = !strpbrk(value, ";#") && !text_after_any(value, text_quotes_like(value));
    return string_format(is_plain ? "%s" : strchr(value, '"') ? "'%s'" : "\"%s\"", value);
}

/* The comment keeps its column where there is room. */
static char *line_with_value(const char *line, const char *before, const char *value)
{
    const char *start = line + strcspn(line, "=:") + 1, *old = strstr(start, before);
    const char *after = old ? old + strlen(before) : start, *comment = after + strcspn(after, ";#");
    char *changed = string_format("%.*s %s", (int)(start - line), line, value);
    if (*comment)
        string_append(&changed, "%*s%s", MAX(2, (int)(comment - line) - (int)strlen(changed)), "", comment);
    return changed;
}

static bool is_in(const IniEntry *entry, const char *section)
{
    return !strcmp(entry->section, section);
}

static bool drops_section(const ConfigEdit *edits, size_t count, const char *section)
{
    for (const ConfigEdit *edit = edits; edit < edits + count; edit++)
        if (!strcmp(edit->section, section) && !strcmp(edit->key, "driver") && !*edit->value)
            return true;
    return false;
}

static void comment_out(char **lines, const IniEntry *entry)
{
    string_replace(&lines[entry->line - 1], string_format("; %s", lines[entry->line - 1]));
}

/* A key that the file lacks goes into `added`. */
static void make_edit(const Ini *ini, char **lines, const ConfigEdit *edit, char **added)
{
    OWNED char *value = quoted_value(edit->value);
    for (const IniEntry *entry = ini->entries; entry < ini->entries + ini->count; entry++) {
        if (!is_in(entry, edit->section) || g_strcmp0(entry->key, edit->key) != 0)
            continue;
        char **line = &lines[entry->line - 1];
        if (*value)
            string_replace(line, line_with_value(*line, entry->value, value));
        else
            comment_out(lines, entry);
        return;
    }
    if (*value)
        string_append(added, "\n%s = %s", edit->key, value);
}

static void edit_section(const Ini *ini, char **lines, const char *section, const ConfigEdit *edits,
                         size_t count, char **new_sections)
{
    const bool dropped = drops_section(edits, count, section);
    const IniEntry *last = NULL;
    OWNED char *added = NULL;
    for (const IniEntry *entry = ini->entries; entry < ini->entries + ini->count; entry++) {
        last = is_in(entry, section) ? entry : last;
        if (dropped && entry == last && entry->key)
            comment_out(lines, entry);
    }
    for (size_t i = 0; i < count && !dropped; i++)
        if (!strcmp(edits[i].section, section))
            make_edit(ini, lines, &edits[i], &added);
    if (added && last)
        string_append(&lines[last->line - 1], "%s", added);
    else if (added)
        string_append(new_sections, "\n[%s]%s\n", section, added);
}

bool config_edited_text(const char *path, const ConfigEdit *edits, size_t count, char **text, Error *error)
{
    SCOPED(ini_free) Ini ini = {0};
    OWNED char *before = NULL, *new_sections = string_copy("");
    for (size_t i = 0; i < count; i++)
        if (!check_value(&edits[i], error))
            return false;
    if (!ini_read(path, &ini, error) || !text_read(path, NULL, &before, NULL, error))
        return false;
    g_auto(GStrv) lines = g_strsplit(before, "\n", -1);
    for (const Section *section = config_sections; section->name; section++)
        edit_section(&ini, lines, section->name, edits, count, &new_sections);
    g_autofree char *joined = g_strjoinv("\n", lines);
    *text = string_format("%s\n%s", g_strchomp(joined), new_sections);
    return true;
}
