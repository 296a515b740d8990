#include "cli/command.h"
#include "cli/fields.h"
#include "cli/shared_options.h"

static void say_row(const char *name, const json_t *row)
{
    say("%-14s %10.0f %11.2f dB   %-13s %s\n", name, json_get_number(row, "directions"),
        json_get_number(row, "expected_error_db"), duration_of(row, "seated_s").text,
        duration_of(row, "duration_s").text);
}

static void say_basis(const json_t *result)
{
    const bool has_prior = has_field(result, "prior_from"),
               own_rig = field_is(result, "prior_from", "own-rig");
    say("The error is the log-spectral distance at unmeasured directions, for a usual head and %s.\n",
        !has_prior ? "no prior"
        : own_rig  ? "a prior from this rig"
                   : "another lab's prior");
    if (has_prior)
        say("If its heads come from %s, add --prior-from %s: the error is then %s.\n",
            own_rig ? "another lab" : "this rig", own_rig ? "other-lab" : "own-rig",
            own_rig ? "higher" : "lower");
}

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    say("%-14s %10s %14s   %-13s %s\n", "", "directions", "expected error", "seated", "duration");
    if (has_field(result, "before"))
        say_row("as measured", json_object_get(result, "before"));
    say_row("this plan", result);
    for (size_t i = 0; item_of(result, "grids", i); i++)
        say_row(json_get_text(item_of(result, "grids", i), "grid"), item_of(result, "grids", i));
    say_basis(result);
    say_if(result, "before", "Each row adds to the {measured_directions} directions measured.\n");
    say_if(result, "assumed_take_s",
           "Durations allow {assumed_take_s} s a direction and no turning; --from CONFIG gives those of a "
           "rig.\n");
    say_fields(result, has_field(result, "output")
                           ? "Wrote {output}: name it as [plan] grid in the config\n"
                           : "The directions measured already reach {target_db} dB, so no plan is written\n");
}

static const Option options[] = {
    {"count", "N", "how many directions to choose"},
    {"target", "DB", "instead: the fewest that reach this expected error"},
    {"seconds", "S", "instead: the least error after so long in the chair of the rig in --from"},
    {"from", "GRID|CONFIG",
     "what to choose from: a grid, or the reach of a rig's .ini file (default: " DEFAULT_CANDIDATES ")"},
    {"prior", "FILE", "the prior that the fit will use (default: the config's)"},
    {"prior-from", "PLACE",
     "own-rig or other-lab (default: own-rig if --from has the directions of its heads)"},
    {"have", "SOFA", "directions measured already, which the plan adds to"},
    {"simulate", NULL, "go by the rig's simulated calibrations"},
    {"output", "CSV", "the plan to write", true},
    OPTION_DISTANCE,
    {0},
};

const Command command_plan = {
    .name = "plan",
    .operands = "",
    .summary = "choose the best directions to measure",
    .details = "Picks the directions from which the method gp is expected to leave the least error, over the "
               "part of the sphere that can be reached. Beside the plan it prints the Gaussian, extremal and "
               "Lebedev grids of about its size, each moved to the nearest directions on offer. With "
               "--seconds it also chooses the table's stops, and prints the largest such grids that fit, by "
               "their names for [plan] grid.\n\n"
               "Plans are lopsided on purpose: a direction tells about its mirror image too.",
    .options = options,
    .examples = "hrtfrig plan --count 19 -o plan.csv\n"
                "hrtfrig plan --target 3.5 --from sphere:10 -o plan.csv\n"
                "hrtfrig plan --seconds 60 --from configs/relay-arc.ini -o plan.csv\n"
                "hrtfrig plan --count 5 --have session/measured.sofa -o more.csv",
    .run = plan_run,
    .say = say_result,
};
