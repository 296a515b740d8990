#include "formats/grid_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/sphere/grids/generator.h"
#include "formats/colatitudes.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "formats/text/csv.h"

static char *before_colon(const char *name)
{
    return string_format("%.*s", (int)strcspn(name, ":"), name);
}

static const GridGenerator *generator_of(const char *name)
{
    OWNED char *kind = before_colon(name);
    for (size_t i = 0; strchr(name, ':') && i < grid_generator_count; i++)
        if (string_same(kind, grid_generators[i]->name))
            return grid_generators[i];
    return NULL;
}

bool grid_is_generated(const char *name)
{
    return generator_of(name) != NULL;
}

static bool refuse_unknown(const char *name, Error *error)
{
    OWNED char *kind = before_colon(name);
    OWNED char *kinds = NULL;
    OWNED char *hint = string_copy("");
    Suggestion suggestion = {.word = kind};
    for (size_t i = 0; i < grid_generator_count; i++) {
        suggestion_offer(&suggestion, grid_generators[i]->name);
        string_append(&kinds, "%s:%s, ", grid_generators[i]->name, grid_generators[i]->parameter);
    }
    if (suggestion.best)
        string_append(&hint, " (did you mean %s%s?)", suggestion.best,
                      strchr(name, ':') ? strchr(name, ':') : ":N");
    return REFUSE(error, "there is no grid or file '%s'%s; a grid is %sa SOFA file or a CSV file", name, hint,
                  kinds);
}

/* By the name, or by the first bytes of HDF5 and of netCDF. */
bool grid_is_sofa(const char *path)
{
    char start[4] = {0};
    FILE *stream = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    const bool read = stream && fread(start, sizeof start, 1, stream) == 1;
    if (stream)
        fclose(stream);
    return path_has_extension(path, ".sofa") || path_is_folder(path) ||
           (read && (!memcmp(start, "\x89HDF", 4) || (!memcmp(start, "CDF", 3) && start[3] < ' ')));
}

enum { AZIMUTH, ELEVATION, DISTANCE };

/* Three bare columns may also be x, y and z, or begin with a row number; but not with one radius in all. */
static bool check_third_column(const CsvTable *table, Error *error)
{
    double first_m = 0, distance_m;
    for (size_t row = 0; row < table->count; row++) {
        if (!csv_number(table, row, DISTANCE, &distance_m, error))
            return false;
        first_m = row ? first_m : distance_m;
        if (first_m <= 0 || first_m > 5 || fabs(distance_m - first_m) > 0.1 * first_m)
            return REFUSE(error,
                          "%s, line %zu: the third column is no radius, so it is not clear what the columns "
                          "are; add a header that names azimuth and elevation",
                          table->path, table->rows[row].line);
    }
    return true;
}

static bool check_not_colatitudes(const CsvTable *table, Grid *grid, Error *error)
{
    static const char cure[] = "if the second angle counts down from the top, give the columns the headings "
                               "'azimuth' and 'colatitude'";
    const Colatitudes suspected = colatitudes_suspected(grid->directions, grid->count);
    if (suspected == COLATITUDES_SURELY && !table->has_header) {
        grid_free(grid);
        return REFUSE(error, "%s: every direction would be straight overhead; %s", table->path, cure);
    }
    if (suspected)
        WARN("%s: several directions are straight overhead, and no ring is on the horizon; %s", table->path,
             cure);
    return true;
}

bool grid_read_csv(const char *path, Grid *grid, Error *error)
{
    CsvForm form = {{{CSV_AZIMUTH}, {CSV_ELEVATION}, {CSV_DISTANCE}}, LIMIT_DIRECTIONS};
    SCOPED(csv_table_free) CsvTable table = {0};
    if (!csv_read(path, &form, &table, error)) {
        csv_table_free(&table);
        form.columns[ELEVATION] = (CsvColumn){"colatitude", "colat zenith inclination", UNIT_DEGREES,
                                              .required = true, .from_top = true};
        return csv_read(path, &form, &table, &(Error){0}) && table.has_header &&
               csv_directions(&table, AZIMUTH, grid, error);
    }
    if ((!table.has_header && table.has_column[DISTANCE] && !check_third_column(&table, error)) ||
        !csv_directions(&table, AZIMUTH, grid, error) || !check_not_colatitudes(&table, grid, error))
        return false;
    if (!table.has_header)
        notice(NOTICE_INFO, "%s has no header; its columns are read as azimuth and elevation, in degrees",
               path);
    return true;
}

bool grid_load_at(const char *name, const char *folder, double distance_m, Grid *grid, Error *error)
{
    const GridGenerator *generator = generator_of(name);
    if (generator) {
        double value;
        const Unit unit = generator->whole ? UNIT_NONE : UNIT_DEGREES;
        if (!quantity_parse(strchr(name, ':') + 1, unit, &value, error))
            return FAIL_AT(error, "the %s of the grid '%s'", generator->parameter, name);
        return grid_generate(generator, value, grid, error);
    }
    OWNED char *path = folder ? path_join(folder, name) : string_copy(name);
    if (!path_exists(path))
        return refuse_unknown(strchr(name, ':') || !strchr(name, '.') ? name : path, error);
    if (!grid_is_sofa(path))
        return grid_read_csv(path, grid, error);
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!sofa_read(path, distance_m, &set, error))
        return false;
    *grid = grid_from(set.directions, set.count);
    return true;
}

bool grid_load(const char *name, const char *folder, Grid *grid, Error *error)
{
    return grid_load_at(name, folder, 0, grid, error);
}

char *grid_csv(const Grid *grid)
{
    GString *csv = g_string_new("");
    csv_put_text(csv, "azimuth");
    csv_put_text(csv, "elevation");
    csv_end_row(csv);
    for (size_t i = 0; i < grid->count; i++) {
        csv_put_number(csv, grid->directions[i].azimuth_deg);
        csv_put_number(csv, grid->directions[i].elevation_deg);
        csv_end_row(csv);
    }
    return g_string_free(csv, false);
}

bool grid_save(const char *path, const Grid *grid, Error *error)
{
    OWNED char *text = grid_csv(grid);
    return file_write(path, text, strlen(text), error);
}
