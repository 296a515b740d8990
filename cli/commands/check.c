#include "cli/command.h"
#include "cli/fields.h"

static void say_result(const Request *request, const json_t *result)
{
    const bool relays = has_field(result, "switch_unconfirmed"),
               table = has_field(result, "turntable_unconfirmed");
    if (request_has(request, "meter"))
        say_fields(result,
                   "Highest peaks: left {left_peak_dbfs:.0f} dBFS, right {right_peak_dbfs:.0f} dBFS\n");
    else if (request_has(request, "walk"))
        say_fields(result, field_is(result, "tap", "left")
                               ? "The tap came in on input {tap_input}, the left ear: correct.\n"
                               : "");
    else if (request_has(request, "simulate"))
        say("The config is sound. No real device was tried: leave out --simulate for that.\n");
    else if (relays || table)
        say("The config is sound, but only --walk can show that the %s there.\n",
            !table   ? "switch is"
            : relays ? "switch and the turntable are"
                     : "turntable is");
    else
        say_in_tone(TONE_GOOD, "The config is sound, and every device is there.");
}

static const Option options[] = {
    {"simulate", NULL, "use the simulated rig instead of the devices"},
    {"walk", NULL,
     "quietly play and name each loudspeaker, turn the table by +30°, and ask for a tap on the left "
     "microphone"},
    {"meter", NULL, "show the microphones' levels, to seat them and set their gain"},
    {"duration", "TIME", "of --meter (default: until Enter, or 5 s without a terminal)"},
    {0},
};

const Command command_check = {
    .name = "check",
    .operands = "CONFIG",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "read a config, greet its devices, and print the plan and its duration",
    .details = "It makes no sound and moves nothing, unless --walk is given. Walk a rig after every change "
               "of its wiring: some faults, such as swapped ears together with a reversed turntable, cannot "
               "be heard in the takes.",
    .options = options,
    .examples = "hrtfrig check configs/relay-arc.ini --simulate",
    .run = check_run,
    .say = say_result,
};
