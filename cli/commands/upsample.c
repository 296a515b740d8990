#include "cli/command.h"
#include "cli/shared_options.h"
#include "cli/wording/wording.h"

static char *describe(const json_t *file)
{
    char *text = fields_text(file, "{directions} directions from {measured_directions} by {method}");
    if (has_field(file, "estimate"))
        string_append(&text, ", expected error %.1f dB", json_get_number(file, "expected_error_db"));
    return text;
}

static void say_result(const Request *request, const json_t *result)
{
    if (say_batch(result, describe))
        return;
    say("Method: %s%s", json_get_text(result, "method"),
        request_has(request, "method") ? "" : " (the best for this input)");
    say_if(result, "order", ", order {order}");
    say("\n");
    if (has_field(result, "head"))
        say_head(request_has(request, "fit-head") ? "Fitted head" : "Head", result);
    say_estimate(result);
    say_fields(result, "Wrote {output}: {directions} directions from {measured_directions} measured\n");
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
        "--method, the method is gp; or hybrid, where IN is a ring with gaps of at most 30 degrees and the "
        "grid lies on it.\n\n"
        "ear, sh, time and magnitude fit spherical harmonics: of the spectra aligned to each ear, as they "
        "are, aligned by their onsets, and of the levels in dB. ac cancels aliasing with a prior. sinc, "
        "carrier, align and hybrid are for rings. nearest copies the nearest measurement.\n\n"
        "Several inputs go to the folder OUT under their own names, side by side, and a table says how each "
        "went.",
    .options = options,
    .examples = "hrtfrig upsample session/measured.sofa --grid sphere:5 -o dense.sofa\n"
                "hrtfrig upsample session/measured.sofa --grid sphere:5 --method ear --fit-head -o ear.sofa",
    .run = upsample_run,
    .say = say_result,
};
