/* The digits of a number as people write them, whatever the locale. */
#pragma once

#include <stdbool.h>

typedef struct {
    double value;       /* with `mark` as the decimal mark */
    char mark;          /* '.' or ','; zero where there is none */
    bool may_be_groups; /* as in 48,000 or 1.000, which may also mean a thousand times `value` */
    const char *rest;   /* what follows, without the blanks before it */
} Numeral;

/* False where `text` starts with no finite number. */
bool numeral_scan(const char *text, Numeral *numeral);
