/* A table of takes from file names that hold the angles. */
#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/colatitudes.h"
#include "formats/file.h"
#include "formats/import/take_table.h"
#include "formats/sound/reader.h"

#define NUMBER "[-+]?[0-9]+([.,][0-9]+)?"

enum { MOST_STARS = 60 };

static const struct {
    const char *name, *expression;
} fields[] = {{"{azimuth}", "(?<azimuth>" NUMBER ")"},
              {"{elevation}", "(?<elevation>" NUMBER ")"},
              {"{distance}", "(?<distance>" NUMBER ")"},
              {"{ear}", "(?<ear>left|right|l|r)"}};

/* `depth` is that of its subfolders. */
static bool pattern_compile(const char *text, GRegex **pattern, size_t *depth, Error *error)
{
    OWNED char *expression = string_copy("^");
    size_t stars = 0;
    for (const char *at = text; *at; at++) {
        size_t field = 0;
        while (field < COUNT_OF(fields) && !g_str_has_prefix(at, fields[field].name))
            field++;
        if (*at == '{' && (field == COUNT_OF(fields) || strstr(expression, fields[field].expression)))
            return REFUSE(error,
                          "{{option names}}: '%s' is not understood; it may hold {azimuth}, {elevation}, "
                          "{distance} and {ear}, each once, and * for anything else",
                          at);
        if (field < COUNT_OF(fields)) {
            at += strlen(fields[field].name) - 1;
            string_append(&expression, "%s", fields[field].expression);
        } else if (*at == '*') { /* it must not swallow a number's first digits, its whole part or its sign */
            string_append(&expression, "%s", at[1] == '{' ? "([^/]*[^-+0-9/.,][.,]?)?" : "[^/]*");
            stars++;
        } else {
            string_append(&expression, "\\x%02x", (unsigned char)*at);
            *depth += *at == '/';
        }
    }
    string_append(&expression, "$");
    if (!strstr(text, "{azimuth}"))
        return REFUSE(error,
                      "{{option names}}: '%s' lacks {azimuth}; write it like 'az{azimuth}_el{elevation}.wav'",
                      text);
    *pattern = g_regex_new(expression, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0, NULL);
    return (*pattern && stars <= MOST_STARS) ||
           REFUSE(error, "{{option names}}: '%s' is not understood; write it more simply, with fewer stars",
                  text);
}

static bool list_names(const char *folder, const char *inside, size_t depth, StringList *names, Error *error)
{
    OWNED char *path = path_join(folder, inside);
    SCOPED(string_list_free) StringList found = {0};
    if (!folder_list(*inside ? path : folder, &found, error))
        return false;
    for (size_t i = 0; i < found.count; i++) {
        OWNED char *name = path_join(inside, found.items[i]);
        OWNED char *whole = path_join(folder, name);
        if (!path_is_folder(whole))
            string_list_add(names, "%s", name);
        else if (depth && !list_names(folder, name, depth - 1, names, error))
            return false;
    }
    return true;
}

static double number_in(const GMatchInfo *match, const char *field, double fallback)
{
    OWNED char *text = g_match_info_fetch_named(match, field);
    return text ? strtod(g_strdelimit(text, ",", '.'), NULL) : fallback;
}

/* The row for a direction; with {ear} it may have its other file already. */
static TakeRow *row_for(TakeTable *table, const TakeRow *wanted, size_t ear, bool paired)
{
    for (TakeRow *row = table->rows; paired && row < table->rows + table->count; row++)
        if (!row->files[ear] && row->direction.azimuth_deg == wanted->direction.azimuth_deg &&
            row->direction.elevation_deg == wanted->direction.elevation_deg &&
            row->distance_m == wanted->distance_m)
            return row;
    table->rows[table->count] = *wanted;
    return &table->rows[table->count++];
}

