/* What a user asks of a job: operands, and options by name. Values stay as they were typed, so the job alone
 * knows their units and limits, and a front end can add the option that a remedy names. */
#pragma once

#include "core/strings.h"
#include "formats/text/quantity.h"

typedef struct {
    StringList operands;
    StringList names, values; /* of the options given */
} Request;

void request_add(Request *request, const char *name, const char *value); /* "" for a flag */
void request_free(Request *request);

const char *request_text(const Request *request, const char *name); /* NULL where it was not given */
bool request_has(const Request *request, const char *name);

/* These leave `*value` as it is where the option was not given. */
bool request_number(const Request *request, const char *name, Unit unit, double low, double high,
                    double *value, Error *error);
bool request_integer(const Request *request, const char *name, int low, int high, int *value, Error *error);
bool request_word(const Request *request, const char *name, const char *const *words /* ends with NULL */,
                  int *index, Error *error);
