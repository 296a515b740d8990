/* opentrack's output "UDP over network" (its proto-udp/): six doubles in the sender's byte order, which are
 * x, y and z in centimetres, and yaw, pitch and roll in degrees. The signs follow its SteamVR input
 * (tracker-steamvr/steamvr.cpp), whose axes are known: yaw to the right, pitch up, and roll to the left. */
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "rig/tracker/datagrams.h"

enum { DEFAULT_PORT = 4242 };
enum { YAW = 3, PITCH, ROLL, VALUES };
enum { ZEROS_TO_BELIEVE = 3 };

static bool open_sensor(Sensor *sensor, Error *error)
{
    return datagrams_open(sensor, DEFAULT_PORT, error);
}

/* When it is stopped it sends zeros once, which would pass for a jerk of the head. */
static bool may_be_farewell(Sensor *sensor, const double *pose)
{
    for (size_t i = 0; i < VALUES; i++)
        if (pose[i] != 0) {
            sensor->zeros = 0;
            sensor->in_step = true;
            return false;
        }
    if (sensor->zeros < ZEROS_TO_BELIEVE && ++sensor->zeros == ZEROS_TO_BELIEVE && !sensor->in_step)
        WARN("opentrack on %s sends only zeros so far; check that its own input sees the head",
             sensor->place);
    return sensor->zeros < ZEROS_TO_BELIEVE;
}

bool opentrack_deliver_packet(Sensor *sensor, unsigned char *packet, size_t size)
{
    double pose[VALUES];
    if (size != sizeof pose) {
        OWNED char *description = string_format("packets of %zu bytes in place of %zu", size, sizeof pose);
        sensor->pass_over(sensor, description);
        return false;
    }
    memcpy(pose, packet, size);
    if (may_be_farewell(sensor, pose))
        return false;
    if (sensor->deliver(sensor, (const double[]){-pose[YAW], pose[PITCH], -pose[ROLL]}, 3))
        return true;
    sensor->pass_over(sensor, "numbers that are no angles");
    return false;
}

static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    return datagrams_listen(sensor, wait_s, opentrack_deliver_packet, error);
}

const SensorDriver sensor_opentrack = {
    "opentrack",
    "press Start in opentrack, and give its output \"UDP over network\" this `host` and `port`",
    "set opentrack's output to \"UDP over network\"",
    datagrams_check,
    open_sensor,
    listen_to,
    datagrams_close,
    .own_format = &(const ReadingFormat){READING_YAW_PITCH_ROLL}};
