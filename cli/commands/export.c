#include "cli/command.h"
#include "cli/shared_options.h"
#include "cli/wording/wording.h"

static char *describe(const json_t *file)
{
    char *text = fields_text(file, "{directions} directions, {taps} taps at {rate_hz} Hz");
    if (has_field(file, "config_file"))
        string_append(&text, ", with %s", json_get_text(file, "config_file"));
    return text;
}

static void say_headroom(const char *comment, const json_t *result)
{
    const double tone_db = json_get_number(result, "headroom_db");
    say("%sHeadroom: %.0f dB for a full-scale tone in all %s channels; with %.0f dB, no signal can clip\n",
        comment, tone_db, json_get_text(result, "layout"), json_get_number(result, "headroom_bound_db"));
    if (tone_db > 0)
        say(has_field(result, "config") ? "%s  - the config turns the sound down by %.0f dB\n"
                                        : "%s  - turn the sound down by %.0f dB before it is convolved\n",
            comment, tone_db);
}

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    if (say_batch(result, describe))
        return;
    const char *comment =
        has_field(result, "config") ? "# " : ""; /* then all that is printed is a valid config */
    if (has_field(result, "config_file"))
        say("# Made by hrtfrig export\n");
    say("%sWrote ", comment);
    say_fields(result, "{output} for {renderer}: {directions} directions, {taps} taps at {rate_hz} Hz\n");
    say_if(result, "config_file", "# Wrote {config_file}, the config below\n");
    say_each(result, "changes", *comment ? "#   - {}\n" : "  - {}\n");
    if (!has_field(result, "changes"))
        say("%s  - the responses needed no change\n", comment);
    if (has_field(result, "headroom_db"))
        say_headroom(comment, result);
    say("%sNext: %s\n", comment, json_get_text(result, "next_step"));
    say("%s", json_get_text(result, "config"));
}

static const Option options[] = {
    {"for", "RENDERER",
     "libmysofa, ffmpeg, pipewire, pipewire-convolver, mpv, equalizer-apo, hesuvi, openal, mhr, steam-audio, "
     "sparta, 3dti or wav",
     true},
    {"output", "OUT",
     "the SOFA file to write; .mhr for mhr, .wav for hesuvi and the convolvers, and a new folder for wav",
     true},
    {"layout", "LAYOUT", "the loudspeakers: stereo, 5.1, 7.1 or 7.1.4 (default: 7.1, where they are needed)"},
    {"room", "ROOM", "add a room: studio, living-room, or a session's own, measured"},
    {"rate", "HZ", "resample to this rate"},
    {"length", "TAPS", "cut or pad the responses to this length"},
    {"normalise", NULL, "scale all responses so that the front passes white noise at an unchanged level"},
    {"keep-level", NULL, "do not turn down a set that is stored dangerously loud"},
    {"invert-right", NULL, "invert the polarity of the right ear, where the two ears have opposite ones"},
    {"balance", NULL, "even out the gains of the two ears, where the microphones differed"},
    {"minimum-phase", NULL, "make the responses minimum-phase, and keep the interaural delays"},
    {"diffuse-field", NULL, "take out the spectrum that all directions have in common"},
    {"headphones", "FILE", "even out headphones: measured ones, a filter as WAV, or AutoEq's text file"},
    {"grid", "GRID", "regrid to these directions; those that the input has stay as they are"},
    {"method", "METHOD", "the method of `upsample` for regridding (default: the best for the input)"},
    {"prior", "FILE", "what `hrtfrig prior` learnt from other heads, for regridding"},
    OPTIONS_READING,
    {0},
};

const Command command_export = {
    .name = "export",
    .operands = "IN...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "write an HRTF as a renderer needs it",
    .details =
        "It regrids, resamples and moves delays as far as the renderer needs, and says what it changed. The "
        "licence and credits of the input stay. `info` says which renderers take a file as it is.\n"
        "For PipeWire, mpv and Equalizer APO, what it prints is a config that uses the file. Beside a WAV "
        "file it is also saved.\n\n"
        "Several inputs go to the folder OUT under their own names, side by side, and a table says how each "
        "went.",
    .options = options,
    .examples =
        "hrtfrig export kemar.sofa --for ffmpeg -o for-ffmpeg.sofa\n"
        "hrtfrig export kemar.sofa --for steam-audio --rate 48000 --minimum-phase --length 128 -o game.sofa\n"
        "hrtfrig export kemar.sofa --for hesuvi --diffuse-field -o hesuvi.wav\n"
        "hrtfrig export kemar.sofa --for mpv --room living-room --diffuse-field -o film.wav",
    .run = export_run,
    .say = say_result,
};
