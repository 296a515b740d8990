/* Checks on what a reader says when it refuses its input. */
#pragma once

#include <string.h>

#include "core/error.h"
#include "tests/support/unit.h"

/* An input, and two things that the message about it must hold, such as "line 3:" and "radians". */
typedef struct {
    const char *text, *place, *cause;
} Refusal;

static inline void assert_refused(bool accepted, const Error *error, Refusal refusal)
{
    if (accepted)
        fail_msg("accepted: %s", refusal.text);
    if (error->kind != ERROR_INPUT || !strstr(error->message, refusal.place) ||
        !strstr(error->message, refusal.cause))
        fail_msg("%s\ngave: %s", refusal.text, error->message);
}
