#include "jobs/chain/fit_request.h"

#include <math.h>

#include "formats/grid_file.h"

bool fit_request_load(const Config *config, FitRequest *request, Error *error)
{
    const OutputConfig *output = &config->output;
    request->options = UPSAMPLE_DEFAULTS;
    request->options.method = output->method;
    request->options.order = isnan(output->order) ? -1 : (int)output->order;
    request->options.may_fit_head = output->ears == EARS_FITTED;
    request->options.estimates = true;
    request->options.prior = output->prior ? &request->prior : NULL;
    if (!grid_load(output->grid, config->folder, &request->grid, error) ||
        !hrir_set_check_size(request->grid.count, (size_t)output->taps, error))
        return FAIL_AT(error, "[output] grid");
    if (output->prior && !prior_read(output->prior, &request->prior, error))
        return FAIL_AT(error, "[output] prior");
    return upsample_check(&request->options, error) || FAIL_AT(error, "[output] method");
}

void fit_request_free(FitRequest *request)
{
    grid_free(&request->grid);
    prior_free(&request->prior);
}
