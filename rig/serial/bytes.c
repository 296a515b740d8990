#include "rig/serial/bytes.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/number.h"

Bytes bytes_of(const void *data, size_t count)
{
    Bytes bytes = {0};
    bytes_append(&bytes, data, count);
    return bytes;
}

Bytes bytes_format(const char *format, ...)
{
    Bytes bytes = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf((char *)bytes.data, sizeof bytes.data, format, arguments);
    va_end(arguments);
    bytes.count = strlen(bytes_text(&bytes));
    return bytes;
}

void bytes_append(Bytes *bytes, const void *data, size_t count)
{
    const size_t kept = min_size(count, BYTES_CAPACITY);
    if (bytes->count + kept > BYTES_CAPACITY)
        bytes_drop_front(bytes, bytes->count + kept - BYTES_CAPACITY);
    memcpy(bytes->data + bytes->count, (const char *)data + (count - kept), kept);
    bytes->count += kept;
    bytes->data[bytes->count] = 0;
}

void bytes_drop_front(Bytes *bytes, size_t count)
{
    count = min_size(count, bytes->count);
    bytes->count -= count;
    memmove(bytes->data, bytes->data + count, bytes->count + 1);
}

long bytes_find(const Bytes *bytes, size_t start, const Bytes *part)
{
    for (size_t at = start; at + part->count <= bytes->count; at++)
        if (!memcmp(bytes->data + at, part->data, part->count))
            return (long)at;
    return -1;
}

Bytes bytes_trimmed(const Bytes *bytes)
{
    size_t start = 0, end = bytes->count;
    while (start < end && isspace(bytes->data[start]))
        start++;
    while (start < end && isspace(bytes->data[end - 1]))
        end--;
    return bytes_of(bytes->data + start, end - start);
}

bool bytes_take_record(Bytes *bytes, const char *ends, Bytes *record)
{
    for (size_t at = 0; at < bytes->count; at++)
        if (bytes->data[at] && strchr(ends, bytes->data[at])) {
            const Bytes whole = bytes_of(bytes->data, at);
            *record = bytes_trimmed(&whole);
            bytes_drop_front(bytes, at + 1);
            return true;
        }
    return false;
}

Quoted bytes_quoted(const Bytes *bytes)
{
    const size_t shown = min_size(bytes->count, 36);
    size_t letters = 0;
    for (size_t i = 0; i < shown; i++)
        letters += isprint(bytes->data[i]) || isspace(bytes->data[i]);
    const bool is_text = 4 * letters >= 3 * shown;

    Quoted quoted = {"'"};
    char *end = quoted.text + 1; /* a byte takes four characters at most */
    for (size_t i = 0; i < shown; i++) {
        const unsigned char byte = bytes->data[i];
        if (!is_text)
            end += sprintf(end, "%s%02X", i ? " " : "", byte);
        else if (byte == '\r' || byte == '\n')
            end += sprintf(end, "\\%c", byte == '\r' ? 'r' : 'n');
        else
            end += sprintf(end, isprint(byte) ? "%c" : "\\x%02X", byte);
    }
    sprintf(end, "%s'", shown < bytes->count ? "..." : "");
    return quoted;
}
