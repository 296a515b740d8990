#include <math.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/colatitudes.h"
#include "formats/text/csv.h"

#define ROUNDING_DEG 0.005      /* of a right angle in radians with four decimals */
#define LARGEST_AZIMUTH_DEG 1e8 /* a spiral's azimuths may never have been wrapped */

typedef struct {
    bool small;         /* none has a unit, and all are within a full turn in radians */
    const CsvRow *odd;  /* the first that is no multiple of half a degree, and not tiny */
    bool round_radians; /* as radians, they are several multiples of 5 degrees and nothing else */
} RadianSigns;

static RadianSigns radian_signs(const CsvTable *table, size_t column, double largest_rad)
{
    const CsvRow *odd = NULL;
    bool all_round = true, several = false;
    double odd_size = 0;
    for (const CsvRow *row = table->rows; row < table->rows + table->count; row++) {
        Numeral numeral;
        if (table->notations[column].unit || !numeral_scan(row->cells[column], &numeral) || *numeral.rest ||
            fabs(numeral.value) > largest_rad)
            return (RadianSigns){0};
        const double size = fabs(numeral.value);
        all_round &= fabs(remainder(degrees(size), 5)) < ROUNDING_DEG;
        if (size < 0.15 || remainder(size, 0.5) == 0)
            continue;
        several |= odd && size != odd_size;
        odd = odd ? odd : row;
        odd_size = size;
    }
    return (RadianSigns){true, odd, all_round && several};
}

static bool check_not_radians(const CsvTable *table, size_t azimuth_column, Error *error)
{
    const RadianSigns signs[] = {radian_signs(table, azimuth_column, 6.3),
                                 radian_signs(table, azimuth_column + 1, 3.15)};
    for (size_t i = 0; i < 2; i++) {
        const char *name = table->form->columns[azimuth_column + i].name;
        if (signs[i].odd && (signs[i].round_radians || signs[!i].small))
            return REFUSE(error,
                          "%s, line %zu: the angles look like radians, such as the %s %s; convert them to "
                          "degrees, or give the unit in the headings, as '%s (rad)' or '%s (deg)'",
                          table->path, signs[i].odd->line, name, signs[i].odd->cells[azimuth_column + i],
                          name, name);
    }
    return true;
}

/* Turns a colatitude into an elevation. */
static bool check_direction(Direction *direction, bool from_top, Error *error)
{
    const double given_deg = direction->elevation_deg, elevation_deg = from_top ? 90 - given_deg : given_deg;
    direction->elevation_deg = clamp(elevation_deg, -90, 90);
    if (fabs(direction->azimuth_deg) > LARGEST_AZIMUTH_DEG)
        return REFUSE(error, "the azimuth %g° is too large; give it from 0 to 360", direction->azimuth_deg);
    if (fabs(elevation_deg) <= 90 + ROUNDING_DEG)
        return true;
    if (from_top)
        return REFUSE(error, "the colatitude %g° is impossible; it runs from 0 (above) to 180 (below)",
                      given_deg);
    return REFUSE(error,
                  "the elevation %g° is beyond 90°; it runs from -90 (below) to 90 (above), so check whether "
                  "the columns are swapped or the angle counts down from the top, which a grid says by the "
                  "heading 'colatitude'",
                  given_deg);
}

bool csv_directions(const CsvTable *table, size_t azimuth_column, Grid *grid, Error *error)
{
    OWNED Direction *directions = NEW(Direction, table->count);
    bool warned = false;
    for (size_t row = 0; row < table->count; row++) {
        Direction given;
        if (!csv_number(table, row, azimuth_column, &given.azimuth_deg, error) ||
            !csv_number(table, row, azimuth_column + 1, &given.elevation_deg, error))
            return false;
        if (table->has_header && !table->form->columns[azimuth_column + 1].from_top) /* so it is no azimuth */
            given.elevation_deg = elevation_unwrapped_deg(given.elevation_deg);
        if (!check_direction(&given, table->form->columns[azimuth_column + 1].from_top, error))
            return FAIL_AT(error, "%s, line %zu", table->path, table->rows[row].line);
        directions[row] = direction_tidy(given);
        if (!warned && fabs(given.azimuth_deg) > 360 + ROUNDING_DEG) {
            warned = true;
            WARN("%s, line %zu: the azimuth %g° is over a full turn, and is read as %g°", table->path,
                 table->rows[row].line, given.azimuth_deg, directions[row].azimuth_deg);
        }
    }
    if (!check_not_radians(table, azimuth_column, error))
        return false;
    *grid = grid_from(directions, table->count);
    return true;
}
