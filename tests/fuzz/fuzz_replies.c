/* What devices say, fed to the drivers. The first byte picks a driver, and the second its size or format.
 * The rest arrives on its line in pieces, each ended by 0xFE, and then the cable is pulled. */
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "rig/serial/pattern.h"
#include "rig/switch/board.h"
#include "rig/tracker/phone_poses.h"
#include "rig/tracker/reading.h"
#include "rig/turntable/et250_link.h"
#include "rig/turntable/grbl_message.h"
#include "tests/fuzz/fuzz.h"

typedef struct {
    Line line;
    const uint8_t *data;
    size_t size;
} Script;

static bool write_nowhere(Line *line, const Bytes *bytes, Error *error)
{
    (void)line;
    (void)error;
    REQUIRE(bytes->count);
    return true;
}

static bool read_script(Line *line, double wait_s, Bytes *bytes, Error *error)
{
    Script *script = (Script *)line;
    line->gap_s = 0; /* no time passes here */
    if (wait_s == 0)
        return true;
    if (!script->size)
        return FAIL(error, "pulled");
    const uint8_t *end = memchr(script->data, 0xFE, script->size);
    const size_t count = end ? (size_t)(end - script->data) : script->size,
                 used = min_size(count + 1, script->size);
    bytes_append(bytes, script->data, count);
    script->data += used;
    script->size -= used;
    return true;
}

static void fuzz_board(const BoardProtocol *protocol, int size, Line *line)
{
    static const SwitchConfig config = {.on = "ON {relay}\\n",
                                        .off = "OFF {relay}\\n",
                                        .reply = "OK",
                                        .query = "GET {relay}\\n",
                                        .is_on = "1",
                                        .is_off = "0"};
    Board board = {&config, line, 1, 1 + size % protocol->max_relays, true};
    Error error = {0};
    bool working = protocol->greet(&board, &error);
    REQUIRE(board.relays >= 1 && board.relays <= protocol->max_relays);
    while (working && board.can_read) {
        const int relay = board.relays - 1;
        board.contacts[relay] = CONTACT_UNKNOWN;
        line->gap_s = 0;
        working = protocol->set(&board, relay, true, &error) && protocol->read(&board, relay, &error);
        REQUIRE(!working || board.contacts[relay] != CONTACT_UNKNOWN);
    }
    REQUIRE(working || *error.message);
}

static bool check_reading(Sensor *sensor, const double *numbers, size_t count)
{
    ReadingLayout layout;
    Rotation q;
    Error error;
    REQUIRE(count <= SENSOR_MOST_NUMBERS &&
            reading_layout(sensor->config, sensor->of_phone, &layout, &error));
    const bool usable = reading_convert(&layout, numbers, count, &q);
    REQUIRE(!usable || fabs(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z - 1) < 1e-9);
    return usable;
}

static void check_description(Sensor *sensor, const char *description)
{
    (void)sensor;
    REQUIRE(*description);
}

static void fuzz_tracker(const SensorDriver *driver, int format, Script *script)
{
    const TrackerConfig config = {.format = driver->own_format ? (int)*driver->own_format : format % 4,
                                  .axes = "z -x y"};
    Sensor sensor = {&config, check_reading, check_description, .line = &script->line};
    OWNED unsigned char *packet = memory_copy(script->data, script->size, 1);
    Error error;
    if (driver == &sensor_osc)
        osc_deliver_packet(&sensor, packet, script->size);
    else if (driver == &sensor_opentrack)
        opentrack_deliver_packet(&sensor, packet, script->size);
    else if (driver == &sensor_phone)
        phone_take_post(&sensor, &(PhonePage){0}, (const char *)packet, script->size, 1);
    else
        while (driver->listen(&sensor, 1, &error))
            continue;
}

static void fuzz_et250(Line *line)
{
    Et250Reply reply;
    Error error;
    while (et250_read_position(line, &reply, &error))
        REQUIRE((reply.kind == ET250_MOVING || reply.kind == ET250_AT_REST) && reply.position_deg >= 0 &&
                reply.position_deg < 360);
}

static void fuzz_grbl(int axis, const Bytes *text)
{
    const GrblMessage message = grbl_parse(bytes_text(text), axis % 6);
    REQUIRE(message.kind != GRBL_STATUS || (isfinite(message.position) && *message.state));
    REQUIRE(grbl_effect(bytes_text(text)) != GRBL_HOMES || strchr(bytes_text(text), '$'));
    REQUIRE(strlen(bytes_quoted(text).text) < sizeof(Quoted));
}

static void fuzz_pattern(const Bytes *text)
{
    Bytes bytes;
    Error error;
    const PatternField fields[] = {{"relay", 7}, {"position", -12.5}, {0}};
    if (accepted(pattern_expand("on", bytes_text(text), fields, &bytes, &error), &error))
        REQUIRE(bytes.count && !bytes.data[bytes.count]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const BoardProtocol *const protocols[] = {&protocol_numato, &protocol_lcus, &protocol_modbus,
                                                     &protocol_kmtronic, &protocol_template};
    static const SensorDriver *const sensors[] = {&sensor_serial, &sensor_osc, &sensor_opentrack,
                                                  &sensor_supperware, &sensor_mrheadtracker};
    enum {
        TRACKERS = COUNT_OF(protocols),
        GRBL = TRACKERS + COUNT_OF(sensors),
        PATTERN,
        ET250,
        PHONE,
        KINDS
    };
    if (size < 2)
        return 0;
    Script script = {{write_nowhere, read_script, .baud = 9600, .timeout_s = 60}, data + 2, size - 2};
    const Bytes text = bytes_of(script.data, script.size);
    const int kind = data[0] % KINDS;
    if (kind == PATTERN)
        fuzz_pattern(&text);
    else if (kind == GRBL)
        fuzz_grbl(data[1], &text);
    else if (kind == ET250)
        fuzz_et250(&script.line);
    else if (kind == PHONE)
        fuzz_tracker(&sensor_phone, 0, &script);
    else if (kind >= TRACKERS)
        fuzz_tracker(sensors[kind - TRACKERS], data[1], &script);
    else
        fuzz_board(protocols[kind], data[1], &script.line);
    return 0;
}
