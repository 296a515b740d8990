#include "cli/command.h"
#include "cli/fields.h"

static void say_result(G_GNUC_UNUSED const Request *request, const json_t *result)
{
    const json_t *item;
    say("Audio devices, for [audio] device:\n");
    say(has_field(result, "audio") ? "  inputs outputs  rate/Hz  name\n"
                                   : "  none; plug an interface in, and close programs that hold it\n");
    for (size_t i = 0; (item = item_of(result, "audio", i)); i++) {
        say_fields(item, "  {inputs:6.0f} {outputs:7.0f} {rate_hz:8.0f}  {name}  [{system}");
        say("%s%s]\n", has_field(item, "default") ? ", default" : "",
            has_field(item, "converter") ? ", converter" : "");
    }
    say("\nSerial ports, for `port` in [switch], [turntable] and [tracker]:\n");
    say("%s", has_field(result, "serial") ? "" : "  none\n");
    for (size_t i = 0; (item = item_of(result, "serial", i)); i++) {
        say_fields(item, "  {port}  {description}\n");
        say_if(item, "stable_port", "    better written as {stable_port}\n");
    }
    say("\nMIDI ports, for `port` in [tracker]:\n");
    say("%s", has_field(result, "midi") ? "" : "  none\n");
    say_each(result, "midi", "  {port}  {name}\n");
}

const Command command_devices = {
    .name = "devices",
    .operands = "",
    .summary = "list audio devices, serial ports and MIDI ports",
    .details = "Prints the names that a config can use. Any unique part of an audio device's name will do. "
               "`device` must both play and record; `output_device` and `input_device` take two. An "
               "interface that another program holds may be missing from the list. A converter is no card, "
               "and may resample. Nothing is played, and no port is written to.",
    .examples = "hrtfrig devices\nhrtfrig devices --json",
    .run = devices_run,
    .say = say_result,
};
