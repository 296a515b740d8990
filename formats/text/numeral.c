#include "formats/text/numeral.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/text/text.h"

enum { MOST_DIGITS = 80, MOST_MARKS = 8 };

/* The digits, and the marks that stand between them. */
typedef struct {
    char digits[MOST_DIGITS + 1];
    int count;
    char marks[MOST_MARKS + 1]; /* '.', ',' or, for anything that only ever parts thousands, ' ' */
    int places[MOST_MARKS];     /* how many digits come before each */
    int mark_count;
} Digits;

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static const char *after_sign(const char *text, bool *negative)
{
    static const char *const minuses[] = {"-",      "\u2212", "\u2010", "\u2011", "\u2012",
                                          "\u2013", "\u2014", "\uFF0D", NULL};
    const char *after = text_after_any(text, minuses);
    *negative = after != NULL;
    return after ? after : text + (*text == '+');
}

/* NULL where there are no digits, or too many. */
static const char *scan_digits(const char *at, Digits *found)
{
    static const char *const marks[] = {".", ",", " ", "'", "’", "_", "\u00A0", "\u202F", NULL};
    for (;;) {
        for (; is_digit(*at); at++) {
            if (found->count == MOST_DIGITS)
                return NULL;
            found->digits[found->count++] = *at;
        }
        const char *after = text_after_any(at, marks);
        if (!after || !is_digit(*after))
            break;
        if (found->mark_count == MOST_MARKS)
            return NULL;
        found->places[found->mark_count] = found->count;
        found->marks[found->mark_count++] = *at == '.' || *at == ',' ? *at : ' ';
        at = after;
    }
    return !found->count ? NULL : at + (*at == '.' && !found->mark_count); /* "30." */
}

/* Whether the first `marks` marks are alike and part the first `digits` digits into thousands. */
static bool in_thousands(const Digits *found, int marks, int digits)
{
    for (int i = 0; i < marks; i++)
        if (found->marks[i] != found->marks[0] || digits - found->places[i] != 3 * (marks - i))
            return false;
    return !marks || (found->places[0] >= 1 && found->places[0] <= 3 && found->digits[0] != '0');
}

static const char *scan_exponent(const char *text, int *exponent)
{
    bool negative;
    const char *at = *text == 'e' || *text == 'E' ? after_sign(text + 1, &negative) : NULL;
    if (!at || !is_digit(*at))
        return text;
    for (; is_digit(*at); at++)
        if (*exponent < 10000)
            *exponent = 10 * *exponent + (*at - '0');
    *exponent = negative ? -*exponent : *exponent;
    return at;
}

bool numeral_scan(const char *text, Numeral *numeral)
{
    bool negative;
    text = after_sign(text + strspn(text, " \t"), &negative);
    Digits found = {0};
    const char *end = scan_digits(text + strspn(text, " "), &found);
    if (!end)
        return false;
    const int last = found.mark_count - 1;
    const bool decimal =
        last >= 0 && found.marks[last] != ' ' && (!last || found.marks[last] != found.marks[0]);
    const int whole = decimal ? found.places[last] : found.count;
    if (!in_thousands(&found, found.mark_count - decimal, whole))
        return false;
    int exponent = 0;
    const char *rest = scan_exponent(end, &exponent);
    char plain[MOST_DIGITS + 16]; /* without a decimal mark, which strtod would take from the locale */
    snprintf(plain, sizeof plain, "%se%d", found.digits, exponent - (found.count - whole));
    const double size = strtod(plain, NULL);
    *numeral = (Numeral){
        .value = negative && size > 0 ? -size : size,
        .mark = decimal ? found.marks[last] : '\0',
        .may_be_groups = decimal && !last && rest == end && in_thousands(&found, 1, found.count),
        .rest = rest + strspn(rest, " \t"),
    };
    return isfinite(size);
}
