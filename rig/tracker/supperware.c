/* Supperware's Head Tracker 1, by MIDI system exclusive messages, after the maker's ht-api-juce (Tracker.h
 * and HeadMatrix.h). */
#include <stdio.h>
#include <string.h>

#include "rig/midi/message.h"
#include "rig/midi/port.h"
#include "rig/tracker/sensor.h"

enum { CONFIGURE = 0x00, CONTROL = 0x01, ORIENTATION = 0x40, AS_QUATERNION = 0x01 };
enum { BODY = 5, QUATERNION_BYTES = 15 };

static const unsigned char maker[] = {MIDI_EXCLUSIVE, 0x00, 0x21, 0x42};

typedef struct {
    unsigned char parameter, value;
} Setting;

/* All that moves the zero by itself would falsify the angle of a turned head. */
static const Setting start[] = {
    {0, 0x28}, /* sensors on, at 100 Hz */
    {1, 0x05}, /* quaternions */
    {3, 0x28}, /* no compass, which loudspeakers' magnets mislead, and no pull towards the centre */
    {4, 0x10}, /* no gestures; the cable's side stays as it is */
};
static const Setting no_travel_mode = {1, 0x04}, sensors_off = {0, 0x40};

static bool send_settings(Sensor *sensor, unsigned char type, const Setting *settings, size_t size,
                          Error *error)
{
    Bytes message = bytes_of(maker, sizeof maker);
    bytes_append(&message, &type, 1);
    bytes_append(&message, settings, size);
    bytes_append(&message, &(unsigned char){MIDI_END_OF_EXCLUSIVE}, 1);
    return line_send(sensor->line, &message, error);
}

static bool open_sensor(Sensor *sensor, Error *error)
{
    if (!midi_open(sensor->config->port ? sensor->config->port : "Head Tracker", true, &sensor->line, error))
        return false;
    snprintf(sensor->place, sizeof sensor->place, "%s", sensor->line->name);
    if (send_settings(sensor, CONTROL, &no_travel_mode, sizeof no_travel_mode, error) &&
        send_settings(sensor, CONFIGURE, start, sizeof start, error))
        return true;
    sensor_close_line(sensor);
    return false;
}

/* Fourteen bits in two's complement, eleven of them after the point. */
static double number_at(const unsigned char *pair)
{
    const int count = 128 * pair[0] + pair[1];
    return (count < 8192 ? count : count - 16384) / 2048.0;
}

static bool deliver_message(Sensor *sensor, const Bytes *message)
{
    const unsigned char *body = message->data + BODY;
    if (message->count != QUATERNION_BYTES || memcmp(message->data, maker, sizeof maker) != 0 ||
        body[-1] != ORIENTATION || body[0] != AS_QUATERNION)
        return false;
    const double w = number_at(body + 1), right = number_at(body + 3), front = number_at(body + 5),
                 up = number_at(body + 7);
    return sensor->deliver(sensor, (const double[]){w, front, -right, up}, 4);
}

static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    Bytes heard = {0};
    if (!sensor->line->read(sensor->line, wait_s, &heard, error))
        return false;
    if (heard.count && !sensor->in_step)
        sensor->pass_over(sensor, bytes_quoted(&heard).text);
    for (size_t i = 0; i < heard.count; i++) {
        if (!midi_add_byte(&sensor->unread, heard.data[i]))
            continue;
        if (deliver_message(sensor, &sensor->unread))
            sensor->in_step = true;
        else
            sensor->pass_over(sensor, bytes_quoted(&sensor->unread).text);
    }
    return true;
}

static void close_sensor(Sensor *sensor)
{
    Error unplugged;
    send_settings(sensor, CONFIGURE, &sensors_off, sizeof sensors_off, &unplugged);
    sensor_close_line(sensor);
}

const SensorDriver sensor_supperware = {"supperware",
                                        "replug it, and check the key `port`",
                                        "check that `port` is the Supperware tracker's",
                                        NULL,
                                        open_sensor,
                                        listen_to,
                                        close_sensor,
                                        .own_format = &(const ReadingFormat){READING_WXYZ}};
