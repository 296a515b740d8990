#include "core/strings.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"

char *string_copy(const char *text)
{
    return memory_copy(text, strlen(text) + 1, 1);
}

char *string_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return text;
}

void string_append(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    string_append_list(text, format, arguments);
    va_end(arguments);
}

void string_append_list(char **text, const char *format, va_list arguments)
{
    OWNED char *added = g_strdup_vprintf(format, arguments);
    const size_t used = *text ? strlen(*text) : 0, size = strlen(added) + 1;
    *text = memory_resize(*text, used + size, 1);
    memcpy(*text + used, added, size);
}

void string_replace(char **place, char *text)
{
    free(*place);
    *place = text;
}

static bool same_letter(char a, char b)
{
    return g_ascii_tolower(a) == g_ascii_tolower(b);
}

bool string_same(const char *a, const char *b)
{
    return !g_ascii_strcasecmp(a, b);
}

size_t utf8_length(const char *text)
{
    return g_unichar_validate(g_utf8_get_char_validated(text, -1)) ? (size_t)(g_utf8_next_char(text) - text)
                                                                   : 0;
}

enum { LONGEST_WORD = 48 };

/* Insertions, deletions, replacements and swaps of neighbours (Damerau 1964). */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++)
        for (size_t j = 0; j <= b_length; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = min_size(min_size(cost[i - 1][j], cost[i][j - 1]) + 1,
                                  cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = min_size(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate)
{
    const size_t length = strlen(suggestion->word), candidate_length = strlen(candidate);
    if (length > LONGEST_WORD || candidate_length > LONGEST_WORD)
        return;
    const size_t distance = edit_distance(suggestion->word, length, candidate, candidate_length);
    const bool near = 2 * distance <= max_size(length, candidate_length) ||
                      (length > 2 && strstr(candidate, suggestion->word));
    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

void string_list_add(StringList *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *item = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    list->items = memory_resize(list->items, list->count + 1, sizeof(char *));
    list->items[list->count++] = item;
}

bool string_list_has(const StringList *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (!strcmp(list->items[i], text))
            return true;
    return false;
}

void string_list_free(StringList *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (StringList){0};
}
