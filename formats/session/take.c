#include "formats/session/take.h"

#include <math.h>
#include <stdlib.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/strings.h"
#include "formats/json.h"

void route_free(Route *route)
{
    free(route->targets);
    *route = (Route){0};
}

json_t *route_to_json(const Route *route)
{
    json_t *json = json_array();
    for (size_t i = 0; i < route->count; i++) {
        json_t *target = json_from_direction(route->targets[i].direction);
        json_set_count(target, "loudspeaker", route->targets[i].loudspeaker + 1);
        json_set_number(target, "turntable_deg", route->targets[i].turntable_deg);
        if (route->targets[i].round)
            json_set_count(target, "round", route->targets[i].round);
        json_array_append_new(json, target);
    }
    return json;
}

bool route_from_json(const json_t *json, size_t loudspeakers, Route *route, Error *error)
{
    const size_t count = json_array_size(json);
    if (!count || count > LIMIT_DIRECTIONS)
        return REFUSE(error, "its plan is unusable");
    *route = (Route){count, NEW(Target, count)};
    for (size_t i = 0; i < count; i++) {
        JsonReader reader = {json_array_get(json, i)};
        route->targets[i].loudspeaker = json_read_count(&reader, "loudspeaker", 1, loudspeakers) - 1;
        route->targets[i].turntable_deg = json_read_number(&reader, "turntable_deg", -1e5, 1e5);
        route->targets[i].direction = json_read_direction(&reader);
        const size_t least = i ? route->targets[i - 1].round : 0;
        if (least || json_object_get(json_array_get(json, i), "round"))
            route->targets[i].round = json_read_count(&reader, "round", least, count);
        if (!json_read_ok(&reader, error))
            return false;
    }
    return true;
}

void take_free(Take *take)
{
    free(take->measurements);
    *take = (Take){0};
}

static json_t *measurement_to_json(const MeasurementRecord *measurement)
{
    json_t *json = json_from_direction(measurement->direction);
    json_set_count(json, "direction", measurement->target + 1);
    json_set_count(json, "start_frame", measurement->start_frame);
    json_set_text(json, "fault", fault_code(measurement->quality.fault));
    json_set_number(json, "arrival_s", measurement->quality.arrival_s);
    json_set_number(json, "gain_db", measurement->quality.gain_db);
    json_set_number(json, "low_db", measurement->quality.low_db);
    json_set_number(json, "snr_db", measurement->quality.snr_db);
    return json;
}

static const char *const excerpt_keys[2][2] = {{"left_file", "left_channel"},
                                               {"right_file", "right_channel"}};

static void excerpt_to_json(const Excerpt *excerpt, json_t *json)
{
    for (size_t ear = 0; ear < 2; ear++) {
        json_set_count(json, excerpt_keys[ear][0], excerpt->files[ear] + 1);
        json_set_count(json, excerpt_keys[ear][1], excerpt->channels[ear] + 1);
    }
    json_set_count(json, "first_frame", excerpt->first_frame);
    json_set_count(json, "frames", excerpt->frames);
    if (excerpt->wrapped_frames)
        json_set_count(json, "wrapped_frames", excerpt->wrapped_frames);
    json_set_count(json, "line", excerpt->line);
    json_set_number(json, "time_s", excerpt->time_s);
    json_set_number(json, "zero_frame", excerpt->zero_frame);
}

static bool excerpt_from_json(const json_t *json, Excerpt *excerpt, Error *error)
{
    JsonReader reader = {json};
    for (size_t ear = 0; ear < 2; ear++) {
        excerpt->files[ear] = json_read_count(&reader, excerpt_keys[ear][0], 1, LIMIT_DIRECTIONS) - 1;
        excerpt->channels[ear] = json_read_count(&reader, excerpt_keys[ear][1], 1, LIMIT_CHANNELS) - 1;
    }
    excerpt->first_frame =
        json_read_count(&reader, "first_frame", 0, (size_t)LIMIT_RECORDING_S * LIMIT_RATE_MAX_HZ);
    excerpt->frames = json_read_count(&reader, "frames", 1, LIMIT_SOUND_SAMPLES / 2);
    if (json_object_get(json, "wrapped_frames"))
        excerpt->wrapped_frames = json_read_count(&reader, "wrapped_frames", 0, excerpt->frames);
    excerpt->line = json_read_count(&reader, "line", 0, LIMIT_TEXT_BYTES);
    excerpt->time_s = json_get_number(json, "time_s");
    excerpt->zero_frame = json_is_number(json_object_get(json, "zero_frame"))
                              ? json_read_number(&reader, "zero_frame", -1e12, 1e12)
                              : NAN;
    return json_read_ok(&reader, error);
}

