#include "cli/command.h"
#include "cli/wording/wording.h"

static const Option options[] = {
    {"output", "SESSION", "a new folder for copies of the files, and the results", true},
    {"sweep", "SWEEP.wav", "the file that was played; without it, the files are impulse responses"},
    {"poses", "LOG.csv", "for one recording: how the head or the table moved meanwhile"},
    {"log-offset", "SECONDS",
     "the log's time at the start of the recording (default: sought, or 0 for a table)"},
    {"right-file", "FILE", "with --poses: the right ear's own recording, begun at the same instant"},
    {"channels", "LEFT,RIGHT", "the ears' channels, from 1, where the takes name none (default: 1,2)"},
    {"reference", "FILE", "the one loudspeaker with the head absent, where the takes name no reference"},
    {"names", "PATTERN", "for a folder: how the names hold the angles, as 'az{azimuth}_el{elevation}.wav'"},
    {"clockwise", NULL, "the azimuths run clockwise, so that 90 is the right"},
    {"colatitude", NULL, "the elevations count down from the top, so that 90 is the horizon"},
    {"distance", "METRES", "of the loudspeaker, where the takes give none (default: 1.5)"},
    {"clock", "KIND",
     "shared, if all files begin equally long before their sweep; separate; or auto (the default)"},
    {"subject", "NAME", "who was measured"},
    {0},
};

const Command command_import = {
    .name = "import",
    .operands = "TAKES.csv|FOLDER|RECORDING.wav",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "make a session and its HRTF from recordings or impulse responses made elsewhere",
    .details =
        "The table has the columns file,azimuth,elevation. It may also have distance, start (seconds into "
        "the file), left, right and loopback (channels, from 1), right_file, reference (the same loudspeaker "
        "with the head absent) and reference_start. Rows that name one file are its sweeps in order.\n"
        "With the columns file,elevation,turn, a row is one turn of a chair to the left or right while the "
        "sweeps repeat, and the sound tells the azimuths.\n"
        "With --poses, the sweeps of one recording get their directions from a log: time,qw,qx,qy,qz for a "
        "free head, or time,angle for a turning table. A free head faces the loudspeaker in the first sweep "
        "and the last, and looks down in the second.\n"
        "Each take is checked like a live one, and the exit status is 3 where one fails. The files are "
        "copied into the session and never changed, and `process` can run on it again.",
    .options = options,
    .processes = true,
    .examples = "hrtfrig import takes.csv --sweep sweep.wav -o me\n"
                "hrtfrig import responses --names 'az{azimuth}_el{elevation}.wav' -o me-too",
    .run = import_run,
    .say = say_session,
};
