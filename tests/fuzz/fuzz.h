/* What every fuzz target includes. A target aborts where a reader breaks its promise. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "broken: %s\n", #condition), abort()))

/* Passes a reader's result on, and requires a failure to blame the input, in words. */
static inline bool accepted(bool result, const Error *error)
{
    REQUIRE(result || (error->kind == ERROR_INPUT && *error->message));
    return result;
}
