#include "acquire/plan/route_file.h"

#include "acquire/plan/reach.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/text/csv.h"

#define STOP_HEADING "table_stop"

bool route_save(const char *path, const Route *route, Error *error)
{
    g_autoptr(GString) csv = g_string_new("");
    csv_put_text(csv, "azimuth");
    csv_put_text(csv, "elevation");
    csv_put_text(csv, STOP_HEADING);
    csv_end_row(csv);
    for (const Target *target = route->targets; target < route->targets + route->count; target++) {
        csv_put_number(csv, target->direction.azimuth_deg);
        csv_put_number(csv, target->direction.elevation_deg);
        csv_put_number(csv, target->turntable_deg);
        csv_end_row(csv);
    }
    return file_write(path, csv->str, csv->len, error);
}

static Target nearest_at(const Config *config, double angle_deg, Direction wanted)
{
    Target best = reach_target(config, 0, angle_deg);
    for (size_t row = 1; row < config->table.count; row++) {
        const Target target = reach_target(config, row, angle_deg);
        if (direction_angle_deg(target.direction, wanted) < direction_angle_deg(best.direction, wanted))
            best = target;
    }
    return best;
}

static bool can_stop_at(const TurntableConfig *table, double angle_deg)
{
    return angle_deg == 0 || (table->driver && angle_deg >= table->min_deg && angle_deg <= table->max_deg &&
                              (table->step_deg == 0 || fabs(remainder(angle_deg, table->step_deg)) < 1e-6));
}

bool route_load(const Config *config, const char *path, const Grid *grid, Route *route, Error *error)
{
    enum { STOP = 2 };
    static const CsvForm form = {{{CSV_AZIMUTH}, {CSV_ELEVATION}, {"tablestop", NULL, UNIT_DEGREES}},
                                 LIMIT_PLANNED};
    SCOPED(csv_table_free) CsvTable table = {0};
    Error of_another_form;
    notice_mute(true); /* reading the grid has said it all */
    const bool read = csv_read(path, &form, &table, &of_another_form);
    notice_mute(false);
    if (!read || !table.has_header || !table.has_column[STOP] || table.count != grid->count)
        return true;
    *route = (Route){table.count, NEW(Target, table.count)};
    for (size_t i = 0; i < table.count; i++) {
        double angle_deg;
        if (!csv_number(&table, i, STOP, &angle_deg, error))
            return false;
        route->targets[i] = nearest_at(config, angle_deg, grid->directions[i]);
        if (!can_stop_at(&config->turntable, angle_deg) ||
            direction_angle_deg(route->targets[i].direction, grid->directions[i]) >
                config->plan.tolerance_deg + 1e-4)
            return REFUSE(error,
                          "%s, line %zu: this rig does not reach that direction with its table at %g°; plan "
                          "again for this rig, or delete the column " STOP_HEADING,
                          path, table.rows[i].line, angle_deg);
    }
    return true;
}
