#include "formats/text/quantity.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "formats/text/text.h"

#define DIGITS "0123456789"

enum { LONGEST_NUMERAL = 100 };

static const char *const minuses[] = {"-",      "\u2212", "\u2010", "\u2011", "\u2012",
                                      "\u2013", "\u2014", "\uFF0D", NULL};

static const char *after_sign(const char *text)
{
    const char *after = text_after_any(text, minuses);
    return after ? after : text + (*text == '+');
}

/* The digits after a mark for decimals or thousands, or NULL. */
static const char *after_mark(const char *at)
{
    static const char *const marks[] = {".", ",", " ", "'", "’", "_", "\u00A0", "\u202F", NULL};
    const char *after = text_after_any(at, marks);
    return after && g_ascii_isdigit(*after) ? after : NULL;
}

/* Steps over the groups of three digits, each after the same mark, that follow the leading ones. */
static const char *after_thousands(const char *start, const char *first_mark)
{
    const char *at = first_mark, *group;
    const bool leads = *start != '0' && at > start && at - start <= 3;
    while (leads && *at == *first_mark && (group = after_mark(at)) && strspn(group, DIGITS) == 3)
        at = group + 3;
    return at;
}

/* `point` is where the whole part ends. Marks for thousands are left out. */
static double size_of(const char *start, const char *point, const char *end)
{
    char plain[LONGEST_NUMERAL + 1] = "", *out = plain;
    for (const char *at = start; at < end && at < start + LONGEST_NUMERAL; at++)
        if (g_ascii_isalnum(*at))
            *out++ = *at;
        else if (at == point || text_after_any(at, minuses))
            *out++ = at == point ? '.' : '-';
    return end - start > LONGEST_NUMERAL ? NAN : g_ascii_strtod(plain, NULL);
}

bool numeral_scan(const char *text, Numeral *numeral)
{
    text += strspn(text, " \t");
    const char *start = after_sign(text);
    start += strspn(start, " ");
    const char *first_mark = start + strspn(start, DIGITS), *point = after_thousands(start, first_mark);
    const bool one_group = point == first_mark + 4 && strchr(".,", *first_mark) && !after_mark(point);
    point = one_group ? first_mark : point;
    const bool other_mark = point == first_mark || *point != *first_mark;
    const bool decimal = other_mark && after_mark(point) && strchr(".,", *point);
    const char *end = decimal ? point + 1 + strspn(point + 1, DIGITS) : point;
    if (end == start || after_mark(end))
        return false;
    end += *end == '.' && end == first_mark; /* "30." */
    const char *exponent = *end == 'e' || *end == 'E' ? after_sign(end + 1) : end;
    const char *rest = g_ascii_isdigit(*exponent) ? exponent + strspn(exponent, DIGITS) : end;
    const double size = size_of(start, point, rest);
    *numeral = (Numeral){text_after_any(text, minuses) && size > 0 ? -size : size, decimal ? *point : '\0',
                         one_group && rest == end, rest + strspn(rest, " \t")};
    return isfinite(size);
}

typedef struct {
    const char *name;
    const char *spellings; /* parted by blanks */
    double times, over;    /* apart, so that 120 cm is exactly 1.2 m */
    Unit unit;
    bool fine;   /* people write thousands of it, so that 1,000 can be read in two ways */
    double zero; /* the reading at which the result is zero */
} Scale;

