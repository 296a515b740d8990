/* Words a result from its JSON. In a pattern, {key} stands for that field, {key.inner} for one within it,
 * {key:7.1f} gives it a format of printf, {key*1000:.0f} scales it first, and {key:plural} is an "s" unless
 * the field is 1. */
#pragma once

#include "cli/output.h"
#include "formats/json.h"

char *fields_text(const json_t *object, const char *pattern); /* for the caller to free */
void say_fields(const json_t *object, const char *pattern);
void say_if(const json_t *object, const char *key, const char *pattern);    /* if has_field */
void say_each(const json_t *object, const char *list, const char *pattern); /* {} is an item that is text */

bool has_field(const json_t *object, const char *key); /* it is there, and not null, false or an empty list */
bool field_is(const json_t *object, const char *key, const char *text);
const json_t *item_of(const json_t *object, const char *list, size_t index); /* NULL past the end */
ShortText duration_of(const json_t *object, const char *key);
