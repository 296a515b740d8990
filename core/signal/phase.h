/* Delays and minimum phase. A spectrum has fft_bins(size) bins. */
#pragma once

#include "core/signal/fft.h"

/* Delays circularly, by any fraction of a sample; a negative delay advances. */
void spectrum_delay(Complex *spectrum, size_t size, double delay_samples);

/* Delays in place without wrapping: what passes either end is lost. Whole samples move exactly. */
void signal_delay(double *signal, size_t length, double delay_samples);

/* The minimum-phase spectrum that has these levels. */
void minimum_phase_spectrum(const double *level_db, size_t size, Complex *spectrum);

/* The minimum-phase version of a response, in place. */
void signal_minimum_phase(double *signal, size_t length);

/* Half-cosine fades over the first and the last samples. */
void signal_fade(double *signal, size_t length, size_t fade_in, size_t fade_out);
