#include "formats/config/devices.h"

#include <string.h>

#include "core/limits.h"
#include "core/strings.h"
#include "formats/text/text.h"

static const char *const parities[] = {"none", "even", "odd", NULL};
static const char *const senses[] = {"counterclockwise", "clockwise", NULL};
static const char *const motor_axes[] = {"X", "Y", "Z", "A", "B", "C", NULL};
static const char *const reading_formats[] = {"wxyz", "xyzw", "ypr", "auto", NULL};

#define AUDIO(field) offsetof(AudioConfig, field)
#define SWITCH(field) offsetof(SwitchConfig, field)
#define TURNTABLE(field) offsetof(TurntableConfig, field)
#define TRACKER(field) offsetof(TrackerConfig, field)

const Key audio_keys[] = {
    {"device", KEY_TEXT, AUDIO(device)},
    {"output_device", KEY_TEXT, AUDIO(output_device)},
    {"input_device", KEY_TEXT, AUDIO(input_device)},
    {"rate", KEY_INTEGER, AUDIO(rate_hz), "48000", UNIT_HERTZ, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ},
    {"left", KEY_INTEGER, AUDIO(left), "1", UNIT_NONE, 1, LIMIT_CHANNELS},
    {"right", KEY_INTEGER, AUDIO(right), "2", UNIT_NONE, 1, LIMIT_CHANNELS},
    {"loopback_output", KEY_INTEGER, AUDIO(loopback_output), NULL, UNIT_NONE, 1, LIMIT_CHANNELS},
    {"loopback_input", KEY_INTEGER, AUDIO(loopback_input), NULL, UNIT_NONE, 1, LIMIT_CHANNELS},
    {"max_latency", KEY_NUMBER, AUDIO(max_latency_s), "0.5", UNIT_SECONDS, 0.005, 5},
    {"buffer", KEY_NUMBER, AUDIO(buffer_s), NULL, UNIT_SECONDS, 0.001, 0.2},
    {"timeout", KEY_NUMBER, AUDIO(timeout_s), "3", UNIT_SECONDS, 0.5, 60},
    {0},
};

const char *audio_device_name(const AudioConfig *config, AudioDirection direction)
{
    const char *own = direction == AUDIO_OUTPUT ? config->output_device : config->input_device;
    return own ? own : config->device;
}

char *audio_identity(const char *output, const char *input)
{
    output = output ? output : "the default";
    input = input ? input : "the default";
    return strcmp(output, input) != 0 ? string_format("%s, recorded by %s", output, input)
                                      : string_copy(output);
}

const Key switch_keys[] = {
    {"driver", KEY_TEXT, SWITCH(driver)},
    {"port", KEY_TEXT, SWITCH(port), .driver = "-manual"},
    {"baud", KEY_INTEGER, SWITCH(line.baud), NULL, UNIT_NONE, 300, 4000000, .driver = "-manual"},
    {"parity", KEY_CHOICE, SWITCH(line.parity), "none", .choices = parities, .driver = "-manual"},
    {"timeout", KEY_NUMBER, SWITCH(line.timeout_s), "1", UNIT_SECONDS, 0.01, 60, .driver = "-manual"},
    {"startup", KEY_NUMBER, SWITCH(line.startup_s), NULL, UNIT_SECONDS, 0, 60, .driver = "-manual"},
    {"address", KEY_TEXT, SWITCH(address), .driver = "-manual"},
    {"relays", KEY_INTEGER, SWITCH(relays), NULL, UNIT_NONE, 1, LIMIT_RELAYS, .driver = "-manual"},
    {"read_back", KEY_FLAG, SWITCH(read_back), "yes", .driver = "-manual"},
    {"release", KEY_NUMBER, SWITCH(release_s), "0.01", UNIT_SECONDS, 0, 5, .driver = "-manual"},
    {"settle", KEY_NUMBER, SWITCH(settle_s), "0.05", UNIT_SECONDS, 0, 60},
    {"init", KEY_TEXT, SWITCH(init), .driver = "template"},
    {"on", KEY_TEXT, SWITCH(on), .driver = "template"},
    {"off", KEY_TEXT, SWITCH(off), .driver = "template"},
    {"query", KEY_TEXT, SWITCH(query), .driver = "template"},
    {"reply", KEY_TEXT, SWITCH(reply), .driver = "template"},
    {"is_on", KEY_TEXT, SWITCH(is_on), .driver = "template"},
    {"is_off", KEY_TEXT, SWITCH(is_off), .driver = "template"},
    {0},
};

