#include "formats/autoeq.h"

#include <glib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "formats/text/quantity.h"
#include "formats/text/text.h"

#define MOST_GAIN_DB 60.0
#define FILTER_EXAMPLE "Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1.4"

static bool read_number(const char *name, const char *text, Unit unit, double least, double most,
                        double *value, Error *error)
{
    if (!text)
        return REFUSE(error, "%s is missing; expected a line such as " FILTER_EXAMPLE, name);
    if (!quantity_parse(text, unit, value, error))
        return FAIL_AT(error, "%s", name);
    return (*value >= least && *value <= most) ||
           REFUSE(error, "%s is %s, but must lie from %g to %g", name, text, least, most);
}

/* What stands between a key and the next, with its unit; NULL where the key is missing. */
static char *value_of(const char *key, const char *text)
{
    OWNED char *pattern = string_format("\\b%s\\s+(.+?)\\s*(\\b(Fc|Gain|Q|BW)\\b|$)", key);
    g_auto(GStrv) parts = g_regex_split_simple(pattern, text, G_REGEX_CASELESS, 0);
    return parts[0] && parts[1] ? string_copy(parts[1]) : NULL;
}

static bool read_filter(char *text, AutoEq *eq, Error *error)
{
    static const char *const shapes[] = {
        [EQ_PEAK] = "PK PEQ", [EQ_LOW_SHELF] = "LSC LS", [EQ_HIGH_SHELF] = "HSC HS"};
    g_auto(GStrv) words = g_regex_split_simple("\\s+", text, 0, 0);
    const size_t count = g_strv_length(words);
    if (count && (string_same(words[0], "OFF") || (count == 2 && string_same(words[1], "None"))))
        return true;
    if (count < 3 || !string_same(words[0], "ON"))
        return REFUSE(error, "expected a line such as " FILTER_EXAMPLE);
    EqFilter filter = {EQ_PEAK};
    while (filter.shape < COUNT_OF(shapes) && !text_is_among(words[1], shapes[filter.shape]))
        filter.shape++;
    if (filter.shape == COUNT_OF(shapes) || !string_same(words[2], "Fc"))
        return REFUSE(error,
                      "'%.20s %.20s' is none of AutoEq's filters; expected PK, LSC or HSC, and then Fc",
                      words[1], words[2]);
    if (eq->filter_count == AUTOEQ_MOST_FILTERS)
        return REFUSE(error, "there are more than the limit of %d filters", AUTOEQ_MOST_FILTERS);
    OWNED char *hz = value_of("Fc", text), *gain = value_of("Gain", text), *quality = value_of("Q", text);
    if (!read_number("Fc", hz, UNIT_HERTZ, 5, 23000, &filter.hz, error) ||
        !read_number("Gain", gain, UNIT_DECIBELS, -MOST_GAIN_DB, MOST_GAIN_DB, &filter.gain_db, error) ||
        !read_number("Q", quality, UNIT_NONE, 0.01, 100, &filter.quality, error))
        return false;
    eq->filters[eq->filter_count++] = filter;
    return true;
}

static bool read_point(char *text, AutoEq *eq, Error *error)
{
    g_auto(GStrv) words = g_regex_split_simple("\\s+", text, 0, 0);
    const size_t at = eq->point_count;
    if (g_strv_length(words) != 2)
        return REFUSE(error, "'%.40s' is no frequency with its gain; expected GraphicEQ: 20 -1.5; 25 -2; ...",
                      text);
    if (at == AUTOEQ_MOST_POINTS)
        return REFUSE(error, "there are more than the limit of %d frequencies", AUTOEQ_MOST_POINTS);
    if (!read_number("a frequency", words[0], UNIT_HERTZ, 1, 200000, &eq->points_hz[at], error) ||
        !read_number("a gain", words[1], UNIT_DECIBELS, -MOST_GAIN_DB, MOST_GAIN_DB, &eq->points_db[at],
                     error))
        return false;
    eq->point_count++;
    return !at || eq->points_hz[at] > eq->points_hz[at - 1] ||
           REFUSE(error, "%g Hz follows %g Hz; the frequencies must rise", eq->points_hz[at],
                  eq->points_hz[at - 1]);
}

