/* Pieces of work side by side, each in a process of its own: netCDF serves one thread at a time, and a file
 * that crashes it or exhausts the memory must not end the others. */
#pragma once

#include <jansson.h>

#include "core/error.h"

typedef struct {
    size_t count, at_once;
    json_t *(*work)(void *context, size_t index); /* runs in the new process */
    /* Runs here, as each ends, and owns the answer. That is NULL where the process gave none. */
    void (*finish)(void *context, size_t index, json_t *answer);
    void *context;
} Workers;

/* No other thread of ours may be running. Fails where the host asks to stop. No worker outlives this call. */
bool workers_run(const Workers *workers, Error *error);
