#include "cli/command.h"
#include "cli/fields.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_if(result, "kinds", "Kinds of rig, for `hrtfrig init KIND -o FOLDER`:\n");
    say_each(result, "kinds", "  {name:-18s}{summary}\n");
    say_if(result, "output",
           "Wrote {output} and {table}.\nEdit them to describe your rig, or try them as they are:\n  "
           "{next_step}\n");
}

const Command command_init = {
    .name = "init",
    .operands = "[KIND]",
    .max_operands = 1,
    .summary = "write a commented config and loudspeaker table for a kind of rig",
    .details = "KIND is one-loudspeaker, relay-arc, multichannel-arc, office, sphere, swivel-chair or "
               "free-head; without it, "
               "the kinds are described. The config is FOLDER/rig.ini, and the table lies beside it. No file "
               "is ever overwritten.",
    .options =
        (const Option[]){{"output", "FOLDER", "where to write them (default: the current folder)"}, {0}},
    .examples = "hrtfrig init\nhrtfrig init relay-arc -o my-rig",
    .run = init_run,
    .say = say_result,
};
