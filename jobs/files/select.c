#include "process/select.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/output_name.h"
#include "process/coverage.h"
#include "process/screen/screen.h"

#define FAR_DEG 10.0

bool select_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output"), *name = request_text(request, "grid");
    SCOPED(grid_free) Grid grid = {0};
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!request_check_output(request, ".sofa", error) ||
        !request_screened_hrtf(request, request->operands.items[0], &set, error) ||
        !output_claim(output, request->operands.items[0], CLAIM_PASSES, &set, error) ||
        !request_grid(request, name, &grid, error))
        return false;
    SCOPED(hrir_set_free) HrirSet kept = select_nearest(&set, &grid);
    OWNED char *line = string_format("hrtfrig select: %zu of %zu directions, nearest to %s", kept.count,
                                     set.count, path_name(name));
    attributes_add_line(&kept.attributes, "History", line);
    const double furthest_deg = furthest_from_deg(kept.directions, kept.count, grid.directions, grid.count);
    if (kept.count < grid.count)
        WARN("%zu points of the grid share their nearest direction with another; each is kept once",
             grid.count - kept.count);
    if (furthest_deg > FAR_DEG)
        WARN("a point of the grid lies %.0f degrees from the nearest measured direction", furthest_deg);
    warn_of_gain(&kept, NULL);
    if (!sofa_write(output, &kept, error))
        return false;
    json_set_text(result->json, "output", output);
    json_set_count(result->json, "directions", kept.count);
    json_set_count(result->json, "input_directions", set.count);
    json_set_count(result->json, "grid_directions", grid.count);
    json_set_number(result->json, "furthest_deg", furthest_deg);
    return true;
}
