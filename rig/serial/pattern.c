#include "rig/serial/pattern.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/strings.h"

enum { LONGEST_EXPANSION = 256, WIDEST_BINARY = 4 };

typedef struct {
    const char *at;
    const PatternField *fields;
    bool is_hex;
    Bytes *bytes;
} Reader;

typedef struct {
    double value;
    int width;    /* 0 where none is given */
    int decimals; /* -1 likewise */
} Number;

static void put(Reader *reader, unsigned value)
{
    const unsigned char byte = value & 0xFF;
    bytes_append(reader->bytes, &byte, 1);
}

static bool read_hex_byte(Reader *reader, Error *error)
{
    if (!isxdigit((unsigned char)reader->at[0]) || !isxdigit((unsigned char)reader->at[1]))
        return REFUSE(error, "two hexadecimal digits are needed at '%.12s'", reader->at);
    const char digits[] = {reader->at[0], reader->at[1], 0};
    put(reader, (unsigned)strtoul(digits, NULL, 16));
    reader->at += 2;
    return true;
}

static bool read_escape(Reader *reader, Error *error)
{
    static const char letters[] = "rnt\\{", meanings[] = "\r\n\t\\{";
    const char letter = reader->at[1], *known = letter ? strchr(letters, letter) : NULL;
    if (!known && letter != 'x')
        return REFUSE(error, "'%.2s' is no escape; use \\r, \\n, \\t, \\xHH, \\\\ or \\{", reader->at);
    reader->at += 2;
    if (!known)
        return read_hex_byte(reader, error);
    put(reader, (unsigned char)meanings[known - letters]);
    return true;
}

static bool read_name(Reader *reader, double *value, Error *error)
{
    const size_t length = strcspn(reader->at, "+-:}");
    OWNED char *known = NULL;
    for (const PatternField *field = reader->fields; field->name; field++) {
        if (strlen(field->name) == length && !strncmp(field->name, reader->at, length)) {
            reader->at += length;
            *value = field->value;
            return true;
        }
        string_append(&known, " {%s}", field->name);
    }
    return REFUSE(error, "{%.*s} is no field of this key, which has%s", (int)length, reader->at,
                  known ? known : " none");
}

static bool read_number(Reader *reader, Number *number, Error *error)
{
    const char *start = reader->at++;
    *number = (Number){.decimals = -1};
    if (!read_name(reader, &number->value, error))
        return false;
    const char *at = reader->at;
    if ((*at == '+' || *at == '-') && isdigit((unsigned char)at[1])) {
        char *end;
        number->value += (double)strtol(at, &end, 10);
        at = end;
    }
    if (at[0] == ':' && at[1] == '.' && isdigit((unsigned char)at[2])) {
        number->decimals = at[2] - '0';
        at += 3;
    } else if (at[0] == ':' && isdigit((unsigned char)at[1])) {
        at += at[1] == '0' && isdigit((unsigned char)at[2]); /* {relay:02}, as printf has it */
        number->width = at[1] - '0';
        at += 2;
    }
    if (*at != '}')
        return REFUSE(
            error, "cannot read the field '%.24s'; write it like {name}, {name+100}, {name:2} or {name:.1}",
            start);
    reader->at = at + 1;
    return true;
}

static bool put_binary(Reader *reader, Number number, Error *error)
{
    const int width = number.width ? number.width : 1;
    const double whole = round(number.value), range = ldexp(1, 8 * width);
    if (width > WIDEST_BINARY || !(whole >= -range / 2 && whole < range))
        return REFUSE(error,
                      "%g cannot be sent in %d bytes; give the field a width of up to %d, as in {name:2}",
                      whole, width, WIDEST_BINARY);
    for (int i = width - 1; i >= 0; i--)
        put(reader, (unsigned)((uint64_t)(int64_t)whole >> 8 * i));
    return true;
}

