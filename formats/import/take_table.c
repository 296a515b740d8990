#include "formats/import/take_table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "formats/file.h"
#include "formats/text/csv.h"

enum {
    FILE_NAME,
    AZIMUTH,
    ELEVATION,
    DISTANCE,
    START,
    LEFT,
    RIGHT,
    LOOPBACK,
    RIGHT_FILE,
    REFERENCE,
    REFERENCE_START,
    CHANNELS
};

static CsvForm form_of(AngleSense sense, bool has_left)
{
    CsvForm form = {
        {
            {"file", "leftfile fileleft path wav wavfile recording take datei", .required = true,
             .is_text = true},
            {CSV_AZIMUTH},
            {CSV_ELEVATION},
            {CSV_DISTANCE},
            {"start", "starttime begin offset", UNIT_SECONDS},
            {"left", "leftear channelleft l", .is_text = true},
            {"right", "rightear channelright", .is_text = true},
            {"loopback"},
            {"rightfile", "fileright", .is_text = true},
            {"reference", "referencefile ref", .is_text = true},
            {"referencestart", "refstart", UNIT_SECONDS},
            {"channels", "ears", .is_text = true},
        },
        LIMIT_PLANNED,
    };
    if (has_left) { /* then "r" is no radius */
        form.columns[DISTANCE].aliases = "dist radius";
        form.columns[RIGHT].aliases = "rightear channelright r";
    }
    form.columns[ELEVATION].from_top = sense.colatitude;
    if (sense.colatitude)
        form.columns[ELEVATION].aliases = "el ele elev colatitude colat zenith polar inclination theta";
    return form;
}

static bool read_time(const CsvTable *csv, size_t row, size_t column, double *time_s, Error *error)
{
    *time_s = NAN;
    if (!csv->rows[row].cells[column])
        return true;
    return csv_number(csv, row, column, time_s, error) &&
           ((*time_s >= 0 && *time_s < LIMIT_RECORDING_S) ||
            REFUSE(error,
                   "%s, line %zu: the start %g s lies outside any file; give the seconds from its beginning",
                   csv->path, csv->rows[row].line, *time_s));
}

static bool read_channel(const CsvTable *csv, size_t row, size_t column, size_t *channel, Error *error)
{
    double number;
    if (!csv->rows[row].cells[column])
        return true;
    if (!csv_number(csv, row, column, &number, error))
        return false;
    if (number < 1 || number > LIMIT_CHANNELS || number != round(number))
        return REFUSE(error, "%s, line %zu: the %s channel is %g; channels count from 1", csv->path,
                      csv->rows[row].line, csv->form->columns[column].name, number);
    *channel = (size_t)number;
    return true;
}

bool take_row_set_channels(TakeRow *row, const char *text, Error *error)
{
    char *end = NULL;
    for (size_t ear = 0; ear < 2; ear++) {
        const char *at = ear ? end + strspn(end, " ,;+&/-") : text;
        row->channels[ear] = isdigit((unsigned char)*at) ? strtoul(at, &end, 10) : 0;
        if (!row->channels[ear] || row->channels[ear] > LIMIT_CHANNELS || (ear && *end))
            return REFUSE(error,
                          "the channels are '%.40s'; give the left and the right ear's, from 1, as in '3 4'",
                          text);
    }
    return true;
}

static bool any_has(const CsvTable *csv, size_t column)
{
    for (size_t row = 0; row < csv->count; row++)
        if (csv->rows[row].cells[column])
            return true;
    return false;
}

static bool read_distance(const CsvTable *csv, size_t index, TakeRow *row, Error *error)
{
    if (!any_has(csv, DISTANCE))
        return true;
    return csv_number(csv, index, DISTANCE, &row->distance_m, error) &&
           ((row->distance_m >= 0.1 && row->distance_m <= FURTHEST_SOURCE_M) ||
            REFUSE(error,
                   "%s: the distance is %g m; give from 0.1 to %g m, or the unit in the heading, as "
                   "'distance (cm)'",
                   row->place, row->distance_m, FURTHEST_SOURCE_M));
}

