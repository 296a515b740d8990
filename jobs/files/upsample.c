
#include "process/upsample.h"
#include "core/limits.h"
#include "formats/sofa/sofa.h"
#include "jobs/batch/batch.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"
#include "jobs/result_json.h"

static bool read_options(const Request *request, Prior *prior, UpsampleOptions *options, Error *error)
{
    const char *prior_path = request_text(request, "prior");
    options->method = request_text(request, "method");
    options->fit_head = request_has(request, "fit-head");
    options->prior = prior_path ? prior : NULL;
    return request_integer(request, "order", 0, LIMIT_ORDER, &options->order, error) &&
           request_head(request, &options->head, error) &&
           (!prior_path || prior_read(prior_path, prior, error)) && upsample_check(options, error);
}

static void add_outcome(const UpsampleOutcome *outcome, json_t *json)
{
    json_set_text(json, "method", outcome->method);
    json_object_set_new(json, "order", outcome->order >= 0 ? json_integer(outcome->order) : json_null());
    if (outcome->head.radius_m > 0)
        result_add_head(json, &outcome->head);
    result_add_estimate(json, &outcome->estimate);
}

typedef struct {
    UpsampleOptions options;
    Grid grid;
} UpsampleRequest;

static bool upsample_file(const Request *request, const char *input, const char *output, const void *options,
                          json_t *json, Error *error)
{
    const UpsampleRequest *fit = options;
    UpsampleOutcome outcome;
    SCOPED(hrir_set_free) HrirSet sparse = {0};
    SCOPED(hrir_set_free) HrirSet dense = {0};
    if (!request_hrtf(request, input, &sparse, error) ||
        !output_claim(output, input, batch_claim(request), &sparse, error) ||
        !upsample(&sparse, &fit->grid, &fit->options, &dense, &outcome, error) ||
        !sofa_write(output, &dense, error))
        return false;
    add_outcome(&outcome, json);
    json_set_text(json, "output", output);
    json_set_count(json, "directions", dense.count);
    json_set_count(json, "measured_directions", sparse.count);
    json_set_number(json, "rate_hz", dense.rate_hz);
    json_set_count(json, "taps", dense.taps);
    return true;
}

bool upsample_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    UpsampleOptions options = UPSAMPLE_DEFAULTS;
    SCOPED(prior_free) Prior prior = {0};
    SCOPED(grid_free) Grid grid = {0};
    return read_options(request, &prior, &options, error) &&
           request_grid(request, request_text(request, "grid"), &grid, error) &&
           batch_run(request, &(Task){".sofa", upsample_file, &(UpsampleRequest){options, grid}}, result,
                     error);
}
