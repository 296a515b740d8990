/* The commands and replies that a config spells out for a `template` driver.
 *
 * Text:   ROUT:CLOS (@{relay+100})\n     with \r, \n, \t, \xHH, \\ and \{
 * Bytes:  hex A0 {relay} 01 {sum}
 * A field is {name}, with an optional offset ({relay-1}) and then a width ({relay:2}) or a number of
 * decimals ({position:.1}). The width counts digits in text, and bytes after `hex`. */
#pragma once

#include "rig/serial/line.h"

/* A list of these ends with a NULL name. */
typedef struct {
    const char *name;
    double value;
} PatternField;

/* A NULL pattern gives no bytes. `key` names the pattern in a message. */
bool pattern_expand(const char *key, const char *pattern, const PatternField *fields, Bytes *bytes,
                    Error *error);

bool pattern_has_field(const char *pattern, const char *name);

/* The answers that a request may get. One without bytes never matches. */
typedef struct {
    Bytes yes, no;
    bool echo_counts; /* the answer is the request's own echo */
    bool said_yes;
} Choice;

/* A ReplyParser for a Choice. It skips an echo of the request, and does not match inside a word or number. */
ReplyState pattern_parse_choice(const Bytes *request, const Bytes *reply, void *choice);