const Key turntable_keys[] = {
    {"driver", KEY_TEXT, TURNTABLE(driver)},
    {"port", KEY_TEXT, TURNTABLE(port), .driver = "-manual"},
    {"host", KEY_TEXT, TURNTABLE(host), .driver = "et250"},
    {"position_port", KEY_INTEGER, TURNTABLE(position_port), NULL, UNIT_NONE, 1, 65535, .driver = "et250"},
    {"local_port", KEY_INTEGER, TURNTABLE(local_port), NULL, UNIT_NONE, 1, 65535, .driver = "et250"},
    {"baud", KEY_INTEGER, TURNTABLE(line.baud), NULL, UNIT_NONE, 300, 4000000, .driver = "-manual et250"},
    {"parity", KEY_CHOICE, TURNTABLE(line.parity), "none", .choices = parities, .driver = "-manual et250"},
    {"timeout", KEY_NUMBER, TURNTABLE(line.timeout_s), "2", UNIT_SECONDS, 0.01, 60, .driver = "-manual"},
    {"startup", KEY_NUMBER, TURNTABLE(line.startup_s), NULL, UNIT_SECONDS, 0, 60, .driver = "-manual et250"},
    {"speed", KEY_NUMBER, TURNTABLE(speed_deg_s), "10", UNIT_DEGREES_PER_SECOND, 0.1, 90},
    {"continuous", KEY_FLAG, TURNTABLE(continuous), "no"},
    {"settle", KEY_NUMBER, TURNTABLE(settle_s), "1", UNIT_SECONDS, 0, 60},
    {"min", KEY_NUMBER, TURNTABLE(min_deg), "-180", UNIT_DEGREES, -720, 0},
    {"max", KEY_NUMBER, TURNTABLE(max_deg), "180", UNIT_DEGREES, 0, 720},
    {"step", KEY_NUMBER, TURNTABLE(step_deg), "0", UNIT_DEGREES, 0, 180},
    {"sense", KEY_CHOICE, TURNTABLE(sense), "counterclockwise", .choices = senses, .driver = "-manual"},
    {"units_per_degree", KEY_NUMBER, TURNTABLE(units_per_degree), "1", UNIT_NONE, 0.001, 1e6,
     .driver = "-manual et250"},
    {"axis", KEY_CHOICE, TURNTABLE(axis), "X", .choices = motor_axes, .driver = "grbl"},
    {"home", KEY_NUMBER, TURNTABLE(home_deg), NULL, UNIT_DEGREES, -720, 720, .driver = "-manual et250"},
    {"init", KEY_TEXT, TURNTABLE(init), .driver = "-manual et250"},
    {"move", KEY_TEXT, TURNTABLE(move), .driver = "template"},
    {"stop", KEY_TEXT, TURNTABLE(stop), .driver = "template"},
    {"query", KEY_TEXT, TURNTABLE(query), .driver = "template"},
    {"arrived", KEY_TEXT, TURNTABLE(arrived), .driver = "template"},
    {"fault", KEY_TEXT, TURNTABLE(fault), .driver = "template"},
    {0},
};

const Key tracker_keys[] = {
    {"driver", KEY_TEXT, TRACKER(driver)},
    {"port", KEY_TEXT, TRACKER(port)},
    {"baud", KEY_INTEGER, TRACKER(line.baud), NULL, UNIT_NONE, 300, 4000000, .driver = "serial"},
    {"parity", KEY_CHOICE, TRACKER(line.parity), "none", .choices = parities, .driver = "serial"},
    {"timeout", KEY_NUMBER, TRACKER(line.timeout_s), NULL, UNIT_SECONDS, 0.01, 60},
    {"startup", KEY_NUMBER, TRACKER(line.startup_s), NULL, UNIT_SECONDS, 0, 3600},
    {"host", KEY_TEXT, TRACKER(host), .driver = "osc opentrack phone"},
    {"path", KEY_TEXT, TRACKER(path), .driver = "osc"},
    {"format", KEY_CHOICE, TRACKER(format), "auto", .choices = reading_formats,
     .driver = "-opentrack supperware phone"},
    {"axes", KEY_TEXT, TRACKER(axes)},
    {"tolerance", KEY_NUMBER, TRACKER(tolerance_deg), "3", UNIT_DEGREES, 0.1, 180},
    {0},
};

/* The other drivers, and angles, speak of the head itself. */
bool tracker_mount_is_open(const TrackerConfig *config)
{
    return config->driver && text_is_among(config->driver, "serial osc phone") && !config->axes &&
           config->format != READING_YAW_PITCH_ROLL;
}

bool tracker_order_is_open(const TrackerConfig *config)
{
    return tracker_mount_is_open(config) && config->format == READING_AUTO &&
           !string_same(config->driver, "phone");
}
