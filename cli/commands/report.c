#include "cli/command.h"
#include "cli/shared_options.h"
#include "cli/wording/wording.h"

static char *describe(const json_t *file)
{
    if (has_field(file, "seatings"))
        return fields_text(file, "{seatings} seatings of headphones");
    return fields_text(json_object_get(file, "verdict"), "{headline}");
}

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    if (say_batch(result, describe)) {
        say_if(result, "overview", "Wrote {overview}, with all sessions side by side\n");
        return;
    }
    if (!has_field(result, "seatings"))
        say_verdict(result);
    say_fields(result, "Wrote {output}\n");
}

static const Option options[] = {
    {"output", "PAGE", "the HTML file to write", true},
    {"against", "OTHER", "a second SOFA file, to overlay and to switch to while listening"},
    {"measured", "SOFA", "the measured directions that IN was fitted to, to mark on the plots"},
    {"headphones", "SOFA", "measured headphones to listen through (default: those of the session)"},
    OPTIONS_READING,
    {0},
};

const Command command_report = {
    .name = "report",
    .operands = "IN...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "write a web page to look at an HRTF and listen to it",
    .details = "The page is one file that works offline and can be mailed. It shows a map of the directions, "
               "each direction's responses and spectra, the level over the horizontal and the median plane, "
               "and the interaural cues, and it plays a source that you drag around the head.\n\n"
               "A SOFA file holds no takes, so the verdict covers only what the responses show: silence, "
               "swapped ears, polarity, gain, balance, coverage, and directions that their neighbours "
               "contradict. A session's folder gets the full report, from its takes.\n\n"
               "Several inputs go to the folder PAGE under their own names, side by side, and a table says "
               "how each went. Several sessions also get one page over all of them, index.html; where PAGE "
               "ends in .html, that is all.",
    .options = options,
    .examples =
        "hrtfrig report kemar.sofa -o kemar.html\n"
        "hrtfrig report session/hrtf.sofa --measured session/measured.sofa --against kemar.sofa -o both.html",
    .run = report_run,
    .say = say_result,
};