static bool read_files(const CsvTable *csv, size_t index, TakeRow *row, Error *error)
{
    char *const *cells = csv->rows[index].cells;
    OWNED char *folder = path_folder(csv->path);
    const bool right_is_file = cells[RIGHT] && !is_quantity(cells[RIGHT]) && !cells[RIGHT_FILE];
    const char *right = right_is_file ? cells[RIGHT] : cells[RIGHT_FILE];
    if (!cells[FILE_NAME])
        return REFUSE(error, "%s: the file is missing; fill it in, or begin the line with # to skip it",
                      row->place);
    if (!cells[REFERENCE] && any_has(csv, REFERENCE))
        return REFUSE(error,
                      "%s: the reference is missing; give one in every row or in none, since directions with "
                      "and without one do not fit together",
                      row->place);
    row->files[0] = path_typed(folder, cells[FILE_NAME]);
    row->files[1] = right ? path_typed(folder, right) : NULL;
    row->reference = cells[REFERENCE] ? path_typed(folder, cells[REFERENCE]) : NULL;
    if (cells[CHANNELS] && !take_row_set_channels(row, cells[CHANNELS], error))
        return FAIL_AT(error, "%s", row->place);
    return read_channel(csv, index, LEFT, &row->channels[0], error) &&
           (right_is_file || read_channel(csv, index, RIGHT, &row->channels[1], error)) &&
           read_channel(csv, index, LOOPBACK, &row->channels[2], error);
}

bool take_table_read(const char *path, AngleSense sense, TakeTable *table, Error *error)
{
    CsvForm form = form_of(sense, false);
    SCOPED(csv_table_free) CsvTable csv = {0};
    SCOPED(grid_free) Grid grid = {0};
    if (!csv_read(path, &form, &csv, error))
        return false;
    if (csv.has_column[LEFT] && !csv.has_column[RIGHT]) {
        form = form_of(sense, true);
        csv_table_free(&csv);
        if (!csv_read(path, &form, &csv, error))
            return false;
    }
    if (!csv_directions(&csv, AZIMUTH, &grid, error))
        return false;
    *table = (TakeTable){csv.count, NEW(TakeRow, csv.count)};
    for (size_t i = 0; i < csv.count; i++) {
        TakeRow *row = &table->rows[i];
        const Direction given = grid.directions[i];
        row->line = csv.rows[i].line;
        row->place = string_format("%s, line %zu", path, row->line);
        row->direction = direction_tidy(
            (Direction){sense.clockwise ? -given.azimuth_deg : given.azimuth_deg, given.elevation_deg});
        if (!read_files(&csv, i, row, error) || !read_distance(&csv, i, row, error) ||
            !read_time(&csv, i, START, &row->start_s, error) ||
            !read_time(&csv, i, REFERENCE_START, &row->reference_start_s, error))
            return false;
    }
    return true;
}

static char *copy_of_any(const char *text)
{
    return text ? string_copy(text) : NULL;
}

TakeTable take_table_of_recording(const char *path, const char *right_path)
{
    const TakeTable table = {1, NEW(TakeRow, 1)};
    table.rows[0] = (TakeRow){string_copy(path), .files = {string_copy(path), copy_of_any(right_path)},
                              .start_s = NAN, .reference_start_s = NAN};
    return table;
}

void take_table_split(TakeTable *table, const double *starts_s, size_t count)
{
    table->rows = memory_resize(table->rows, count, sizeof(TakeRow));
    table->count = count;
    for (size_t i = 1; i < count; i++) {
        table->rows[i] = table->rows[0];
        table->rows[i].files[0] = string_copy(table->rows[0].files[0]);
        table->rows[i].files[1] = copy_of_any(table->rows[0].files[1]);
        table->rows[i].reference = copy_of_any(table->rows[0].reference);
        table->rows[i].place = NULL;
    }
    for (size_t i = 0; i < count; i++)
        string_replace(&table->rows[i].place,
                       string_format("%s, at %.1f s", table->rows[i].files[0], starts_s[i]));
}

static void row_free(TakeRow *row)
{
    free(row->place);
    free(row->files[0]);
    free(row->files[1]);
    free(row->reference);
}

void take_table_free(TakeTable *table)
{
    for (TakeRow *row = table->rows; row && row < table->rows + table->count; row++)
        row_free(row);
    free(table->rows);
    *table = (TakeTable){0};
}
