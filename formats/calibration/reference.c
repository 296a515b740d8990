#include "formats/calibration/reference.h"

#include <math.h>
#include <stdlib.h>

#include "core/limits.h"
#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/wav.h"

#define CURRENT_NAME "reference.json"
#define FORMAT "hrtfrig reference"
enum { VERSION = 1 };

static char *current_path(const char *folder)
{
    return path_join(folder, CURRENT_NAME);
}

/* Files are named after their samples, so a new reference never replaces the responses of an old one. */
static char *named_path(const char *folder, uint32_t checksum, const char *extension)
{
    OWNED char *name = string_format("reference-%08x.%s", checksum, extension);
    return path_join(folder, name);
}

bool reference_exists(const char *folder)
{
    OWNED char *path = current_path(folder);
    return path_exists(path);
}

json_t *loudspeaker_facts_to_json(const LoudspeakerFacts *facts)
{
    json_t *json = json_object();
    json_set_number(json, "delay_s", facts->delay_s);
    json_set_number(json, "left_level_db", facts->level_db[0]);
    json_set_number(json, "right_level_db", facts->level_db[1]);
    json_set_flag(json, "inverted", facts->inverted);
    json_set_number(json, "low_hz", facts->low_hz);
    json_set_number(json, "high_hz", facts->high_hz);
    json_set_number(json, "distortion_percent", facts->distortion_percent);
    json_set_number(json, "reflection_s", facts->reflection_s);
    if (facts->zero_s != 0)
        json_set_number(json, "zero_s", facts->zero_s);
    if (facts->played_db != 0)
        json_set_number(json, "played_db", facts->played_db);
    return json;
}

static bool facts_from_json(const json_t *json, LoudspeakerFacts *facts, Error *error)
{
    JsonReader reader = {json};
    facts->delay_s = json_read_number(&reader, "delay_s", -1, 1);
    facts->level_db[0] = json_read_number(&reader, "left_level_db", -400, 400);
    facts->level_db[1] = json_read_number(&reader, "right_level_db", -400, 400);
    facts->inverted = json_is_true(json_object_get(json, "inverted"));
    facts->low_hz = json_read_number(&reader, "low_hz", 0, LIMIT_RATE_MAX_HZ);
    facts->high_hz = json_read_number(&reader, "high_hz", 0, LIMIT_RATE_MAX_HZ);
    facts->distortion_percent = json_get_number(json, "distortion_percent");
    facts->reflection_s = json_get_number(json, "reflection_s");
    const json_t *zero = json_object_get(json, "zero_s");
    if (zero)
        facts->zero_s = json_is_null(zero) ? NAN : json_read_number(&reader, "zero_s", -1e6, 1e6);
    if (json_object_get(json, "played_db"))
        facts->played_db = json_read_number(&reader, "played_db", -400, 400);
    return json_read_ok(&reader, error);
}

static bool parse(const json_t *record, Reference *reference, uint32_t *checksum, Error *error)
{
    if (!stamp_from_record(record, FORMAT, VERSION, &reference->stamp, error))
        return false;
    JsonReader reader = {record};
    *checksum = (uint32_t)json_read_count(&reader, "checksum", 0, UINT32_MAX);
    reference->origin_frame = json_read_count(&reader, "origin_frame", 0, LIMIT_RATE_MAX_HZ);
    reference->has_loopback = json_is_true(json_object_get(record, "loopback"));
    if (*json_get_text(record, "simulation"))
        reference->simulation = string_copy(json_get_text(record, "simulation"));
    const json_t *rows = json_object_get(record, "loudspeakers");
    if (!json_array_size(rows))
        reader.bad_key = "loudspeakers";
    reference->count = json_array_size(rows);
    reference->facts = NEW(LoudspeakerFacts, reference->count);
    for (size_t i = 0; i < reference->count; i++)
        if (!facts_from_json(json_array_get(rows, i), &reference->facts[i], error))
            return false;
    return json_read_ok(&reader, error);
}

/* The responses have a checksum, and their figures the copy that lies beside them. */
static bool check_figures(const char *folder, const char *path, const json_t *record, uint32_t checksum,
                          Error *error)
{
    static const char *const keys[] = {"origin_frame", "loopback", "loudspeakers"};
    OWNED char *kept_path = named_path(folder, checksum, "json");
    SCOPED(json_release) json_t *kept = NULL;
    Error ignored;
    if (!json_file_read(kept_path, &kept, &ignored))
        return true;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!json_equal(json_object_get(record, keys[i]), json_object_get(kept, keys[i])))
            return REFUSE(error,
                          "%s differs from %s in '%s', so one has changed; copy the right one over the other",
                          path, kept_path, keys[i]);
    return true;
}

bool reference_read(const char *folder, Reference *reference, Error *error)
{
    return reference_read_record(folder, CURRENT_NAME, reference, error);
}

bool reference_read_record(const char *folder, const char *name, Reference *reference, Error *error)
{
    OWNED char *path = path_join(folder, name);
    SCOPED(json_release) json_t *record = NULL;
    uint32_t checksum = 0;
    if (!json_file_read(path, &record, error))
        return false;
    if (!parse(record, reference, &checksum, error))
        return FAIL_AT(error, "%s", path);
    OWNED char *responses_path = named_path(folder, checksum, "wav");
    if (!wav_read(responses_path, &reference->responses, error))
        return false;
    if (reference->responses.channels != 2 || reference->responses.frames % reference->count ||
        checksum_sound(&reference->responses) != checksum)
        return REFUSE(error, "%s does not match %s; restore both from a copy, or calibrate again",
                      responses_path, path);
    return check_figures(folder, path, record, checksum, error);
}

bool reference_write(const char *folder, const Reference *reference, Error *error)
{
    const uint32_t checksum = checksum_sound(&reference->responses);
    SCOPED(json_release) json_t *record = stamp_to_record(&reference->stamp, FORMAT, VERSION);
    json_set_count(record, "checksum", checksum);
    json_set_count(record, "origin_frame", reference->origin_frame);
    json_set_flag(record, "loopback", reference->has_loopback);
    json_set_text(record, "simulation", reference->simulation);
    json_t *rows = json_add_array(record, "loudspeakers");
    for (size_t i = 0; i < reference->count; i++)
        json_array_append_new(rows, loudspeaker_facts_to_json(&reference->facts[i]));

    OWNED char *responses_path = named_path(folder, checksum, "wav");
    OWNED char *kept_path = named_path(folder, checksum, "json");
    OWNED char *path = current_path(folder);
    return folder_create(folder, error) && wav_write(responses_path, &reference->responses, error) &&
           json_file_write(kept_path, record, error) && json_file_write(path, record, error);
}

void reference_free(Reference *reference)
{
    stamp_free(&reference->stamp);
    sound_free(&reference->responses);
    free(reference->simulation);
    free(reference->facts);
    *reference = (Reference){0};
}

double reference_reflection_s(const Reference *reference)
{
    double earliest_s = NAN;
    for (size_t i = 0; i < reference->count; i++)
        earliest_s = fmin(earliest_s, reference->facts[i].reflection_s);
    return earliest_s;
}
