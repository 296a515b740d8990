#include "formats/json.h"

#include <math.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/quoting.h"
#include "core/remedy.h"
#include "formats/file.h"

json_t *json_from_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_from_text(const char *text)
{
    OWNED char *valid = text ? quoted_as_utf8(text) : NULL;
    return valid ? json_string(valid) : json_null();
}

json_t *json_from_numbers(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_from_number(values[i]));
    return array;
}

json_t *json_from_list(const StringList *list)
{
    json_t *array = json_array();
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(array, json_from_text(list->items[i]));
    return array;
}

json_t *json_from_direction(Direction direction)
{
    json_t *object = json_object();
    json_set_number(object, "azimuth_deg", direction.azimuth_deg);
    json_set_number(object, "elevation_deg", direction.elevation_deg);
    return object;
}

void json_set_number(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_from_number(value));
}

void json_set_count(json_t *object, const char *key, size_t value)
{
    json_object_set_new(object, key, json_integer((json_int_t)value));
}

void json_set_flag(json_t *object, const char *key, bool value)
{
    json_object_set_new(object, key, json_boolean(value));
}

void json_set_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, json_from_text(text));
}

void json_type_remedies(json_t *value)
{
    if (json_is_string(value)) {
        OWNED char *typed = remedies_as_typed(json_string_value(value));
        json_string_set(value, typed);
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        json_type_remedies(json_array_get(value, i));
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        json_type_remedies(json_object_iter_value(at));
}

json_t *json_add_array(json_t *object, const char *key)
{
    json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

json_t *json_add_object(json_t *object, const char *key)
{
    json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

double json_get_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *json_get_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double json_read_number(JsonReader *reader, const char *key, double low, double high)
{
    const double value = json_get_number(reader->object, key);
    if (value >= low && value <= high)
        return value;
    if (!reader->bad_key)
        reader->bad_key = key;
    return low;
}

size_t json_read_count(JsonReader *reader, const char *key, size_t low, size_t high)
{
    return (size_t)json_read_number(reader, key, (double)low, (double)high);
}

Direction json_read_direction(JsonReader *reader)
{
    const double azimuth_deg = json_read_number(reader, "azimuth_deg", -720, 720);
    return (Direction){azimuth_deg, json_read_number(reader, "elevation_deg", -91, 91)};
}

bool json_read_ok(const JsonReader *reader, Error *error)
{
    return !reader->bad_key ||
           REFUSE(error, "the field '%s' is missing or damaged; restore the file from a copy",
                  reader->bad_key);
}

bool json_check_format(const json_t *object, const char *format, size_t version, Error *error)
{
    const double found = json_get_number(object, "version");
    if (strcmp(json_get_text(object, "format"), format) != 0 || !(found >= 1))
        return REFUSE(error, "this is no %s; check the path", format);
    if (found > (double)version)
        return REFUSE(error, "this %s has version %g, from a later release; upgrade hrtfrig to open it",
                      format, found);
    return true;
}

void json_release(json_t **value)
{
    json_decref(*value);
    *value = NULL;
}

bool json_file_read(const char *path, json_t **value, Error *error)
{
    SCOPED(bytes_free) Bytes bytes = {0};
    if (!file_read(path, LIMIT_TEXT_BYTES, &bytes, error))
        return false;
    json_error_t cause;
    *value = json_loadb(bytes.data, bytes.size, 0, &cause);
    return *value ||
           REFUSE(error, "%s, line %d: %s; restore the file from a copy", path, cause.line, cause.text);
}

bool json_file_write(const char *path, const json_t *value, Error *error)
{
    OWNED char *body = json_dumps(value, JSON_INDENT(2));
    if (!body)
        return FAIL(error, "cannot write %s: out of memory", path);
    OWNED char *text = string_format("%s\n", body);
    return file_write(path, text, strlen(text), error);
}
