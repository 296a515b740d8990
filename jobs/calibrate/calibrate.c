#include <string.h>

#include "calibration/store.h"
#include "jobs/calibrate/calibrate.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"
#include "rig/rig.h"

static const struct {
    const char *name;
    bool (*run)(const CalibrationJob *job, Result *result, Error *error);
} kinds[] = {
    {"reference", calibrate_reference}, {"level", calibrate_level}, {"headphones", calibrate_headphones}};

bool calibrate_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *name = request->operands.items[0];
    size_t kind = 0;
    while (kind < COUNT_OF(kinds) && strcmp(kinds[kind].name, name) != 0)
        kind++;
    if (kind == COUNT_OF(kinds))
        return REFUSE(error,
                      "'%s' cannot be calibrated; give reference, level or headphones, and then the config",
                      name);
    if (request_has(request, "output") && kinds[kind].run != calibrate_headphones)
        return REFUSE(
            error,
            "{{option output}} is for headphones only; the %s goes into the config's [calibration] folder",
            name);
    if (request_has(request, "meter") && kinds[kind].run != calibrate_level)
        return REFUSE(error, "{{option meter}} is for {{command calibrate level}} only");

    SCOPED(config_free) Config config = {0};
    if (!request_check_output(request, "", error) || !config_read(request->operands.items[1], &config, error))
        return false;
    const char *subject = request_text(request, "subject");
    if (subject && kinds[kind].run != calibrate_headphones)
        WARN("{{option subject}} has no effect, since the %s is measured without one", name);
    else if (subject)
        string_replace(&config.subject.name, string_copy(subject));
    const bool simulate = request_has(request, "simulate");
    config_warn_of_missing_files(&config);
    if (!simulate)
        rig_identify_audio(&config);
    OWNED char *folder = calibration_folder(&config, simulate);
    json_set_text(result->json, "folder", folder);
    json_set_flag(result->json, "simulated", simulate);
    return kinds[kind].run(&(CalibrationJob){&config, simulate, folder, request_text(request, "output"),
                                             request_has(request, "meter")},
                           result, error);
}
