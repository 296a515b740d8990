#include "formats/text/quantity.h"

#include <math.h>
#include <stdlib.h>

const char *unit_symbol(Unit unit)
{
    static const char *const symbols[] = {"", "Hz", "s", "m", "°", "°/s", "dB", "°C", "days", "taps"};
    return symbols[unit];
}

bool quantity_parse(const char *text, Unit unit, double *value, Error *error)
{
    (void)unit;
    char *end;
    *value = strtod(text, &end);
    return (end != text && !*end && isfinite(*value)) || REFUSE(error, "'%s' is no number", text);
}