static void turn_to_json(const Turn *turn, json_t *json)
{
    json_set_number(json, "first_s", turn->first_s);
    json_set_number(json, "last_s", turn->last_s);
    json_set_number(json, "wanted_deg", turn->wanted_deg);
    json_object_set_new(json, "angles_deg", json_from_numbers(turn->angles_deg, turn->count));
}

static bool turn_from_json(const json_t *json, Turn *turn, Error *error)
{
    JsonReader reader = {json};
    const json_t *angles = json_object_get(json, "angles_deg");
    turn->first_s = json_read_number(&reader, "first_s", -LIMIT_RECORDING_S, LIMIT_RECORDING_S);
    turn->last_s = json_read_number(&reader, "last_s", turn->first_s + 1e-6, 2 * LIMIT_RECORDING_S);
    turn->wanted_deg = json_read_number(&reader, "wanted_deg", -1e9, 1e9);
    for (const json_t *angle; turn->count < TURN_POINTS && (angle = json_array_get(angles, turn->count)) &&
                              json_is_number(angle) && fabs(json_number_value(angle)) < 1e9;)
        turn->angles_deg[turn->count++] = json_number_value(angle);
    if (turn->count < 2 || turn->count != json_array_size(angles))
        reader.bad_key = "angles_deg";
    return json_read_ok(&reader, error);
}

static const char *const postures[] = {"free", "facing", "nodding"};

static void free_head_to_json(const FreeHeadRecord *record, json_t *json)
{
    json_set_text(json, "posture", postures[record->posture]);
    if (record->order_is_open)
        json_set_flag(json, "order_open", true);
    json_set_number(json, "time_s", record->time_s);
    json_set_number(json, "left_onset_s", record->left_onset_s);
    json_set_number(json, "itd_s", record->itd_s);
}

static bool free_head_from_json(const json_t *json, FreeHeadRecord *record, Error *error)
{
    JsonReader reader = {json};
    record->present = true;
    for (size_t i = 0; i < COUNT_OF(postures); i++)
        if (string_same(json_get_text(json, "posture"), postures[i]))
            record->posture = (Posture)i;
    record->order_is_open = json_is_true(json_object_get(json, "order_open"));
    record->time_s = json_read_number(&reader, "time_s", 0, 1e7);
    record->left_onset_s = json_read_number(&reader, "left_onset_s", -1, 1);
    record->itd_s = json_read_number(&reader, "itd_s", -1, 1);
    return json_read_ok(&reader, error);
}

static void chair_to_json(const ChairRecord *record, json_t *json)
{
    json_set_count(json, "turn", record->turn);
    json_set_text(json, "way", way_name(record->way));
    json_set_number(json, "time_s", record->time_s);
}

static bool chair_from_json(const json_t *json, ChairRecord *record, Error *error)
{
    JsonReader reader = {json};
    record->turn = json_read_count(&reader, "turn", 1, LIMIT_PLANNED);
    record->way = string_same(json_get_text(json, "way"), way_name(WAY_LEFT)) ? WAY_LEFT : WAY_RIGHT;
    record->time_s = json_read_number(&reader, "time_s", -1, 1e7);
    if (!string_same(json_get_text(json, "way"), way_name(record->way)))
        reader.bad_key = "way";
    return json_read_ok(&reader, error);
}

json_t *take_to_json(const Take *take)
{
    json_t *json = json_object();
    json_set_text(json, "type", "take");
    json_set_count(json, "take", take->number);
    json_set_flag(json, "anchor", take->is_repeat_check);
    if (take->is_closing)
        json_set_flag(json, "closing", true);
    json_set_number(json, "level_dbfs", take->level_dbfs);
    json_set_number(json, "peak_dbfs", take->peak_dbfs);
    json_set_number(json, "origin_frame", take->origin_frame);
    json_set_count(json, "repeats", take->repeats);
    json_set_number(json, "period_frames", take->period_frames);
    if (take->drift != 0)
        json_set_number(json, "drift", take->drift);
    if (take->carried_frames != 0)
        json_set_number(json, "carried_frames", take->carried_frames);
    if (take->excerpt.frames)
        excerpt_to_json(&take->excerpt, json_add_object(json, "excerpt"));
    if (take->free_head.present)
        free_head_to_json(&take->free_head, json_add_object(json, "free_head"));
    if (take->chair.turn)
        chair_to_json(&take->chair, json_add_object(json, "chair"));
    json_set_count(json, "checksum", take->checksum);
    if (!isnan(take->head_off_deg)) {
        json_set_number(json, "head_off_deg", take->head_off_deg);
        const double pose[] = {take->pose.w, take->pose.x, take->pose.y, take->pose.z};
        json_object_set_new(json, "pose", json_from_numbers(pose, COUNT_OF(pose)));
    }
    if (take->turn.count)
        turn_to_json(&take->turn, json_add_object(json, "turn"));
    json_t *measurements = json_add_array(json, "sweeps");
    for (size_t i = 0; i < take->measurement_count; i++)
        json_array_append_new(measurements, measurement_to_json(&take->measurements[i]));
    return json;
}