static void put_decimal(Reader *reader, Number number)
{
    const int decimals = number.width ? 0 : number.decimals < 0 ? 4 : number.decimals;
    const double scale = pow(10, decimals), value = round(number.value * scale) / scale + 0.0; /* no "-0" */
    Bytes text = bytes_format("%0*.*f", number.width, decimals, value);
    if (decimals && number.decimals < 0) {
        while (text.data[text.count - 1] == '0')
            text.count--;
        text.count -= text.data[text.count - 1] == '.';
    }
    bytes_append(reader->bytes, text.data, text.count);
}

static bool read_field(Reader *reader, Error *error)
{
    static const char checksum[] = "{sum}";
    if (reader->is_hex && !strncmp(reader->at, checksum, strlen(checksum))) {
        unsigned sum = 0;
        for (size_t i = 0; i < reader->bytes->count; i++)
            sum += reader->bytes->data[i];
        put(reader, sum);
        reader->at += strlen(checksum);
        return true;
    }
    Number number;
    if (!read_number(reader, &number, error))
        return false;
    if (reader->is_hex)
        return put_binary(reader, number, error);
    put_decimal(reader, number);
    return true;
}

static bool read_piece(Reader *reader, Error *error)
{
    if (*reader->at == '{')
        return read_field(reader, error);
    if (reader->is_hex && *reader->at != ' ')
        return read_hex_byte(reader, error);
    if (*reader->at == '\\')
        return read_escape(reader, error);
    if (!reader->is_hex)
        put(reader, (unsigned char)*reader->at);
    reader->at++;
    return true;
}

bool pattern_expand(const char *key, const char *pattern, const PatternField *fields, Bytes *bytes,
                    Error *error)
{
    static const char hex[] = "hex ";
    *bytes = (Bytes){0};
    if (!pattern)
        return true;
    const bool is_hex = !strncmp(pattern, hex, strlen(hex));
    Reader reader = {pattern + (is_hex ? strlen(hex) : 0), fields, is_hex, bytes};
    while (*reader.at) {
        if (!read_piece(&reader, error))
            return FAIL_AT(error, "`%s`", key);
        if (bytes->count > LONGEST_EXPANSION)
            return REFUSE(error, "`%s` is longer than %d bytes; shorten it", key, LONGEST_EXPANSION);
    }
    return bytes->count || REFUSE(error, "`%s` is empty; give it a value or leave it out", key);
}

bool pattern_has_field(const char *pattern, const char *name)
{
    OWNED char *opening = string_format("{%s", name);
    return pattern && strstr(pattern, opening);
}

static bool joined(unsigned char edge, unsigned char neighbour)
{
    return isalnum(edge) && (isalnum(neighbour) || (isdigit(edge) && neighbour == '-'));
}

static bool holds_word(const Bytes *reply, size_t start, const Bytes *word)
{
    if (!word->count)
        return false;
    for (long at = bytes_find(reply, start, word); at >= 0; at = bytes_find(reply, (size_t)at + 1, word))
        if (((size_t)at == start || !joined(word->data[0], reply->data[at - 1])) &&
            !joined(word->data[word->count - 1], reply->data[(size_t)at + word->count]))
            return true;
    return false;
}

ReplyState pattern_parse_choice(const Bytes *request, const Bytes *reply, void *choice)
{
    Choice *answers = choice;
    const Bytes echo = bytes_trimmed(request), yes = bytes_trimmed(&answers->yes),
                heard = bytes_trimmed(reply);
    size_t start = 0;
    if (echo.count && !answers->echo_counts && bytes_find(&yes, 0, &echo) < 0) {
        if (heard.count < echo.count && bytes_find(&echo, 0, &heard) == 0)
            return REPLY_PARTIAL;
        const long at = bytes_find(reply, 0, &echo);
        start = at < 0 ? 0 : (size_t)at + echo.count;
    }
    answers->said_yes = holds_word(reply, start, &answers->yes);
    const bool said_no = holds_word(reply, start, &answers->no);
    if (answers->said_yes && said_no)
        return REPLY_GARBLED;
    return answers->said_yes || said_no ? REPLY_GOOD : REPLY_PARTIAL;
}
