#include "formats/text/text.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/file.h"

enum {
    MOST_LINES = 1 << 20, /* all the rows of a spreadsheet */
    LONGEST_LINE = 1 << 20,
};

typedef struct {
    const char *bytes;
    size_t size;
    const char *meaning;
} Signature;

static const Signature wide_marks[] = {
    {"\xFF\xFE\0\0", 4, "UTF-32LE"},
    {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"},
    {"\xFE\xFF", 2, "UTF-16BE"},
    {0},
};

static const Signature other_formats[] = {
    {"PK\3\4", 4, "a workbook or an archive"},
    {"\xD0\xCF\x11\xE0", 4, "an Office document"},
    {"MATLAB 5.0 MAT", 14, "a MAT file"},
    {"MATLAB 7.3 MAT", 14, "a MAT file"},
    {"{\\rtf", 5, "rich text"},
    {"%PDF-", 5, "a PDF document"},
    {"\x89HDF", 4, "a SOFA or HDF5 file"},
    {0},
};

static const char *recognise(const Bytes *bytes, const Signature *signatures)
{
    for (const Signature *known = signatures; known->bytes; known++)
        if (bytes->size >= known->size && !memcmp(bytes->data, known->bytes, known->size))
            return known->meaning;
    return NULL;
}

/* Without a mark, UTF-16 shows in the zero that goes with each Latin letter or digit. */
static const char *wide_encoding(const Bytes *bytes)
{
    const char *marked = recognise(bytes, wide_marks);
    if (marked)
        return marked;
    const size_t pairs = min_size(bytes->size / 2, 512);
    size_t little = 0, big = 0;
    for (size_t i = 0; i < pairs; i++) {
        little += bytes->data[2 * i] && !bytes->data[2 * i + 1];
        big += !bytes->data[2 * i] && bytes->data[2 * i + 1];
    }
    return 2 * little > pairs ? "UTF-16LE" : 2 * big > pairs ? "UTF-16BE" : NULL;
}

static size_t line_at(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

/* Before decoding, so that a file of empty rows, or of no rows at all, is refused at once. */
static bool check_lines(const char *path, const Bytes *bytes, Error *error)
{
    size_t feeds = 0, returns = 0, length = 0;
    for (size_t i = 0; i < bytes->size && length <= LONGEST_LINE; i++) {
        feeds += bytes->data[i] == '\n';
        returns += bytes->data[i] == '\r';
        length = bytes->data[i] == '\n' || bytes->data[i] == '\r' ? 0 : length + 1;
    }
    const size_t lines = feeds ? feeds : returns;
    if (length > LONGEST_LINE)
        return REFUSE(
            error, "%s, line %zu: the line is over the limit of %d bytes; check that this is the right file",
            path, lines + 1, LONGEST_LINE);
    return lines <= MOST_LINES ||
           REFUSE(error, "%s is over the limit of %d lines; delete its empty rows, or check the path", path,
                  MOST_LINES);
}

static bool is_utf8(const Bytes *bytes)
{
    size_t at = 0;
    for (size_t length = 1; length && at < bytes->size; at += length)
        length = utf8_length(bytes->data + at);
    return at == bytes->size;
}

/* Without `wide`, what is UTF-8 already stays, since a file edited on two machines may hold both. */
static bool to_utf8(const char *path, const Bytes *bytes, const char *wide, Bytes *utf8, Error *error)
{
    const char *encoding = wide ? wide : "WINDOWS-1252";
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, "cannot read %s: this system's iconv lacks %s", path, encoding);
    size_t room = 3 * bytes->size;
    utf8->data = NEW(char, room + 1);
    char *in = bytes->data, *out = utf8->data, *end = in + bytes->size;
    bool valid = true;
    size_t run = 0, foreign_at = 0; /* three accented letters in a row are rare in any Western language */
    while (valid && in < end) {
        size_t kept = wide ? 0 : utf8_length(in), count = wide ? (size_t)(end - in) : 1;
        if (!kept)
            valid = iconv(converter, &in, &count, &out, &room) != (size_t)-1;
        run = kept == 1 || wide ? 0 : run + (!kept || run);
        const bool undefined = !valid && !wide;
        if (undefined) {
            *out++ = '?';
            in++;
            room--;
            valid = true;
        }
        if ((run == 3 || undefined) && !foreign_at)
            foreign_at = (size_t)(out - utf8->data);
        for (; kept; kept--, room--)
            *out++ = *in++;
    }
    iconv_close(converter);
    utf8->size = (size_t)(out - utf8->data);
    if (valid && foreign_at)
        WARN("%s, line %zu: this text is read as Windows-1252 but looks like another code page; save the "
             "file as UTF-8 to keep its letters",
             path, line_at(utf8->data, foreign_at));
    return valid || REFUSE(error, "%s, line %zu: this is neither UTF-8 nor %s; save the file as UTF-8 text",
                           path, line_at(utf8->data, utf8->size), encoding);
}

/* The replacement for the character at `*at`, which it steps over; zero to drop it. */
static char plain_character(const char **at)
{
    static const char *const line_ends[] = {"\r\r\n", "\r\n", "\r", "\xC2\x85", "\u2028", "\u2029", NULL};
    static const char *const spaces[] = {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200A",
                                         "\u202F", "\u3000", "\f",     "\v",     NULL};
    static const char *const invisible[] = {"\uFEFF", "\u200B", "\u200E", "\u200F", "\u2060", "\u00AD", NULL};
    static const struct {
        const char *const *forms;
        char plain;
    } kinds[] = {{line_ends, '\n'}, {spaces, ' '}, {invisible, '\0'}};
    const unsigned char first = (unsigned char)**at;
    for (size_t i = 0; (first >= 0xC2 || (first > '\n' && first <= '\r')) && i < COUNT_OF(kinds); i++) {
        const char *after = text_after_any(*at, kinds[i].forms);
        if (after) {
            *at = after;
            return kinds[i].plain;
        }
    }
    return *(*at)++;
}

static void make_plain(char *text)
{
    char *out = text;
    for (const char *at = text; *at;) {
        const char plain = plain_character(&at);
        if (plain)
            *out++ = plain;
    }
    *out = '\0';
}

bool text_read(const char *path, char **text, Error *error)
{
    SCOPED(bytes_free) Bytes bytes = {0}, utf8 = {0};
    if (!file_read(path, LIMIT_TEXT_BYTES, &bytes, error))
        return false;
    const char *format = recognise(&bytes, other_formats);
    if (format)
        return REFUSE(error, "%s is %s; save it as plain text, or a table as CSV", path, format);
    if (!check_lines(path, &bytes, error))
        return false;
    const char *wide = wide_encoding(&bytes);
    if (!wide && is_utf8(&bytes)) {
        utf8 = bytes;
        bytes = (Bytes){0};
    } else if (!to_utf8(path, &bytes, wide, &utf8, error)) {
        return false;
    }
    while (utf8.size && utf8.data[utf8.size - 1] == '\x1A') /* how DOS ends a file */
        utf8.data[--utf8.size] = '\0';
    const size_t length = strlen(utf8.data);
    if (length < utf8.size)
        return REFUSE(error,
                      "%s, line %zu: a zero byte, so the file is damaged or no text; save it as plain text",
                      path, line_at(utf8.data, length));
    make_plain(utf8.data);
    *text = string_copy(utf8.data);
    return true;
}

char *text_trim(char *text)
{
    text += strspn(text, " \t\n");
    size_t length = strlen(text);
    while (length && strchr(" \t\n", text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

const char *text_after_any(const char *text, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        if (*text == **prefixes && !strncmp(text, *prefixes, strlen(*prefixes)))
            return text + strlen(*prefixes);
    return NULL;
}

const char *text_after_double_quote(const char *text)
{
    static const char *const marks[] = {"\"", "“", "”", "„", NULL};
    return text_after_any(text, marks);
}

const char *text_after_single_quote(const char *text)
{
    static const char *const marks[] = {"'", "‘", "’", NULL};
    return text_after_any(text, marks);
}
