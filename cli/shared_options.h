/* Rows for the option tables of the commands on SOFA files. */
#pragma once

// clang-format off
#define OPTION_DISTANCE {"distance", "METRES", "the distance to use, where a SOFA file holds several"}
#define OPTIONS_READING \
    OPTION_DISTANCE, \
    {"mirror", NULL, "the azimuths of IN run clockwise; the ears stay as they are"}, \
    {"first-ear", "SIDE", "left or right: the ear that IN stores first (default: what its responses show)"}, \
    {"angles", "KIND", "degrees, radians, colatitude or interaural: what the positions of IN really are"}
#define OPTIONS_HEAD \
    {"head-radius", "METRES", "the ears' distance from the centre, for ear alignment (default: 0.0875)"}, \
    {"left-ear", "AZ,EL", "the direction of the left ear (default: 90,0)"}, \
    {"right-ear", "AZ,EL", "the direction of the right ear (default: 270,0)"}
// clang-format on
