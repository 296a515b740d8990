#include "cli/command.h"
#include "cli/wording/wording.h"

static const Option options[] = {
    {"output", "FOLDER", "write a variant there, and leave the session's own results alone"},
    {"subject", "NAME", "who was measured; it replaces the session's name for good"},
    {"reference", "FOLDER|FILE",
     "use this reference from now on: a calibration folder's, or for an import also a recording"},
    {"without-damaged", NULL,
     "replace the earlier results even where takes that they hold are now missing or damaged"},
    {0},
};

const Command command_process = {
    .name = "process",
    .operands = "SESSION",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "turn a session's raw takes into measured.sofa, hrtf.sofa and report.html",
    .details = "`measure` does this by itself; run it again to try other choices. Whatever is not given is "
               "as the config had it. The raw takes never change, and an unfinished session is processed as "
               "far as it goes. The choices last through `measure --resume` and `--retake`. Where it fails, "
               "the earlier results stay.",
    .options = options,
    .processes = true,
    .examples = "hrtfrig process session --equalisation diffuse-field --rate 44100",
    .run = process_run,
    .say = say_session,
};
