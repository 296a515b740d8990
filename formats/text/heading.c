#include "formats/text/layout.h"

#include <string.h>

enum { LONGEST_HEADING = 80 };

/* Leaves letters and digits in lower case, but no digits in brackets, as in "Azimuth (0-360)".
 * Returns the end of what stood before any bracket. */
static const char *squeeze(const char *text, char letters[LONGEST_HEADING + 1])
{
    char *out = letters, *bracket = NULL;
    for (; *text && out < letters + LONGEST_HEADING; text++) {
        if (!bracket && (*text == '(' || *text == '['))
            bracket = out;
        if ((unsigned char)*text >= 0x80 || g_ascii_isalpha(*text) || (g_ascii_isdigit(*text) && !bracket))
            *out++ = g_ascii_tolower(*text);
    }
    *out = '\0';
    return bracket ? bracket : out;
}

/* Whether `rest` is a unit or nothing, after words that add no meaning. */
static bool read_rest(const char *rest, Unit unit, const char **found)
{
    static const char *const fillers[] = {"angle", "winkel", "channel", "ch", "number", "num",
                                          "no",    "nr",     "name",    "in", NULL};
    for (; rest; rest = text_after_any(rest, fillers))
        if ((*found = unit_find(unit, rest)) || !*rest)
            return true;
    return false;
}

/* What follows the first of `names` at the start of `letters`, or NULL. */
static const char *after_name(const char *letters, const char *names)
{
    static const char *const owners[] = {"loudspeaker", "speaker", "source", NULL};
    const size_t length = strcspn(names, " ");
    const char *start = strncmp(letters, names, length) ? text_after_any(letters, owners) : letters;
    return start && !strncmp(start, names, length) ? start + length : NULL;
}

char *heading_letters(const char *text)
{
    char letters[LONGEST_HEADING + 1];
    const char *bracket = squeeze(text, letters);
    return g_strndup(letters, (size_t)(bracket - letters));
}

bool heading_match(const char *text, const CsvColumn *column, Heading *heading)
{
    char letters[LONGEST_HEADING + 1];
    const char *bracket = squeeze(text, letters), *names = column->name;
    if (column->exact) { /* but for a remark in brackets */
        *heading = (Heading){0};
        return (size_t)(bracket - letters) == strlen(names) && g_str_has_prefix(letters, names);
    }
    for (size_t rank = 0; names; rank += 2) {
        const char *rest = after_name(letters, names + (*names == ' ')), *unit = NULL;
        const bool understood = read_rest(rest, column->unit, &unit);
        const bool wordy = understood && *rest && !unit; /* "Output" goes before "Output name" */
        *heading = (Heading){rank + wordy, unit, !understood && column->unit != UNIT_NONE};
        if (understood || rest == bracket)
            return true;
        names = rank ? strchr(names + 1, ' ') : column->aliases;
    }
    return false;
}

const char *heading_unit(const char *text, Unit unit)
{
    char letters[LONGEST_HEADING + 1];
    squeeze(text, letters);
    const char *found = NULL;
    return !strpbrk(text, "0123456789") && read_rest(letters, unit, &found) ? found : NULL;
}
