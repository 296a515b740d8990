/* A room's late sound: noise that dies away, and reaches the head from all sides. */
#pragma once

#include <stdbool.h>

#include "core/random.h"
#include "core/room/box.h"
#include "core/signal/fft.h"
#include "core/sound.h"

/* How the ears hear two unrelated noises of one bin, so that their powers and coherence are a diffuse
 * field's. */
typedef struct {
    double radiated; /* the loudspeaker's RMS over all ways */
    double left;     /* hears the first alone */
    Complex right_first;
    double right_second;
} DiffuseBin;

typedef struct {
    size_t size; /* of the FFT */
    DiffuseBin *bins;
} DiffuseField;

/* Fills the spectra that the ears get from one side, which start as 0, and the one that the loudspeaker sends
 * to that side, which starts as 1. */
typedef void DiffuseSide(const void *context, Direction side, size_t size, Complex *left, Complex *right,
                         Complex *radiated);

/* Averages over so many sides. */
DiffuseField diffuse_field_over(size_t sides, size_t size, DiffuseSide *fill, const void *context);
void diffuse_field_free(DiffuseField *field);

typedef struct {
    double distance_m; /* of the loudspeaker, whose direct sound is 1 at frame 0 */
    bool head_absent;
    Random random;
} Tail;

/* Adds the tail, from the end of the early reflections until it has sunk by 60 dB. */
void diffuse_add_tail(const DiffuseField *field, const Room *room, Tail tail, Sound *ears);
