/* JSON values (Jansson) from what may not fit JSON. */
#pragma once

#include <jansson.h>

#include "core/sphere/direction.h"
#include "core/strings.h"

json_t *json_from_number(double value);   /* null for a NaN or an infinity */
json_t *json_from_text(const char *text); /* null for NULL; bytes that are no UTF-8 become '?' */
json_t *json_from_numbers(const double *values, size_t count);
json_t *json_from_list(const StringList *list);
json_t *json_from_direction(Direction direction); /* {"azimuth_deg": ..., "elevation_deg": ...} */

void json_set_number(json_t *object, const char *key, double value);
void json_set_count(json_t *object, const char *key, size_t value);
void json_set_flag(json_t *object, const char *key, bool value);
void json_set_text(json_t *object, const char *key, const char *text);

/* Adds an empty array or object, and returns it. */
json_t *json_add_array(json_t *object, const char *key);
json_t *json_add_object(json_t *object, const char *key);

double json_get_number(const json_t *object, const char *key);    /* NAN where there is none */
const char *json_get_text(const json_t *object, const char *key); /* "" where there is none */
