#include "report/report.h"
#include "cli/batch/batch.h"
#include "cli/hrtf_options.h"
#include "cli/output.h"
#include "cli/verdict.h"
#include "core/memory.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/sofa/sofa.h"
#include "process/screen/contradicted.h"
#include "process/screen/screen.h"

static const Option options[] = {
    {"output", "PAGE", "the HTML file to write", true},
    {"against", "OTHER", "a second SOFA file, to overlay and to switch to while listening"},
    {"measured", "SOFA", "the measured directions that IN was fitted to, to mark on the plots"},
    OPTIONS_READING,
    {0},
};

/* Leaves the set empty where the option was not given. */
static bool option_hrtf(const Arguments *arguments, const char *option, HrirSet *set, Error *error)
{
    const char *path = argument_text(arguments, option);
    double distance_m = 0;
    if (!path)
        return true;
    if (!argument_distance(arguments, &distance_m, error) || !sofa_read(path, distance_m, set, error))
        return false;
    warn_of_faults(set, path, NULL); /* the verdict is of IN alone */
    return true;
}

static bool report_file(const Arguments *arguments, const char *operand, const char *output,
                        const void *unused __attribute__((unused)), json_t *json, Error *error)
{
    const char *against_path = argument_text(arguments, "against");
    OWNED char *path = sofa_input_path(operand);
    SCOPED(hrir_set_free) HrirSet hrtf = {0}, against = {0}, measured = {0};
    if (!argument_hrtf(arguments, operand, &hrtf, error) ||
        !option_hrtf(arguments, "against", &against, error) ||
        !option_hrtf(arguments, "measured", &measured, error))
        return false;

    const ErrorEstimate estimate = known_contradictions(&hrtf, measured.count ? &measured : &hrtf);

    /* Every session calls its result hrtf.sofa, so two of them need their folders to be told apart. */
    const bool namesakes = against_path && string_same(path_name(path), path_name(against_path));
    const ReportInput input = {
        .title = namesakes || path_is_folder(operand) ? path : path_name(path),
        .hrtf = &hrtf,
        .measured = measured.count ? &measured : NULL,
        .estimate = &estimate,
        .against = against.count ? &against : NULL,
        .against_title = against_path && !namesakes ? path_name(against_path) : against_path,
        .file_warnings = output_warnings(),
    };
    if (!report_write(output, &input, error))
        return false;

    json_set_text(json, "output", output);
    json_set_count(json, "directions", hrtf.count);
    SCOPED(verdict_free) Verdict verdict = verdict_of(&input);
    say_verdict(&verdict, json);
    say("Wrote %s\n", output);
    return true;
}

static char *describe(const json_t *json)
{
    return string_copy(json_get_text(json_object_get(json, "verdict"), "headline"));
}

static bool run(const Arguments *arguments, Result *result, Error *error)
{
    if (arguments->operands.count > 1 && argument_given(arguments, "measured"))
        return REFUSE(error, "--measured belongs to one input; leave it out, or report on each alone");
    return batch_run(arguments, &(Task){".html", report_file, NULL, describe}, result, error);
}

const Command command_report = {
    .name = "report",
    .operands = "IN...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "write a web page to look at an HRTF and listen to it",
    .details =
        "The page is one file that works offline and can be mailed. It shows a map of the directions, "
        "each direction's responses and spectra, the level over the horizontal and the median plane, and "
        "the interaural cues, and it plays a source that you drag around the head.\n\n"
        "A SOFA file holds no takes, so the verdict covers only what the responses show: silence, "
        "swapped ears, polarity, gain, balance, coverage, and directions that their neighbours contradict. "
        "For a session, `hrtfrig process` writes the full report.\n\n"
        "Several inputs go to the folder PAGE under their own names, side by side, and a table says how each "
        "went.",
    .options = options,
    .examples =
        "hrtfrig report kemar.sofa -o kemar.html\n"
        "hrtfrig report session/hrtf.sofa --measured session/measured.sofa --against kemar.sofa -o both.html",
    .run = run,
};