static bool read_graphic(const char *text, AutoEq *eq, Error *error)
{
    g_auto(GStrv) points = g_strsplit(text, ";", -1);
    for (char **point = points; *point; point++)
        if (*g_strstrip(*point) && !read_point(*point, eq, error))
            return false;
    return eq->point_count > 1 || REFUSE(error, "GraphicEQ needs at least two frequencies");
}

static bool read_preamp(const char *text, AutoEq *eq, Error *error)
{
    double gain_db = 0;
    if (!read_number("Preamp", text, UNIT_DECIBELS, -MOST_GAIN_DB, MOST_GAIN_DB, &gain_db, error))
        return false;
    eq->preamp_db += gain_db;
    return true;
}

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_CASELESS, 0);
}

/* Titles and notes are passed over, as Equalizer APO does, but nothing that looks like a setting. */
static bool read_line(char *line, AutoEq *eq, Error *error)
{
    line[strcspn(line, "#")] = '\0';
    char *colon = strchr(g_strstrip(line), ':');
    if (matches("^Filter\\s*\\d*\\s*:", line))
        return read_filter(g_strstrip(colon + 1), eq, error);
    if (matches("^GraphicEQ\\s*:", line))
        return read_graphic(colon + 1, eq, error);
    if (matches("^Preamp\\s*:", line))
        return read_preamp(g_strstrip(colon + 1), eq, error);
    if (matches("^(Channel|Convolution|Copy|Delay|Include|If)\\s*:", line))
        return REFUSE(error,
                      "%.*s is a command of Equalizer APO that AutoEq does not write; keep only Preamp, "
                      "Filter and GraphicEQ",
                      (int)(colon - line), line);
    return !matches("\\bFc\\s+\\d|Preamp\\W+\\d|GraphicEQ\\W+\\d|^\\d[\\d.,]*\\s+\\S?\\d[\\d.,]*\\s*;",
                    line) ||
           REFUSE(error, "expected a whole line that begins with Preamp:, Filter 1: or GraphicEQ:");
}

bool autoeq_read(const char *path, AutoEq *eq, Error *error)
{
    OWNED char *text = NULL;
    if (!text_read(path, NULL, &text, NULL, error))
        return false;
    *eq = (AutoEq){0};
    char *rest = text;
    for (size_t number = 1; rest; number++)
        if (!read_line(strsep(&rest, "\n"), eq, error))
            return FAIL_AT(error, "%s, line %zu", path, number);
    return eq->filter_count || eq->point_count ||
           REFUSE(error,
                  "%s holds no filter; expected AutoEq's ParametricEQ.txt, FixedBandEQ.txt or GraphicEQ.txt",
                  path);
}

/* The analogue prototypes of Bristow-Johnson's Audio EQ Cookbook, at the frequency that the bilinear
 * transform maps here. */
static double filter_db(const EqFilter *filter, double hz, double rate_hz)
{
    const double a = db_to_gain(filter->gain_db / 2);
    const double x = tan(M_PI * fmin(hz / rate_hz, 0.4999)) / tan(M_PI * filter->hz / rate_hz);
    if (filter->shape == EQ_PEAK)
        return gain_to_db(hypot(1 - x * x, x * a / filter->quality) /
                          hypot(1 - x * x, x / a / filter->quality));
    const double middle = sqrt(a) * x / filter->quality;
    const double low_shelf = hypot(a - x * x, middle) / hypot(1 - a * x * x, middle);
    return gain_to_db(filter->shape == EQ_LOW_SHELF ? a * low_shelf : a / low_shelf);
}

/* Straight lines over a logarithmic axis, and flat beyond the ends. */
static double graphic_db(const AutoEq *eq, double hz)
{
    double ignored;
    const size_t at = interval_at(eq->points_hz, eq->point_count, hz, &ignored);
    const double *ends_hz = eq->points_hz + at, *ends_db = eq->points_db + at;
    const double share = log(clamp(hz, ends_hz[0], ends_hz[1]) / ends_hz[0]) / log(ends_hz[1] / ends_hz[0]);
    return ends_db[0] + share * (ends_db[1] - ends_db[0]);
}

double autoeq_level_db(const AutoEq *eq, double hz, double rate_hz)
{
    double level_db = eq->preamp_db + (eq->point_count ? graphic_db(eq, hz) : 0);
    for (size_t i = 0; i < eq->filter_count; i++)
        level_db += filter_db(&eq->filters[i], hz, rate_hz);
    return level_db;
}
