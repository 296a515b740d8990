/* A prior's heads as references for one subject: on the subject's frequencies, at any directions. Where the
 * prior has few heads, their mirror images are references too. */
#pragma once

#include "core/signal/matrix.h"
#include "core/sphere/grid.h"
#include "core/sphere/rigid_sphere.h"
#include "formats/prior.h"

enum { MOST_REFERENCES = 256 };

typedef struct {
    const Prior *prior;
    const Head *head;
    size_t count;
    size_t size; /* of the transform at `rate_hz` whose bins are wanted */
    double rate_hz;
} References;

References references_of(const Prior *prior, const Head *head, size_t size, double rate_hz);

/* A row for each direction, [ear][bin] as Complex. Between its own directions a head has the nearest
 * response, with the change in arrival time that a sphere would give. */
bool reference_spectra(const References *references, size_t index, const Grid *grid, Matrix *spectra,
                       Error *error);
