/* The person who runs the rig, as the drivers see them. */
#pragma once

#include "core/error.h"
#include "formats/config/config.h"

typedef struct {
    /* Shows the request and waits for a line. Fails at the end of input, and on Ctrl-C. */
    bool (*ask)(const char *request, Error *error);

    /* Shows what to do, and does not wait. An `address` is shown for a phone to open; it may be NULL. */
    void (*tell)(const char *text, const char *address);
} Operator;

/* What the `manual` drivers ask for. The caller frees it. `from_deg` is NAN where it is not known. */
char *operator_plug_request(const Loudspeaker *loudspeaker);
char *operator_turn_request(double from_deg, double to_deg);

/* Shows what a real rig would ask at this point, and waits for nothing. */
void operator_rehearse(const char *request);
