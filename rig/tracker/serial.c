/* Numbers as text on a serial port, such as the nvsonic tracker's " 0.9962, 0.0000, 0.0000,-0.0872;". */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rig/serial/port.h"
#include "rig/tracker/sensor.h"

static bool check(const TrackerConfig *config, Error *error)
{
    return config->port || REFUSE(error, "the serial driver needs a `port`; {{command devices}} lists them");
}

static bool open_sensor(Sensor *sensor, Error *error)
{
    snprintf(sensor->place, sizeof sensor->place, "%s", sensor->config->port);
    return port_open(sensor->config->port, &sensor->config->line, 115200, &sensor->line, error);
}

/* A label such as "#YPR=" or "quat:" may lead. */
static bool deliver_record(Sensor *sensor, const Bytes *record)
{
    const char *label_end = strpbrk(bytes_text(record), "=:");
    double numbers[SENSOR_MOST_NUMBERS];
    size_t count = 0;
    for (const char *at = label_end ? label_end + 1 : bytes_text(record);
         at < bytes_text(record) + record->count; count++) {
        char *end;
        const double number = strtod(at, &end);
        const size_t gap = strspn(end, ", \t");
        if (end == at || (*end && !gap) || count == SENSOR_MOST_NUMBERS)
            return false;
        numbers[count] = number;
        at = end + gap;
    }
    return count && sensor->deliver(sensor, numbers, count);
}

static void pass_over(Sensor *sensor, const Bytes *text)
{
    if (text->count)
        sensor->pass_over(sensor, bytes_quoted(text).text);
}

static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    if (!sensor->line->read(sensor->line, wait_s, &sensor->unread, error))
        return false;
    if (!sensor->in_step)
        pass_over(sensor, &sensor->unread);
    for (Bytes record; bytes_take_record(&sensor->unread, ";\r\n", &record); sensor->in_step = true)
        if (!sensor->in_step || !deliver_record(sensor, &record)) /* the first may lack its minus sign */
            pass_over(sensor, &record);
    return true;
}

const SensorDriver sensor_serial = {"serial",
                                    "check its cable, and the key `port`",
                                    "check the keys `port`, `baud` and `format`",
                                    check,
                                    open_sensor,
                                    listen_to,
                                    sensor_close_line};
