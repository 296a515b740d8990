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
    CHANNELS,
    TURN = AZIMUTH, /* which stands in its place */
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

static bool read_turn(const CsvTable *csv, size_t index, TakeRow *row, Error *error)
{
    const char *way = csv->rows[index].cells[TURN];
    double *elevation_deg = &row->direction.elevation_deg;
    row->turn = index + 1;
    row->way = way && string_same(way, way_name(WAY_LEFT)) ? WAY_LEFT : WAY_RIGHT;
    if (!way || !string_same(way, way_name(row->way)))
        return REFUSE(error, "%s: the turn is '%.40s'; give left or right, as the subject turned", row->place,
                      way ? way : "");
    if (!csv_number(csv, index, ELEVATION, elevation_deg, error))
        return false;
    *elevation_deg = csv->form->columns[ELEVATION].from_top ? 90 - *elevation_deg : *elevation_deg;
    return fabs(*elevation_deg) <= STEEPEST_TURN_DEG ||
           REFUSE(error,
                  "%s: at an elevation of %g°, the sound does not tell the azimuths; keep within %g° of ear "
                  "height",
                  row->place, *elevation_deg, STEEPEST_TURN_DEG);
}

static bool read_csv(const char *path, AngleSense sense, bool of_turns, CsvForm *form, CsvTable *csv,
                     Error *error)
{
    for (int has_left = 0; has_left < 2; has_left++) {
        *form = form_of(sense, has_left);
        if (of_turns)
            form->columns[TURN] = (CsvColumn){"turn", "way turndirection", .required = true, .is_text = true};
        csv_table_free(csv);
        if (!csv_read(path, form, csv, error))
            return false;
        if (!csv->has_column[LEFT] || csv->has_column[RIGHT])
            break;
    }
    return true;
}

bool take_table_read(const char *path, AngleSense sense, TakeTable *table, Error *error)
{
    CsvForm form;
    SCOPED(csv_table_free) CsvTable csv = {0};
    SCOPED(grid_free) Grid grid = {0};
    Error as_turns = {0};
    const bool of_turns = !read_csv(path, sense, false, &form, &csv, error);
    if (of_turns && !(read_csv(path, sense, true, &form, &csv, &as_turns) && csv.has_header)) {
        *error = csv.has_header && as_turns.kind ? as_turns : *error;
        return false;
    }
    if (of_turns && sense.clockwise)
        return REFUSE(error, "%s has turns, and no azimuths; leave out {{option clockwise}}", path);
    if (!of_turns && !csv_directions(&csv, AZIMUTH, &grid, error))
        return false;
    *table = (TakeTable){csv.count, NEW(TakeRow, csv.count)};
    for (size_t i = 0; i < csv.count; i++) {
        TakeRow *row = &table->rows[i];
        const Direction given = of_turns ? (Direction){0} : grid.directions[i];
        row->line = csv.rows[i].line;
        row->place = string_format("%s, line %zu", path, row->line);
        row->direction = direction_tidy(
            (Direction){sense.clockwise ? -given.azimuth_deg : given.azimuth_deg, given.elevation_deg});
        if ((of_turns && !read_turn(&csv, i, row, error)) || !read_files(&csv, i, row, error) ||
            !read_distance(&csv, i, row, error) || !read_time(&csv, i, START, &row->start_s, error) ||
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

static TakeRow row_copy(TakeRow row)
{
    row.place = string_copy(row.place);
    row.files[0] = string_copy(row.files[0]);
    row.files[1] = copy_of_any(row.files[1]);
    row.reference = copy_of_any(row.reference);
    return row;
}

void take_table_split(TakeTable *table, const size_t *counts)
{
    OWNED TakeRow *wholes = table->rows;
    const size_t rows = table->count;
    size_t total = 0;
    for (size_t row = 0; row < rows; row++)
        total += counts[row];
    *table = (TakeTable){0, NEW(TakeRow, total)};
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < counts[row]; i++)
            table->rows[table->count++] = i ? row_copy(wholes[row]) : wholes[row];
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