static bool add_file(TakeTable *table, const char *folder, const char *name, const GMatchInfo *match,
                     AngleSense sense, Error *error)
{
    const double azimuth_deg = number_in(match, "azimuth", 0);
    const double angle_deg = number_in(match, "elevation", sense.colatitude ? 90 : 0);
    const Direction direction = {sense.clockwise ? -azimuth_deg : azimuth_deg,
                                 sense.colatitude ? 90 - angle_deg : elevation_unwrapped_deg(angle_deg)};
    const double distance_m = number_in(match, "distance", NAN);
    const TakeRow wanted = {.direction = direction_tidy(direction),
                            .distance_m = isnan(distance_m) ? 0 : distance_m,
                            .start_s = NAN,
                            .reference_start_s = NAN};
    if (fabs(direction.elevation_deg) > 90 || fabs(azimuth_deg) > 720)
        return REFUSE(error,
                      "%s: the azimuth %g° or the %s %g° is impossible; check {{option names}}, and %s "
                      "{{option colatitude}}",
                      name, azimuth_deg, sense.colatitude ? "colatitude" : "elevation", angle_deg,
                      sense.colatitude ? "leave out" : "for angles from the top add");
    if (distance_m < 0.1 || distance_m > FURTHEST_SOURCE_M)
        return REFUSE(
            error,
            "%s: the distance is %g m; for another unit, write * in its place and give {{option distance}}",
            name, wanted.distance_m);
    OWNED char *side = g_match_info_fetch_named(match, "ear");
    const size_t ear = side && g_ascii_tolower(*side) == 'r';
    TakeRow *row = row_for(table, &wanted, ear, side);
    row->files[ear] = path_join(folder, name);
    string_replace(&row->place, string_copy(folder));
    return true;
}

static int by_direction(const void *a, const void *b)
{
    const TakeRow *x = a, *y = b;
    const double rise = x->direction.elevation_deg - y->direction.elevation_deg,
                 turn = x->direction.azimuth_deg - y->direction.azimuth_deg;
    return rise != 0   ? (rise > 0 ? 1 : -1)
           : turn != 0 ? (turn > 0 ? 1 : -1)
                       : strcmp(x->files[0], y->files[0]);
}

static bool check_pairs(const TakeTable *table, Error *error)
{
    for (const TakeRow *row = table->rows; row < table->rows + table->count; row++)
        if (!row->files[0] || !row->files[1])
            return REFUSE(error, "%s has no file for the %s ear; add it, or move this one away",
                          row->files[!row->files[0]], row->files[0] ? "right" : "left");
    return true;
}

bool take_table_of_names(const char *folder, const char *pattern, const char *sweep_path, AngleSense sense,
                         TakeTable *table, Error *error)
{
    g_autoptr(GRegex) compiled = NULL;
    size_t depth = 0;
    SCOPED(string_list_free) StringList names = {0};
    SCOPED(string_list_free) StringList passed = {0};
    if (!pattern_compile(pattern, &compiled, &depth, error) || !list_names(folder, "", depth, &names, error))
        return false;
    if (names.count > 2 * LIMIT_PLANNED)
        return REFUSE(error, "%s holds too many files; the limit is %d takes", folder, LIMIT_PLANNED);
    table->rows = NEW(TakeRow, names.count);
    for (size_t i = 0; i < names.count; i++) {
        g_autoptr(GMatchInfo) match = NULL;
        OWNED char *path = path_join(folder, names.items[i]);
        if (sweep_path && path_is_same_file(path, sweep_path))
            continue;
        if (g_regex_match(compiled, names.items[i], 0, &match)) {
            if (!add_file(table, folder, names.items[i], match, sense, error))
                return false;
        } else if (sound_is_named(path)) {
            string_list_add(&passed, "%s", names.items[i]);
        }
    }
    if (!table->count)
        return REFUSE(
            error, "no file in %s is named like '%s'; write {{option names}} for a whole name, such as '%s'",
            folder, pattern, passed.count ? passed.items[0] : "az{azimuth}_el{elevation}.wav");
    if (passed.count)
        WARN("%zu of the sound files in %s, such as %s, are not named like '%s', and are left out",
             passed.count, folder, passed.items[0], pattern);
    if (strstr(pattern, "{ear}") && !check_pairs(table, error))
        return false;
    qsort(table->rows, table->count, sizeof(TakeRow), by_direction);
    return true;
}
