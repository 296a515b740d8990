#include "formats/session/journal.h"

#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/json.h"

enum { PREFIX_LENGTH = 9 }; /* eight hexadecimal digits and a space */

static json_t *intact_record(const char *line, size_t length)
{
    length -= length && line[length - 1] == '\r'; /* a copy made on Windows */
    if (length <= PREFIX_LENGTH)
        return NULL;
    const char *body = line + PREFIX_LENGTH;
    char prefix[PREFIX_LENGTH + 1];
    snprintf(prefix, sizeof prefix, "%08x ", checksum_bytes(body, length - PREFIX_LENGTH));
    return memcmp(prefix, line, PREFIX_LENGTH) ? NULL : json_loadb(body, length - PREFIX_LENGTH, 0, NULL);
}

bool journal_parse(const char *text, size_t size, Journal *journal, JournalVisitor visit, void *context,
                   Error *error)
{
    *journal = (Journal){.unclosed = size && text[size - 1] != '\n'};
    SCOPED(json_release) json_t *last = NULL;
    for (size_t at = 0, line = 1; at < size; line++) {
        const char *end = memchr(text + at, '\n', size - at);
        const size_t length = end ? (size_t)(end - text) - at : size - at;
        SCOPED(json_release) json_t *record = intact_record(text + at, length);
        at += length + 1;
        if (!record || json_equal(record, last))
            continue;
        json_decref(last);
        last = json_incref(record);
        /* Where a record reached the file and its sync failed, the next one has the same number. Both hold.
         */
        const size_t lowest = journal->next_number - (journal->next_number > 1);
        JsonReader reader = {record};
        const size_t number = json_read_count(&reader, "record", lowest, 1000000000);
        if (!json_read_ok(&reader, error) || !visit(context, record, error))
            return FAIL_AT(error, "line %zu", line);
        journal->lost += number > journal->next_number ? number - journal->next_number : 0;
        journal->next_number = number + 1;
    }
    return true;
}

static bool add_line(char **text, json_t *record, size_t number, const char *path, Error *error)
{
    json_set_count(record, "record", number);
    OWNED char *body = json_dumps(record, JSON_COMPACT | JSON_ENSURE_ASCII);
    if (!body)
        return FAIL(error, "cannot write %s: out of memory", path);
    string_append(text, "%08x %s\n", checksum_bytes(body, strlen(body)), body);
    return true;
}

bool journal_append(const char *path, Journal *journal, json_t *record, Error *error)
{
    OWNED char *line = string_copy(journal->unclosed ? "\n" : "");
    if (!add_line(&line, record, journal->next_number, path, error))
        return false;
    const bool written = journal->next_number ? file_append(path, line, strlen(line), error)
                                              : file_write(path, line, strlen(line), error);
    journal->unclosed = !written;
    journal->next_number += written;
    return written;
}

bool journal_write(const char *path, const json_t *records, Error *error)
{
    OWNED char *text = string_copy("");
    for (size_t i = 0; i < json_array_size(records); i++)
        if (!add_line(&text, json_array_get(records, i), i, path, error))
            return false;
    return file_write(path, text, strlen(text), error);
}
