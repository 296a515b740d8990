/* JSON values (Jansson) from what may not fit JSON. */
#pragma once

#include <jansson.h>

#include "core/sphere/direction.h"
#include "core/strings.h"

json_t *json_from_number(double value);   /* null for a NaN or an infinity */
json_t *json_from_text(const char *text); /* null for NULL; see quoted_as_utf8 */
json_t *json_from_numbers(const double *values, size_t count);
json_t *json_from_list(const StringList *list);
json_t *json_from_direction(Direction direction); /* {"azimuth_deg": ..., "elevation_deg": ...} */

void json_set_number(json_t *object, const char *key, double value);
void json_set_count(json_t *object, const char *key, size_t value);
void json_set_flag(json_t *object, const char *key, bool value);
void json_set_text(json_t *object, const char *key, const char *text);

void json_type_remedies(json_t *value); /* in all its texts, for a file or the terminal */

/* Adds an empty array or object, and returns it. */
json_t *json_add_array(json_t *object, const char *key);
json_t *json_add_object(json_t *object, const char *key);

double json_get_number(const json_t *object, const char *key);    /* NAN where there is none */
const char *json_get_text(const json_t *object, const char *key); /* "" where there is none */

/* Reads the fields of a stored object within bounds, and remembers the first that is missing or outside them.
 * Such a field reads as its lower bound. Start with `JsonReader reader = {object};`. */
typedef struct {
    const json_t *object;
    const char *bad_key;
} JsonReader;

double json_read_number(JsonReader *reader, const char *key, double low, double high);
size_t json_read_count(JsonReader *reader, const char *key, size_t low, size_t high);
Direction json_read_direction(JsonReader *reader);
bool json_read_ok(const JsonReader *reader, Error *error);

/* Refuses another "format", and a "version" later than `version`. */
bool json_check_format(const json_t *object, const char *format, size_t version, Error *error);

void json_release(json_t **value); /* for SCOPED */
bool json_file_read(const char *path, json_t **value, Error *error);
bool json_file_write(const char *path, const json_t *value, Error *error);
