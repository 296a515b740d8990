#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    const char *mark = has_field(result, "output") ? "" : "# ";
    say("%s%.0f points\n%sSupports order %.0f%s, with condition number %.2f\n", mark,
        json_get_number(result, "directions"), mark, json_get_number(result, "order"),
        has_field(result, "order_is_lower_bound") ? " or more" : "",
        json_get_number(result, "condition_number"));
    if (has_field(result, "spacing_deg"))
        say("%sA ring with a spacing of up to %.4g degrees, which supports frequencies up to %.0f Hz\n", mark,
            json_get_number(result, "spacing_deg"), json_get_number(result, "highest_frequency_hz"));
    say_if(result, "output", "Wrote {output}\n");
    say("%s", json_get_text(result, "csv"));
}

static const Option options[] = {
    {"output", "CSV", "save the directions instead of printing them"},
    OPTION_DISTANCE,
    {0},
};

const Command command_grid = {
    .name = "grid",
    .operands = "GRID",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "print or save a grid, and the order that it supports",
    .details = "GRID is gauss:ORDER, extremal:ORDER (the fewest points for that order), lebedev:POINTS, "
               "design:DEGREE (equal weights), spiral:POINTS, ring:STEP (the horizon), sphere:STEP (rings "
               "STEP degrees apart, with about that spacing along each), a SOFA file, or a CSV file with the "
               "columns azimuth and elevation in degrees.\n\n"
               "For a ring, it also prints the highest frequency that the spacing supports. With --json, the "
               "points of gauss, extremal, lebedev and design grids have their quadrature weights.",
    .options = options,
    .examples = "hrtfrig grid gauss:4\n"
                "hrtfrig grid extremal:6 -o extremal.csv\n"
                "hrtfrig grid ring:10",
    .run = grid_run,
    .say = say_result,
};
