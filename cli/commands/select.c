#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "Wrote {output}: {directions} of {input_directions} directions, at most "
                       "{furthest_deg:.1f} degrees from the grid's points\n");
}

static const Option options[] = {
    {"grid", "GRID", "the directions wanted; `hrtfrig grid --help` lists the kinds", true},
    {"output", "OUT", "the SOFA file to write", true},
    OPTIONS_READING,
    {0},
};

const Command command_select = {
    .name = "select",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "keep the measured directions nearest to a grid",
    .details = "The responses stay as they are, under their measured directions, in the order of the grid "
               "and none twice. Thin a dense file, upsample it and compare, to see what a sparse grid costs.",
    .options = options,
    .examples = "hrtfrig select kemar.sofa --grid gauss:4 -o sparse.sofa",
    .run = select_run,
    .say = say_result,
};
