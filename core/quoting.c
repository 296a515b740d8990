#include "core/quoting.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/strings.h"

#define PLAIN_IN_SHELL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:"

bool is_control_character(const char *text)
{
    const gunichar code = utf8_length(text) ? g_utf8_get_char(text) : 0;
    return code < ' ' || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

char *quoted_for_shell(const char *path)
{
    char *word = string_copy(*path == '-' ? "./" : ""); /* or it would be taken for an option */
    if (*path && !path[strspn(path, PLAIN_IN_SHELL)]) {
        string_append(&word, "%s", path);
        return word;
    }
    string_append(&word, "'");
    for (size_t length; *path; path += length) {
        length = max_size(utf8_length(path), 1);
        if (*path == '\'')
            string_append(&word, "'\\''");
        else if (strchr("{}", *path) && path[1] == *path) /* or it could pass for part of a remedy */
            string_append(&word, "%c''", *path);
        else if (!is_control_character(path))
            string_append(&word, "%.*s", (int)length, path);
        else
            for (size_t i = 0; i < length; i++) /* the dollar quotes of bash, zsh and POSIX 2024 */
                string_append(&word, "'$'\\%03o''", (unsigned char)path[i]);
    }
    string_append(&word, "'");
    return word;
}

char *quoted_as_utf8(const char *text)
{
    GString *result = g_string_new("");
    for (const char *bad; !g_utf8_validate(text, -1, &bad); text = bad + 1)
        g_string_append_printf(g_string_append_len(result, text, bad - text), "%%%02X", (unsigned char)*bad);
    return g_string_free(g_string_append(result, text), false);
}

char *quoted_for_json(const char *text)
{
    if (!g_utf8_validate(text, -1, NULL))
        return NULL;
    char *result = string_copy("\"");
    for (size_t length; *text; text += length) {
        length = utf8_length(text);
        if (is_control_character(text))
            string_append(&result, "\\u%04x", g_utf8_get_char(text));
        else
            string_append(&result, "%s%.*s", *text == '"' || *text == '\\' ? "\\" : "", (int)length, text);
    }
    string_append(&result, "\"");
    return result;
}

static char *escaped(const char *text, const char *special)
{
    char *result = string_copy("");
    for (const char *at = text; *at; at++)
        string_append(&result, "%s%c", strchr(special, *at) ? "\\" : "", *at);
    return result;
}

/* ffmpeg unescapes twice: the filter graph, and then each option. */
char *quoted_for_ffmpeg(const char *path)
{
    OWNED char *option = escaped(path, "\\':");
    return escaped(option, "\\'[],;");
}
