#include "cli/command.h"
#include "cli/wording/wording.h"

static const Option options[] = {
    {"output", "SESSION", "the folder for the takes and the results", true},
    {"subject", "NAME", "in place of [subject] name, so that one config serves many subjects"},
    {"simulate", NULL, "use the simulated rig of [simulation], faster than real time"},
    {"resume", NULL, "go on from the first missing take"},
    {"retake", "LIST",
     "measure these directions again, such as 3,7,10-12, `failed` or `all`; the old takes are kept"},
    {"turntable-at", "DEGREES",
     "where the table stands now, if not on its mark or where the session left it"},
    {"unchecked", NULL,
     "go on even if a finished direction no longer sounds as it did (the files then say so), or the rig "
     "seems wrong"},
    {0},
};

const Command command_measure = {
    .name = "measure",
    .operands = "CONFIG",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "measure a subject, and write their HRTF and its report",
    .details = "Each take is saved at once and checked while the subject is still there, and a bad one is "
               "made again. Enter or Ctrl-Z pauses after the current take. Ctrl-C stops at once, and "
               "--resume goes on later. The exit status is 3 where a direction still failed.",
    .options = options,
    .examples = "hrtfrig measure configs/demo.ini -o s042 --simulate\n"
                "hrtfrig measure configs/demo.ini -o s042 --simulate --retake 3,7",
    .run = measure_run,
    .say = say_session,
};
