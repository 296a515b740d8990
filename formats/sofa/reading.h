/* What the user says about a file that is ambiguous. All zero leaves it to the file. */
#pragma once

#include <stdbool.h>

typedef enum { ORDER_UNKNOWN, ORDER_LEFT_FIRST, ORDER_RIGHT_FIRST } EarOrder;

/* What the two angles of a SourcePosition are. */
typedef enum {
    ANGLES_UNSAID,
    ANGLES_DEGREES,    /* azimuth and elevation, as the standard has them */
    ANGLES_RADIANS,    /* the same in radians */
    ANGLES_COLATITUDE, /* the second counts down from the top */
    ANGLES_INTERAURAL, /* lateral, to the left, and polar, from the front over the top */
} Angles;

typedef struct {
    double distance_m; /* chooses among several measured distances */
    bool mirror;       /* the azimuths run clockwise */
    EarOrder order;
    Angles angles;
    bool has_flags; /* the user could have said the last three here */
} Reading;

/* Ends a message that advises one of those flags. */
static inline const char *reading_detour(const Reading *reading)
{
    return reading->has_flags ? ""
                              : ". This input takes no such flag, so give it to {{command export FILE --for "
                                "ffmpeg -o mended.sofa}}, and use that file";
}
