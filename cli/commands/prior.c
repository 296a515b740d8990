#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say_fields(result, "Wrote {output}: {prior_heads} head{prior_heads:plural}");
    if (has_field(result, "skipped"))
        say(", %zu skipped", json_array_size(json_object_get(result, "skipped")));
    say("\n");
    say_if(result, "credits", "It holds their data, so their terms apply to it:\n");
    say_each(result, "credits", "  {}\n");
}

static const Option options[] = {
    {"output", "FILE", "the prior to write", true},
    OPTION_DISTANCE,
    {0},
};

const Command command_prior = {
    .name = "prior",
    .operands = "SOFA...|FOLDER",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "learn from a database of other heads",
    .details = "A prior tells upsample, measure and plan how heads differ from one another, so that fewer "
               "directions are needed. More heads help more, and those from your own rig help most. They may "
               "differ in grid, rate and length. A few dense heads from your own rig correct another lab's "
               "database: name both. Files that cannot be used are skipped and named.\n\n"
               "The prior holds the heads' responses, and keeps their licence and credits.",
    .options = options,
    .examples = "hrtfrig prior heads -o heads.prior\n"
                "hrtfrig prior kemar.sofa -o kemar.prior",
    .run = prior_run,
    .say = say_result,
};
