#include <math.h>

#include "cli/batch/batch.h"
#include "cli/estimate_text.h"
#include "cli/hrtf_options.h"
#include "cli/output.h"
#include "core/limits.h"
#include "core/memory.h"
#include "formats/json.h"
#include "formats/sofa/sofa.h"
#include "process/upsample.h"

static bool read_options(const Arguments *arguments, Prior *prior, UpsampleOptions *options, Error *error)
{
    const char *prior_path = argument_text(arguments, "prior");
    options->method = argument_text(arguments, "method");
    options->fit_head = argument_given(arguments, "fit-head");
    options->prior = prior_path ? prior : NULL;
    return output_spares(arguments, "grid", error) && output_spares(arguments, "prior", error) &&
           argument_integer(arguments, "order", 0, LIMIT_ORDER, &options->order, error) &&
           argument_head(arguments, &options->head, error) &&
           (!prior_path || prior_read(prior_path, prior, error)) && upsample_check(options, error);
}

static void say_outcome(const UpsampleOptions *options, const UpsampleOutcome *outcome, json_t *json)
{
    say("Method: %s%s", outcome->method, options->method ? "" : " (the best for this input)");
    if (outcome->order >= 0)
        say(", order %d", outcome->order);
    say("\n");
    json_set_text(json, "method", outcome->method);
    json_object_set_new(json, "order", outcome->order >= 0 ? json_integer(outcome->order) : json_null());
    if (outcome->head.radius_m > 0)
        say_head(options->fit_head ? "Fitted head" : "Head", &outcome->head, json);
    say_estimate(&outcome->estimate, json);
}

typedef struct {
    UpsampleOptions options;
    Grid grid;
} UpsampleRequest;

static bool upsample_file(const Arguments *arguments, const char *input, const char *output,
                          const void *options, json_t *json, Error *error)
{
    const UpsampleRequest *request = options;
    UpsampleOutcome outcome;
    SCOPED(hrir_set_free) HrirSet sparse = {0};
    SCOPED(hrir_set_free) HrirSet dense = {0};
    if (!argument_hrtf(arguments, input, &sparse, error) ||
        !upsample(&sparse, &request->grid, &request->options, &dense, &outcome, error) ||
        !sofa_write(output, &dense, error))
        return false;
    say_outcome(&request->options, &outcome, json);
    say("Wrote %s: %zu directions from %zu measured\n", output, dense.count, sparse.count);
    json_set_text(json, "output", output);
    json_set_count(json, "directions", dense.count);
    json_set_count(json, "measured_directions", sparse.count);
    json_set_number(json, "rate_hz", dense.rate_hz);
    json_set_count(json, "taps", dense.taps);
    return true;
}

static char *describe(const json_t *json)
{
    const double error_db = json_get_number(json_object_get(json, "estimate"), "mean_db");
    char *text = string_format("%g directions from %g by %s", json_get_number(json, "directions"),
                               json_get_number(json, "measured_directions"), json_get_text(json, "method"));
    if (!isnan(error_db))
        string_append(&text, ", expected error %.1f dB", error_db);
    return text;
}

static bool run(const Arguments *arguments, Result *result, Error *error)
{
    UpsampleOptions options = UPSAMPLE_DEFAULTS;
    SCOPED(prior_free) Prior prior = {0};
    SCOPED(grid_free) Grid grid = {0};
    return read_options(arguments, &prior, &options, error) &&
           argument_grid(arguments, argument_text(arguments, "grid"), &grid, error) &&
           batch_run(arguments, &(Task){".sofa", upsample_file, &(UpsampleRequest){options, grid}, describe},
                     result, error);
}

static const Option options[] = {
    {"grid", "GRID", "the directions wanted; `hrtfrig grid --help` lists the kinds", true},
    {"output", "OUT", "the SOFA file to write", true},
    {"method", "METHOD", "gp, ear, sh, time, magnitude, ac, sinc, carrier, align, hybrid or nearest"},
    {"order", "N", "of the spherical harmonics (default: chosen from the directions)"},
    {"prior", "FILE", "what `hrtfrig prior` learnt from other heads, for gp and ac"},
    OPTIONS_HEAD,
    {"fit-head", NULL, "fit the radius and the ears to the subject"},
    OPTIONS_READING,
    {0},
};

const Command command_upsample = {
    .name = "upsample",
    .operands = "IN...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "fit a few measured directions, and write many",
    .details =
        "The result keeps the rate, length and time origin of IN, and the order of the grid. Without "
        "--method, the method is gp; or hybrid, where IN is a ring with gaps of at most 30 degrees and "
        "the grid lies on it.\n\n"
        "ear, sh, time and magnitude fit spherical harmonics: of the spectra aligned to each ear, as they "
        "are, aligned by their onsets, and of the levels in dB. ac cancels aliasing with a prior. sinc, "
        "carrier, align and hybrid are for rings. nearest copies the nearest measurement.\n\n"
        "Several inputs go to the folder OUT under their own names, side by side, and a table says how each "
        "went.",
    .options = options,
    .examples = "hrtfrig upsample session/measured.sofa --grid sphere:5 -o dense.sofa\n"
                "hrtfrig upsample session/measured.sofa --grid sphere:5 --method ear --fit-head -o ear.sofa",
    .run = run,
};
