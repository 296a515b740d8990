/* The person who runs the rig, as the `manual` drivers see them. */
#pragma once

#include "core/error.h"

typedef struct {
    /* Shows the request and waits for a line. Fails at the end of input, and on Ctrl-C. */
    bool (*ask)(const char *request, Error *error);
} Operator;
