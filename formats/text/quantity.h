/* Numbers as people write them: "48 kHz", "500 ms", "30°", "1,5", a typographic minus. */
#pragma once

#include "core/error.h"

/* Each is the unit of the result, and of a number that is written without one. */
typedef enum {
    UNIT_NONE,
    UNIT_HERTZ,
    UNIT_SECONDS,
    UNIT_METRES,
    UNIT_DEGREES,
    UNIT_DEGREES_PER_SECOND,
    UNIT_DECIBELS,
    UNIT_CELSIUS,
    UNIT_DAYS,
    UNIT_PPM,
    UNIT_TAPS,
} Unit;

/* Gives a finite number. The message quotes the text, and the caller adds the place. */
bool quantity_parse(const char *text, Unit unit, double *value, Error *error);

const char *unit_symbol(Unit unit); /* such as "Hz"; empty for UNIT_NONE */

/* What a table says about a number in it. */
typedef struct {
    const char *unit;  /* of a number without one, such as "cm" from its heading; may be NULL */
    char decimal_mark; /* '.' or ','; zero where it is not known */
    bool shown;        /* other numbers show that mark, so it is more than a convention */
} Notation;

bool quantity_parse_as(const char *text, Unit unit, Notation notation, double *value, Error *error);

/* The lasting name of a unit that measures the same as `unit`, such as "cm"; NULL where `text` is none. */
const char *unit_find(Unit unit, const char *text);

typedef struct {
    double value;       /* with `mark` as the decimal mark */
    char mark;          /* '.' or ','; zero where there is none */
    bool may_be_groups; /* as in 48,000 or 1.000, which may also mean a thousand times `value` */
    const char *rest;   /* what follows, without the blanks before it */
} Numeral;

bool numeral_scan(const char *text, Numeral *numeral); /* false where it starts with no finite number */

/* Whether `text` is a number, bare or with any known unit. */
bool is_quantity(const char *text);
