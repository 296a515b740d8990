/* Butterworth filters, as second-order sections. */
#pragma once

#include <stddef.h>

enum { FILTER_MAX_ORDER = 12 };

typedef struct {
    size_t sections;
    struct {
        double gain, a1, a2; /* gain (1 + z^-1)^2 / (1 + a1 z^-1 + a2 z^-2) */
    } section[FILTER_MAX_ORDER / 2];
} LowPass;

/* `order` is even, and the cutoff lies below half the rate. */
LowPass butterworth_low_pass(size_t order, double cutoff_hz, double rate_hz);

/* Starts from rest. `result` may be `signal`. */
void low_pass_apply(const LowPass *filter, const double *signal, size_t length, double *result);