/* The first row of each unit is the unit itself. ¡ and ø are DOS's and the Mac's degree in a stored copy. */
static const Scale scales[] = {
    {"", "", 1, 1, UNIT_NONE, true},
    {"Hz", "hz hertz", 1, 1, UNIT_HERTZ, true},
    {"kHz", "khz k kilohertz", 1000, 1, UNIT_HERTZ},
    {"s", "s sec secs second seconds", 1, 1, UNIT_SECONDS},
    {"ms", "ms msec millisecond milliseconds", 1, 1e3, UNIT_SECONDS, true},
    {"µs", "µs μs us", 1, 1e6, UNIT_SECONDS, true},
    {"ns", "ns nanoseconds", 1, 1e9, UNIT_SECONDS, true},
    {"min", "min minute minutes", 60, 1, UNIT_SECONDS},
    {"m", "m metre metres meter meters", 1, 1, UNIT_METRES},
    {"cm", "cm centimetres centimeters", 1, 100, UNIT_METRES},
    {"mm", "mm millimetres millimeters", 1, 1000, UNIT_METRES, true},
    {"ft", "ft foot feet", 3048, 10000, UNIT_METRES},
    {"in", "in inch inches", 254, 10000, UNIT_METRES},
    {"°", "° º ˚ ¡ ø deg deg. degs degree degrees grad", 1, 1, UNIT_DEGREES},
    {"rad", "rad radian radians", 180, M_PI, UNIT_DEGREES},
    {"°/s", "°/s º/s °/sec deg/s deg/sec degrees/s degrees/second dps", 1, 1, UNIT_DEGREES_PER_SECOND},
    {"rpm", "rpm", 6, 1, UNIT_DEGREES_PER_SECOND},
    {"dB", "db dbfs db(fs) dbspl db(spl) dba db(a) dbr decibels", 1, 1, UNIT_DECIBELS},
    {"°C", "°c ºc ℃ c ° degc celsius", 1, 1, UNIT_CELSIUS},
    {"°F", "°f ºf ℉ f degf fahrenheit", 5, 9, UNIT_CELSIUS, false, 32},
    {"K", "k kelvin", 1, 1, UNIT_CELSIUS, false, 273.15},
    {"days", "d day days", 1, 1, UNIT_DAYS, true},
    {"weeks", "week weeks", 7, 1, UNIT_DAYS},
    {"hours", "h hour hours", 1, 24, UNIT_DAYS, true},
    {"taps", "tap taps sample samples", 1, 1, UNIT_TAPS, true},
    {"ppm", "ppm", 1, 1, UNIT_PPM, true},
};

/* Without a `text`, the unit itself. */
static const Scale *find_scale(Unit unit, const char *text)
{
    char wanted[32] = "";
    for (size_t i = 0, length = 0; text && text[i] && length + 1 < sizeof wanted; i++)
        if (!g_ascii_isspace(text[i]))
            wanted[length++] = text[i];
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        if (scales[i].unit == unit && (!text || text_is_among(wanted, scales[i].spellings)))
            return &scales[i];
    return NULL;
}

const char *unit_symbol(Unit unit)
{
    return find_scale(unit, NULL)->name;
}

const char *unit_find(Unit unit, const char *text)
{
    const Scale *scale = find_scale(unit, text);
    return scale ? scale->name : NULL;
}

bool is_quantity(const char *text)
{
    Numeral numeral;
    if (!numeral_scan(text, &numeral))
        return false;
    for (Unit unit = UNIT_NONE; *numeral.rest && unit <= UNIT_TAPS; unit++)
        if (find_scale(unit, numeral.rest))
            return true;
    return !*numeral.rest;
}

static bool refuse_unit(const char *text, Unit unit, Error *error)
{
    if (unit == UNIT_NONE)
        return REFUSE(error, "'%.60s' is no number; write the number alone", text);
    OWNED char *known = NULL;
    for (size_t i = 0; i < COUNT_OF(scales); i++)
        if (scales[i].unit == unit)
            string_append(&known, "%s%s", known ? " or " : "", scales[i].name);
    return REFUSE(error, "'%.60s' is no number in %s; write one number, with or without its unit", text,
                  known);
}

bool quantity_parse_as(const char *text, Unit unit, Notation notation, double *value, Error *error)
{
    Numeral numeral;
    if (!numeral_scan(text, &numeral))
        return REFUSE(error, "'%.60s' is no number; write one such as 12 or -0.5", text);
    const Scale *scale = find_scale(unit, *numeral.rest ? numeral.rest : notation.unit);
    if (!scale)
        return refuse_unit(text, unit, error);
    const bool thousands_occur = scale->fine || (unit == UNIT_SECONDS && notation.shown);
    if (numeral.may_be_groups && thousands_occur && numeral.mark != notation.decimal_mark) {
        const double thousands = round(1000 * numeral.value);
        const bool plain_fraction = unit == UNIT_NONE && numeral.mark == '.' && fmod(thousands, 1000) != 0;
        if (notation.decimal_mark && unit != UNIT_NONE)
            numeral.value = thousands;
        else if (!notation.decimal_mark && !plain_fraction)
            return REFUSE(
                error,
                "'%.60s' is ambiguous, since its '%c' may mark thousands or decimals; write %.0f or %.*f",
                text, numeral.mark, thousands, fmod(thousands, 1000) == 0 ? 0 : 4, numeral.value);
    }
    *value = (numeral.value - scale->zero) * scale->times / scale->over;
    return isfinite(*value) || REFUSE(error, "'%.60s' is too large; check the number", text);
}

bool quantity_parse(const char *text, Unit unit, double *value, Error *error)
{
    return quantity_parse_as(text, unit, (Notation){0}, value, error);
}
