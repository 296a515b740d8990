#include "core/number.h"
#include "core/sphere/circle.h"
#include "core/sphere/harmonic_fit.h"
#include "formats/grid_file.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"

#define EXAMINATION_WORK 8e9 /* points times harmonics squared: about a second */

static void add_facts(const Grid *grid, json_t *json)
{
    Circle circle;
    const bool is_ring = circle_through(grid->directions, grid->count, &circle);
    const int limit = harmonic_order((size_t)sqrt(EXAMINATION_WORK / (double)grid->count));
    const int order = is_ring ? 0 : supported_order(grid->directions, grid->count, limit);

    json_set_count(json, "directions", grid->count);
    json_set_count(json, "order", (size_t)order);
    json_set_flag(json, "order_is_lower_bound", order == limit);
    json_set_number(json, "condition_number", condition_number(grid->directions, grid->count, order));
    if (!is_ring)
        return;
    const double gap_deg = circle_widest_gap_deg(&circle, grid->directions, grid->count);
    const double limit_hz = circle_limit_hz(&circle, gap_deg);
    json_set_number(json, "spacing_deg", gap_deg);
    json_set_number(json, "highest_frequency_hz", limit_hz);
}

bool grid_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    SCOPED(grid_free) Grid grid = {0};
    if (!request_check_output(request, ".csv", error) ||
        !request_grid(request, request->operands.items[0], &grid, error) ||
        (output && !grid_save(output, &grid, error)))
        return false;
    warn_of_idle_distance(request, request->operands.items[0], NULL);
    add_facts(&grid, result->json);
    json_t *points = json_add_array(result->json, "points");
    for (size_t i = 0; i < grid.count; i++) {
        json_t *point = json_from_direction(grid.directions[i]);
        if (grid.weights)
            json_set_number(point, "weight", grid.weights[i]);
        json_array_append_new(points, point);
    }
    if (output) {
        json_set_text(result->json, "output", output);
    } else {
        OWNED char *table = grid_csv(&grid);
        json_set_text(result->json, "csv", table);
    }
    return true;
}
