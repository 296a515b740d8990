/* IEM's MrHeadTracker (Romanov et al. 2017) and its Teensy port, after their firmware. Each value is a pair
 * of MIDI control changes, low bits first, and is sent only when it changes. So a still tracker is silent,
 * and nothing marks the end of a reading. */
#include <stdio.h>

#include "core/notice.h"
#include "core/system.h"
#include "rig/midi/message.h"
#include "rig/midi/port.h"
#include "rig/tracker/sensor.h"

enum { FIRST_HIGH = 16, FIRST_LOW = 48, MOST_VALUES = 4 };

#define HINT_AFTER_S 1.0

static bool check(const TrackerConfig *config, Error *error)
{
    return config->format != READING_XYZW ||
           REFUSE(error, "a MrHeadTracker sends no `format = xyzw`; give wxyz or ypr, as its switch is set");
}

static bool open_sensor(Sensor *sensor, Error *error)
{
    if (!midi_open(sensor->config->port ? sensor->config->port : "Head Tracker", false, &sensor->line, error))
        return false;
    snprintf(sensor->place, sizeof sensor->place, "%s", sensor->line->name);
    sensor->controllers.hint_s = clock_now_s() + HINT_AFTER_S;
    return true;
}

static int values_wanted(const Sensor *sensor)
{
    return sensor->config->format == READING_YAW_PITCH_ROLL ? 3 : 4;
}

static void deliver_values(Sensor *sensor)
{
    Controllers *state = &sensor->controllers;
    const double *values = state->values;
    const double angles_deg[] = {180 * values[0], -180 * values[1], 180 * values[2]}; /* its pitch is down */
    const int count = values_wanted(sensor);
    state->next = 0;
    if (state->heard == (1U << count) - 1 &&
        sensor->deliver(sensor, count == 3 ? angles_deg : values, (size_t)count))
        sensor->in_step = true;
    else if (state->heard)
        sensor->pass_over(sensor, state->heard >> count ? "a quaternion" : "values");
}

/* The values come in order, so one that is not later than the last begins a new reading. */
static void take_value(Sensor *sensor, int index, int count)
{
    Controllers *state = &sensor->controllers;
    if (index < state->next)
        deliver_values(sensor);
    state->values[index] = count / 8192.0 - 1;
    state->heard |= 1U << index;
    state->next = index + 1;
    if (state->next == MOST_VALUES)
        deliver_values(sensor);
}

/* High bits count only straight after their own low bits: with older ones they could be 2° off. */
static void take_message(Sensor *sensor, const Bytes *message)
{
    Controllers *state = &sensor->controllers;
    const int controller = message->data[1], index = controller - FIRST_HIGH;
    if ((message->data[0] & 0xF0) != MIDI_CONTROL_CHANGE) {
        sensor->pass_over(sensor, bytes_quoted(message).text);
        return;
    }
    if (index >= 0 && index < MOST_VALUES && state->last_controller == FIRST_LOW + index)
        take_value(sensor, index, 128 * message->data[2] + state->last_bits);
    state->last_controller = controller;
    state->last_bits = message->data[2];
}

static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    Controllers *state = &sensor->controllers;
    Bytes heard = {0};
    if (!sensor->line->read(sensor->line, wait_s, &heard, error))
        return false;
    for (size_t i = 0; i < heard.count; i++)
        if (midi_add_byte(&sensor->unread, heard.data[i]))
            take_message(sensor, &sensor->unread);
    if (!heard.count)
        deliver_values(sensor);
    if (!sensor->in_step && state->hint_s > 0 && clock_now_s() > state->hint_s) {
        notice(NOTICE_INFO, "Turn and tilt the head tracker a little: it tells only what changes.");
        state->hint_s = 0;
    }
    return true;
}

const SensorDriver sensor_mrheadtracker = {
    "mrheadtracker",
    "it tells only what changes, so turn and tilt it as the program starts, and check the key `port`",
    "turn and tilt it as the program starts, and set `format` to wxyz or ypr, as its switch is set",
    check,
    open_sensor,
    listen_to,
    sensor_close_line};
