#include "formats/loudspeakers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/text/csv.h"
#include "formats/text/text.h"

#define NEAREST_M 0.05
#define FARTHEST_M 20.0

enum { NAME, AZIMUTH, ELEVATION, DISTANCE, OUTPUT, RELAY };

static const CsvForm form = {
    {
        {"name", "loudspeaker speaker label id", .is_text = true},
        {CSV_AZIMUTH},
        {CSV_ELEVATION},
        {CSV_DISTANCE},
        {"output", "outputs out channel chan ch"},
        {"relay", "relays relais"},
    },
    LIMIT_LOUDSPEAKERS,
};

/* Empty, or what spreadsheets and MATLAB write for a value that is not there. */
static bool is_blank(const char *cell)
{
    return !cell || text_is_among(cell, "- – — nan na n/a none");
}

/* Among other numbers, a relay 0 may be one that counts from 0. Alone, it can only mean none. */
static bool has_only_zeros(const CsvTable *csv, size_t column)
{
    double value = 0;
    for (size_t row = 0; row < csv->count; row++)
        if (!csv_number(csv, row, column, &value, &(Error){0}) || value != 0)
            return false;
    return true;
}

static bool read_index(const CsvTable *csv, size_t row, size_t column, int highest, int *index, Error *error)
{
    if (is_blank(csv->rows[row].cells[column]))
        return true;
    double value;
    if (!csv_number(csv, row, column, &value, error))
        return false;
    if (value == 0 && column == RELAY && has_only_zeros(csv, column))
        return true;
    if (value < 1 || value > highest || value != floor(value))
        return REFUSE(error,
                      "%s, line %zu: the %s is %g; give a whole number from 1 to %d, counting from 1 "
                      "whatever the device does%s",
                      csv->path, csv->rows[row].line, form.columns[column].name, value, highest,
                      column == RELAY ? ", or leave the cell empty for none" : "");
    *index = (int)value;
    return true;
}

static bool read_distance(const CsvTable *csv, size_t row, double *distance_m, Error *error)
{
    if (is_blank(csv->rows[row].cells[DISTANCE]))
        return true;
    if (!csv_number(csv, row, DISTANCE, distance_m, error))
        return false;
    return (*distance_m >= NEAREST_M && *distance_m <= FARTHEST_M) ||
           REFUSE(error,
                  "%s, line %zu: the distance %g m is not between %g and %g m; give it in metres, or name "
                  "the unit, as in 'distance (cm)'",
                  csv->path, csv->rows[row].line, *distance_m, NEAREST_M, FARTHEST_M);
}

static bool read_row(const CsvTable *csv, size_t row, Loudspeaker *speaker, Error *error)
{
    const char *name = csv->rows[row].cells[NAME];
    if (name && strlen(name) >= sizeof speaker->name)
        return REFUSE(error, "%s, line %zu: the name is over the limit of %zu bytes; shorten it", csv->path,
                      speaker->line, sizeof speaker->name - 1);
    if (name)
        snprintf(speaker->name, sizeof speaker->name, "%s", name);
    else
        snprintf(speaker->name, sizeof speaker->name, "%zu", row + 1);
    return read_distance(csv, row, &speaker->distance_m, error) &&
           read_index(csv, row, OUTPUT, LIMIT_CHANNELS, &speaker->output, error) &&
           read_index(csv, row, RELAY, LIMIT_RELAYS, &speaker->relay, error);
}

/* One without a relay sounds whenever its output plays. */
static bool check_apart(const char *path, const Loudspeaker *earlier, const Loudspeaker *speaker,
                        bool by_hand, Error *error)
{
    if (!strcmp(earlier->name, speaker->name))
        return REFUSE(error,
                      "%s, line %zu: the name '%s' is repeated from line %zu; give each loudspeaker its own",
                      path, speaker->line, speaker->name, earlier->line);
    if (by_hand || earlier->output != speaker->output ||
        (earlier->relay && speaker->relay && earlier->relay != speaker->relay))
        return true;
    OWNED char *relay = earlier->relay && speaker->relay ? string_format("and relay %d", speaker->relay)
                                                         : string_copy("with no relay to part them");
    return REFUSE(
        error,
        "%s, line %zu: '%s' and '%s' (line %zu) have the same output %d %s, so both would play at "
        "once; give each its own output or relay, or replug them with `driver = manual` under [switch]",
        path, speaker->line, speaker->name, earlier->name, earlier->line, speaker->output, relay);
}

static bool read_rows(const CsvTable *csv, const Grid *grid, bool by_hand, Loudspeaker *rows, Error *error)
{
    for (size_t row = 0; row < csv->count; row++) {
        rows[row] =
            (Loudspeaker){.direction = grid->directions[row], .output = 1, .line = csv->rows[row].line};
        if (!read_row(csv, row, &rows[row], error))
            return false;
        for (size_t earlier = 0; earlier < row; earlier++)
            if (!check_apart(csv->path, &rows[earlier], &rows[row], by_hand, error))
                return false;
    }
    return true;
}

bool loudspeakers_read(const char *path, bool by_hand, Loudspeakers *table, Error *error)
{
    SCOPED(csv_table_free) CsvTable csv = {0};
    SCOPED(grid_free) Grid grid = {0};
    if (!csv_read(path, &form, &csv, error) || !csv_directions(&csv, AZIMUTH, &grid, error))
        return false;
    *table = (Loudspeakers){csv.count, NEW(Loudspeaker, csv.count)};
    if (!read_rows(&csv, &grid, by_hand, table->rows, error)) {
        loudspeakers_free(table);
        return false;
    }
    if (!csv.has_header)
        WARN("%s has no header; its columns are read in the order name, azimuth, elevation, distance, "
             "output, relay",
             path);
    return true;
}

void loudspeakers_free(Loudspeakers *table)
{
    free(table->rows);
    *table = (Loudspeakers){0};
}
