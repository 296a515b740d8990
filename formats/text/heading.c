#include "formats/text/heading.h"

#include <ctype.h>
#include <string.h>

#include "formats/text/text.h"

enum { LONGEST_HEADING = 80 };

typedef struct {
    char letters[LONGEST_HEADING + 1]; /* in lower case, without blanks and punctuation */
    size_t before_bracket;
} Squeezed;

/* Digits in brackets are dropped too, as in "Azimuth (0-360)". */
static Squeezed squeeze(const char *text)
{
    Squeezed result = {0};
    size_t length = 0;
    bool in_brackets = false;
    for (; *text && length < LONGEST_HEADING; text++) {
        const unsigned char byte = (unsigned char)*text;
        in_brackets |= byte == '(' || byte == '[';
        if (byte >= 0x80 || isalpha(byte) || (isdigit(byte) && !in_brackets))
            result.letters[length++] = (char)tolower(byte);
        if (!in_brackets)
            result.before_bracket = length;
    }
    return result;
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

static bool match_name(const Squeezed *squeezed, const char *name, size_t length, Unit unit, Heading *heading)
{
    static const char *const owners[] = {"loudspeaker", "speaker", "source", NULL};
    const char *start = squeezed->letters;
    if (strncmp(start, name, length) != 0)
        start = text_after_any(start, owners);
    if (!start || strncmp(start, name, length) != 0)
        return false;
    if (read_rest(start + length, unit, &heading->unit)) {
        heading->rank += start[length] && !heading->unit; /* "Output" goes before "Output name" */
        return true;
    }
    heading->unknown_unit = unit != UNIT_NONE;
    return start + length == squeezed->letters + squeezed->before_bracket;
}

bool heading_match(const char *text, const CsvColumn *column, Heading *heading)
{
    const Squeezed squeezed = squeeze(text);
    const char *name = column->name, *others = column->aliases ? column->aliases : "";
    for (size_t rank = 0; *name; rank++) {
        *heading = (Heading){2 * rank};
        if (match_name(&squeezed, name, strcspn(name, " "), column->unit, heading))
            return true;
        name = others;
        others += strcspn(others, " ");
        others += *others == ' ';
    }
    return false;
}

const char *heading_unit(const char *text, Unit unit)
{
    const Squeezed squeezed = squeeze(text);
    const char *found = NULL;
    return !strpbrk(text, "0123456789") && read_rest(squeezed.letters, unit, &found) ? found : NULL;
}
