#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "Wrote {output}: {directions} directions, turned by yaw {yaw_deg}, pitch {pitch_deg} "
                       "and roll {roll_deg} degrees, at order {order}\n");
}

static const Option options[] = {
    {"output", "OUT", "the SOFA file to write", true},
    {"yaw", "DEGREES", "turn the head to its left"},
    {"pitch", "DEGREES", "then make it look up"},
    {"roll", "DEGREES", "then lean it to its right"},
    {"order", "N", "of the spherical harmonics (default: chosen from the directions)"},
    OPTIONS_HEAD,
    OPTIONS_READING,
    {0},
};

const Command command_rotate = {
    .name = "rotate",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "turn the head, to correct a subject who sat askew",
    .details =
        "The directions stay, and the head turns among them. For a subject who faced 4 degrees too far to "
        "the left, give --yaw -4. `hrtfrig analyze` estimates the yaw and the roll from the ears.\n\n"
        "The ear-aligned spherical harmonics are rotated, and finer detail comes from the nearest measured "
        "direction.",
    .options = options,
    .examples = "hrtfrig rotate kemar.sofa --yaw -4 --roll 2 -o straight.sofa",
    .run = rotate_run,
    .say = say_result,
};