static bool measurement_from_json(const json_t *json, size_t targets, MeasurementRecord *measurement,
                                  Error *error)
{
    JsonReader reader = {json};
    measurement->target = json_read_count(&reader, "direction", 1, targets) - 1;
    measurement->start_frame = json_read_count(&reader, "start_frame", 0, LIMIT_SOUND_SAMPLES / 8);
    measurement->direction = json_read_direction(&reader);
    measurement->quality.fault = fault_from_code(json_get_text(json, "fault"));
    measurement->quality.arrival_s = json_read_number(&reader, "arrival_s", -1, 1);
    measurement->quality.gain_db = json_read_number(&reader, "gain_db", -1000, 1000);
    measurement->quality.low_db = json_read_number(&reader, "low_db", -1000, 1000);
    measurement->quality.snr_db = json_read_number(&reader, "snr_db", -1000, 1000);
    if (json_object_get(json, "nearer_db")) /* version 2 */
        measurement->nearer_db = json_read_number(&reader, "nearer_db", -60, 60);
    return json_read_ok(&reader, error);
}

bool take_from_json(const json_t *json, size_t targets, Take *take, Error *error)
{
    JsonReader reader = {json};
    *take = (Take){.is_repeat_check = json_is_true(json_object_get(json, "anchor")), .pose = NO_ROTATION};
    take->is_closing = take->is_repeat_check && json_is_true(json_object_get(json, "closing"));
    take->number = json_read_count(&reader, "take", 1, 100000000);
    take->level_dbfs = json_read_number(&reader, "level_dbfs", -300, 0);
    take->peak_dbfs = json_read_number(&reader, "peak_dbfs", -1000, 1000);
    take->origin_frame = json_read_number(&reader, "origin_frame", -LIMIT_SOUND_SAMPLES, LIMIT_SOUND_SAMPLES);
    take->repeats = json_read_count(&reader, "repeats", 1, 1000);
    take->period_frames = json_read_number(&reader, "period_frames", 0, LIMIT_SOUND_SAMPLES);
    take->drift = json_object_get(json, "drift") ? json_read_number(&reader, "drift", -0.01, 0.01) : 0;
    if (json_object_get(json, "carried_frames"))
        take->carried_frames = json_read_number(&reader, "carried_frames", -1e12, 1e12);
    take->checksum = (uint32_t)json_read_count(&reader, "checksum", 0, UINT32_MAX);
    take->head_off_deg = json_get_number(json, "head_off_deg");
    json_unpack(json_object_get(json, "pose"), "[FFFF]", &take->pose.w, &take->pose.x, &take->pose.y,
                &take->pose.z);
    const json_t *measurements = json_object_get(json, "sweeps");
    if (!json_array_size(measurements) || json_array_size(measurements) > LIMIT_OVERLAPPING)
        reader.bad_key = "sweeps";
    const json_t *excerpt = json_object_get(json, "excerpt");
    if (!json_read_ok(&reader, error) || (excerpt && !excerpt_from_json(excerpt, &take->excerpt, error)))
        return false;
    const json_t *turn = json_object_get(json, "turn");
    if (turn && !turn_from_json(turn, &take->turn, error))
        return false;
    const json_t *free_head = json_object_get(json, "free_head");
    if (free_head && !free_head_from_json(free_head, &take->free_head, error))
        return false;
    const json_t *chair = json_object_get(json, "chair");
    if (chair && !chair_from_json(chair, &take->chair, error))
        return false;
    take->measurement_count = json_array_size(measurements);
    take->measurements = NEW(MeasurementRecord, take->measurement_count);
    for (size_t i = 0; i < take->measurement_count; i++)
        if (!measurement_from_json(json_array_get(measurements, i), targets, &take->measurements[i], error))
            return false;
    return true;
}
