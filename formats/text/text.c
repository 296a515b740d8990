#include "formats/text/text.h"

#include <glib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "formats/file.h"

enum { MOST_LINES = 1 << 20 }; /* all the rows of a spreadsheet */

/* The replacement for the character at `*at`, which it steps over; zero to drop it. */
static char plain_character(const char **at)
{
    static const char *const line_ends[] = {"\r\r\n", "\r\n", "\r", "\xC2\x85", "\u2028", "\u2029", NULL};
    static const char *const spaces[] = {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200A",
                                         "\u202F", "\u3000", "\f",     "\v",     NULL};
    static const char *const invisible[] = {"\uFEFF", "\u200B", "\u200E", "\u200F",
                                            "\u2060", "\u00AD", "\x1A",   NULL}; /* the last is DOS's end */
    static const char *const *const kinds[] = {line_ends, spaces, invisible};
    for (size_t i = 0; !g_ascii_isprint(**at) && i < COUNT_OF(kinds); i++) {
        const char *after = text_after_any(*at, kinds[i]);
        if (after) {
            *at = after;
            return "\n "[i];
        }
    }
    return *(*at)++;
}

static void make_plain(char *text)
{
    for (const char *at = text; *at; text += *text != '\0')
        *text = plain_character(&at);
    *text = '\0';
}

/* `cut` tells that the text ends at a zero byte within the file. */
static bool check_lines(const char *path, char *text, bool cut, size_t *blanked, Error *error)
{
    for (size_t line = 1; text; line++) {
        char *start = text, *end = text + strcspn(text, "\n");
        text = *end ? end + 1 : NULL;
        for (const char *at = start; blanked && !g_utf8_validate(at, end - at, &at); *blanked = line)
            start[at - start] = ' ';
        if (!g_utf8_validate(start, end - start, NULL) || (cut && !text))
            return REFUSE(error, "%s, line %zu: " TEXT_NOT_UTF8, path, line);
        if (end - start > TEXT_LONGEST_LINE)
            return REFUSE(error, "%s, line %zu: the line is over the limit of %d bytes; check the file", path,
                          line, TEXT_LONGEST_LINE);
        if (text && line > MOST_LINES)
            return REFUSE(error, "%s is over the limit of %d lines; delete its empty rows", path, MOST_LINES);
    }
    return true;
}

bool text_read(const char *path, const char *encoding, char **text, size_t *blanked_line, Error *error)
{
    static const char *const documents[] = {"PK\3\4", "\xD0\xCF\x11\xE0", "{\\rtf", NULL};
    Bytes bytes = {0};
    if (!file_read(path, LIMIT_TEXT_BYTES, &bytes, error))
        return false;
    *text = bytes.data;
    size_t size = bytes.size;
    if (encoding)
        string_replace(text, g_convert(*text, (gssize)size, "UTF-8", encoding, NULL, &size, NULL));
    if (!*text)
        return REFUSE(error, "%s is not in %s", path, encoding);
    if (text_after_any(*text, documents))
        return REFUSE(error, "%s is a workbook or rich text; save it as plain text or as CSV", path);
    const bool cut = strlen(*text) < size;
    make_plain(*text);
    return check_lines(path, *text, cut, blanked_line, error);
}

const char *text_after_any(const char *text, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        if (*text == **prefixes && g_str_has_prefix(text, *prefixes))
            return text + strlen(*prefixes);
    return NULL;
}

bool text_is_among(const char *word, const char *words)
{
    const size_t length = strlen(word);
    for (; *words; words += strspn(words, " ")) {
        const size_t listed = strcspn(words, " ");
        if (listed == length && !g_ascii_strncasecmp(word, words, length))
            return true;
        words += listed;
    }
    return false;
}

const char *const *text_quotes_like(const char *text)
{
    static const char *const singles[] = {"'", "‘", "’", NULL};
    static const char *const doubles[] = {"\"", "“", "”", "„", NULL};
    return text_after_any(text, singles) ? singles : doubles;
}
