/* Open Sound Control 1.0 over UDP. liblo decodes the messages, but the socket is ours: a liblo server listens
 * on every address of the computer. */
#include <glib.h>
#include <lo/lo.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/strings.h"
#include "rig/tracker/datagrams.h"

enum { BUNDLE_HEADER_BYTES = 16, SIZE_BYTES = 4, DEFAULT_PORT = 9000 };

#define ZIG_SIM "/ZIGSIM/"

static bool check(const TrackerConfig *config, Error *error)
{
    if (config->path && config->path[0] != '/')
        return REFUSE(error, "an OSC `path` starts with a slash, as in /head/quaternion");
    if (!config->path && config->format == READING_YAW_PITCH_ROLL)
        return REFUSE(error,
                      "any three numbers would pass for angles, so `format = ypr` needs the OSC `path`");
    return datagrams_check(config, error);
}

static bool open_sensor(Sensor *sensor, Error *error)
{
    return datagrams_open(sensor, DEFAULT_PORT, error);
}

/* Strings and blobs are of no use here, so they never reach the decoder. */
static bool holds_only_numbers(const unsigned char *message, size_t size)
{
    const size_t types = (strnlen((const char *)message, size) / 4 + 1) * 4;
    if (types >= size || message[types] != ',')
        return false;
    const char *letters = (const char *)message + types + 1;
    const size_t count = strnlen(letters, size - types - 1);
    return count && count <= SENSOR_MOST_NUMBERS && count < size - types - 1 &&
           strspn(letters, "ifdh") == count;
}

/* Without a configured path, the first that gives an orientation is kept, so two sensors never mix. */
static bool deliver_message(Sensor *sensor, unsigned char *data, size_t size)
{
    if (!holds_only_numbers(data, size))
        return false;
    const char *path = (const char *)data,
               *wanted = sensor->config->path ? sensor->config->path : sensor->path;
    lo_message message =
        *wanted && strcmp(path, wanted) != 0 ? NULL : lo_message_deserialise(data, size, NULL);
    if (!message)
        return false;
    const size_t count = (size_t)lo_message_get_argc(message);
    const char *types = lo_message_get_types(message);
    lo_arg **arguments = lo_message_get_argv(message);
    double numbers[SENSOR_MOST_NUMBERS];
    for (size_t i = 0; i < count; i++)
        numbers[i] = (double)lo_hires_val((lo_type)types[i], arguments[i]);
    lo_message_free(message);
    if (!sensor->deliver(sensor, numbers, count))
        return false;
    if (strlen(path) < sizeof sensor->path)
        snprintf(sensor->path, sizeof sensor->path, "%s", path);
    return true;
}

static void pass_over(Sensor *sensor, const unsigned char *data, size_t size)
{
    const size_t length = strnlen((const char *)data, size), types = (length / 4 + 1) * 4;
    const bool is_osc = types < size && data[0] == '/' && data[types] == ',';
    const Bytes start = bytes_of(data, is_osc ? length : size);
    OWNED char *description = is_osc ? string_format("%zu values at the path %s",
                                                     strnlen((const char *)data + types, size - types) - 1,
                                                     bytes_quoted(&start).text)
                                     : string_format("%zu bytes that are not OSC", size);
    sensor->pass_over(sensor, description);
}

static bool has_path_ending(const unsigned char *message, size_t size, const char *ending)
{
    return memchr(message, 0, size) && g_str_has_suffix((const char *)message, ending);
}

/* Sensors2OSC passes on Android's rotation vectors, and ZIG SIM leads each bundle with /ID/deviceinfo. Both
 * send x, y, z, w. */
static bool deliver_element(Sensor *sensor, unsigned char *data, size_t size, bool of_zig_sim)
{
    static const char bundle[] = "#bundle";
    if (size < BUNDLE_HEADER_BYTES || memcmp(data, bundle, sizeof bundle) != 0) {
        sensor->of_phone = of_zig_sim || has_path_ending(data, size, "rotationvector") ||
                           (size > strlen(ZIG_SIM) && !memcmp(data, ZIG_SIM, strlen(ZIG_SIM)));
        if (deliver_message(sensor, data, size))
            return true;
        pass_over(sensor, data, size);
        return false;
    }
    bool delivered = false;
    for (size_t at = BUNDLE_HEADER_BYTES; at + SIZE_BYTES <= size;) {
        size_t length = 0;
        for (int i = 0; i < SIZE_BYTES; i++)
            length = length << 8 | data[at++];
        if (length > size - at || length % 4)
            break;
        of_zig_sim |= has_path_ending(data + at, length, "/deviceinfo");
        delivered |= deliver_element(sensor, data + at, length, of_zig_sim);
        at += length;
    }
    return delivered;
}

bool osc_deliver_packet(Sensor *sensor, unsigned char *packet, size_t size)
{
    return deliver_element(sensor, packet, size, false);
}

static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    return datagrams_listen(sensor, wait_s, osc_deliver_packet, error);
}

const SensorDriver sensor_osc = {
    "osc",
    "start the sender, and check the keys `host` and `port`. An app on a phone needs this computer's "
    "address in its network as `host`",
    "have it send a quaternion or angles, and set `path` and `format` to suit",
    check,
    open_sensor,
    listen_to,
    datagrams_close};
