/* A microphone's response as its maker ships it: lines of frequency, level and perhaps phase. */
#pragma once

#include "core/error.h"
#include "core/signal/fft.h"

typedef struct {
    size_t count;
    double *frequency_hz, *level_db;
    double *phase_deg; /* NULL where the file has none */
} MicrophoneCurve;

bool microphone_read(const char *path, MicrophoneCurve *curve, Error *error);

/* The response at the bins of an FFT, held level beyond the curve's ends; minimum-phase where it has no
 * phase. */
void microphone_spectrum(const MicrophoneCurve *curve, double rate_hz, size_t size, Complex *spectrum);

/* For a session's copy, which releases up to 70b330c stored in whichever encoding it came. */
bool microphone_read_copy(const char *path, MicrophoneCurve *curve, Error *error);

void microphone_free(MicrophoneCurve *curve);
