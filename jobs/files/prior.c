#include "formats/prior.h"
#include "jobs/hrtf_options.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"
#include "process/gp/learn.h"

bool prior_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *output = request_text(request, "output");
    double distance_m = 0;
    SCOPED(learning_free) Learning learning = {0};
    if (!request_check_output(request, ".prior", error) || !request_distance(request, &distance_m, error) ||
        !prior_learn(&request->operands, distance_m, output, &learning, error))
        return false;
    json_set_text(result->json, "output", output);
    json_set_count(result->json, "version", PRIOR_VERSION);
    json_set_count(result->json, "prior_heads", learning.used.count);
    json_object_set_new(result->json, "used", json_from_list(&learning.used));
    json_object_set_new(result->json, "skipped", json_from_list(&learning.skipped));
    json_object_set_new(result->json, "credits", json_from_list(&learning.credits));
    return true;
}
