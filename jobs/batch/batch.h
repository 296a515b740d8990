/* A job on one input and its output, or on several and a folder. */
#pragma once

#include "jobs/jobs.h"
#include "jobs/output_guard.h"

typedef struct {
    const char *extension; /* of an output; "" where that is a folder itself */
    bool (*run)(const Request *request, const char *input, const char *output, const void *options,
                json_t *json, Error *error);
    const void *options; /* read once, for all inputs */

} Task;

/* True for several inputs, and for one whose output would be a file but ends in a slash. */
bool batch_is_asked(const Request *request, const char *extension);

Claim batch_claim(const Request *request); /* a batch keeps the files whose names it chose */

/* A batch goes on past a bad file, and fails in the end if any file did. */
bool batch_run(const Request *request, const Task *task, Result *result, Error *error);

/* Its two halves, for a job that has its own lists. The first adds each input's result to `files`, and fails
 * only where it is stopped. The second counts those that failed, and calls them by `noun`. */
bool batch_each(const Request *request, const Task *task, const StringList *inputs, const StringList *outputs,
                json_t *files, Error *error);
bool batch_conclude(const json_t *files, const char *noun, json_t *json, Error *error);
