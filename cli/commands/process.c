#include <string.h>

#include "cli/arguments.h"
#include "cli/session/finish.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/session/copies.h"

/* Each of these options stands for a key of the config. */
static const char *const overrides[][3] = {
    {"window", "processing", "window"},
    {"equalisation", "processing", "equalisation"},
    {"minimum-phase", "processing", "minimum_phase"},
    {"low-extension", "processing", "low_extension"},
    {"low-frequency", "processing", "low_frequency"},
    {"distance-correction", "processing", "distance_correction"},
    {"left-correction", "microphones", "left_correction"},
    {"right-correction", "microphones", "right_correction"},
    {"min-snr", "quality", "min_snr"},
    {"length", "output", "length"},
    {"rate", "output", "rate"},
    {"grid", "output", "grid"},
    {"method", "output", "method"},
    {"order", "output", "order"},
    {"prior", "output", "prior"},
};

static bool apply_overrides(const Arguments *arguments, Config *config, Error *error)
{
    int order = 0;
    if (!argument_integer(arguments, "order", 0, 1000, &order, error))
        return false;
    char **prior = &config->output.prior;
    if (*prior && !argument_given(arguments, "prior") && !path_exists(*prior)) {
        WARN("the session's prior %s is not on this machine, so the fit goes without; give it with --prior",
             *prior);
        string_replace(prior, NULL);
    }
    for (size_t i = 0; i < COUNT_OF(overrides); i++) {
        const char *text = argument_text(arguments, overrides[i][0]);
        if (text && !config_set(config, overrides[i][1], overrides[i][2], text, ".", error))
            return FAIL_AT(error, "--%s", overrides[i][0]);
    }
    if (*prior && !strcmp(*prior, "none"))
        string_replace(prior, NULL);
    return true;
}

static bool adopt_reference(const Session *session, const char *source, const char *copies, Error *error)
{
    SCOPED(reference_free) Reference reference = {0};
    OWNED char *simulated = path_join(source, "simulated");
    OWNED char *folder = session->simulated && reference_exists(simulated) ? string_copy(simulated)
                         : path_has_extension(source, ".json")             ? path_folder(source)
                                                                           : string_copy(source);
    if (!reference_exists(folder))
        return REFUSE(error, "--reference: %s holds no reference; name the config's [calibration] folder",
                      source);
    return calibration_load_reference(folder, &session->config, session->simulated, &reference, error) &&
           reference_write(copies, &reference, error);
}

static bool run(const Arguments *arguments, Result *result, Error *error)
{
    const char *folder = arguments->operands.items[0], *reference = argument_text(arguments, "reference");
    SCOPED(folder_unlock) FolderLock lock = {0};
    SCOPED(session_free) Session session = {0};
    SCOPED(calibration_free) Calibration calibration = {0};
    OWNED char *copies = session_calibration_folder(folder);
    if (!folder_lock(folder, &lock, error) || !session_open(folder, &session, error))
        return false;
    session_use_copies(&session);
    return apply_overrides(arguments, &session.config, error) &&
           (!reference || adopt_reference(&session, reference, copies, error)) &&
           calibration_load_copy(copies, &calibration, error) &&
           finish_session(&session, &calibration, result, error);
}

static const Option options[] = {
    {"reference", "FOLDER",
     "use the reference in this calibration folder from now on; it may have been taken afterwards"},
    {"window", "TIME",
     "end the window this long after the arrival, such as 6ms (default: before the first reflection)"},
    {"equalisation", "KIND", "free-field, diffuse-field or none"},
    {"minimum-phase", "yes|no", "divide by the reference's minimum-phase part only"},
    {"low-extension", "yes|no", "continue the responses down to 0 Hz"},
    {"low-frequency", "HZ", "below which they are continued"},
    {"distance-correction", "yes|no", "make up for unequal distances where no reference is divided out"},
    {"left-correction", "FILE", "the left microphone's response, for where no reference is divided out"},
    {"right-correction", "FILE", "the right microphone's"},
    {"min-snr", "DB", "also use takes that failed on noise alone, down to this signal-to-noise ratio"},
    {"length", "TAPS", "of the responses"},
    {"rate", "HZ", "resample to this rate"},
    {"grid", "GRID", "the directions of hrtf.sofa"},
    {"method", "METHOD", "how they are fitted; see `hrtfrig upsample --help`"},
    {"order", "N", "of the harmonics, for the methods that have one"},
    {"prior", "FILE", "from `hrtfrig prior`, or `none`"},
    {0},
};

const Command command_process = {
    .name = "process",
    .operands = "SESSION",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "turn a session's raw takes into measured.sofa, hrtf.sofa and report.html",
    .details =
        "`measure` does this by itself; run it again to try other choices. Whatever is not given is as the "
        "config "
        "had it. The raw takes never change, and an unfinished session is processed as far as it goes.",
    .options = options,
    .examples = "hrtfrig process session --equalisation diffuse-field --rate 44100",
    .run = run,
};
