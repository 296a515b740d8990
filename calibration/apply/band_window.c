#include "calibration/apply/band_window.h"

#include <math.h>
#include <string.h>

#include "core/memory.h"

enum { FILLING_ROUNDS = 2 };

/* `parts` is [band][bin]. */
static void window_ear(const Window *window, const LowExtension *extension, const Complex *spectrum,
                       Complex *parts)
{
    const size_t size = extension->sphere->size;
    const double rate_hz = extension->sphere->rate_hz, arrival = extension->arrival_frame;
    const size_t length = (size_t)fmin(arrival + window->cut_s * rate_hz + 1, (double)size);
    OWNED double *response = NEW(double, length);
    OWNED double *windowed = NEW(double, length);
    fft_inverse(spectrum, size, response, length);
    for (WindowBand band = 0; band < WINDOW_BANDS; band++) {
        for (size_t i = 0; i < length; i++)
            windowed[i] = response[i] * window_band_gain(window, band, ((double)i - arrival) / rate_hz);
        fft_forward(windowed, length, size, parts + band * fft_bins(size));
    }
}

/* What is left of a reflection in the lows is the difference that its direction makes between the ears. So of
 * all that their longer window adds, only the part is kept that both ears have in common. */
static void window_pair(const Window windows[EARS], const LowExtension *extension, const Complex *spectra,
                        Complex *result)
{
    const SubjectSphere *sphere = extension->sphere;
    const size_t bins = fft_bins(sphere->size), model_bins = sphere->modes.bins;
    OWNED Complex *parts = NEW(Complex, WINDOW_BANDS * bins);
    OWNED Complex *common = NEW(Complex, model_bins);
    const Complex *lows = parts + WINDOW_LOWS * bins, *mids = parts + WINDOW_MIDS * bins,
                  *highs = parts + WINDOW_HIGHS * bins;
    const double step_hz = sphere->rate_hz / (double)sphere->size;
    for (size_t ear = 0; ear < EARS; ear++) {
        window_ear(&windows[ear], extension, spectra + ear * bins, parts);
        for (size_t k = 0; k < bins; k++)
            result[ear * bins + k] = mids[k] + window_highs_share((double)k * step_hz) * (highs[k] - mids[k]);
        for (size_t k = 0; k < model_bins; k++)
            common[k] += (lows[k] - mids[k]) / extension->model[ear * model_bins + k] / EARS;
    }
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t k = 0; k < model_bins; k++)
            result[ear * bins + k] +=
                window_lows_share((double)k * step_hz) * common[k] * extension->model[ear * model_bins + k];
}

/* The lows that the loudspeaker lacks are a long, slow wave in time, and a short window would spread what it
 * cuts of that wave far up. So they are filled in first, from what the round before found. */
void window_in_bands(const Window windows[EARS], const LowExtension *extension, Complex *spectra)
{
    const size_t bins = fft_bins(extension->sphere->size);
    OWNED Complex *whole = memory_copy(spectra, EARS * bins, sizeof *spectra);
    OWNED Complex *filled = NEW(Complex, EARS * bins);
    for (int round = 0; round <= (extension->match_hz > 0 ? FILLING_ROUNDS : 0); round++) {
        memcpy(filled, whole, EARS * bins * sizeof *whole);
        if (round)
            extend_lows(extension, spectra, filled);
        window_pair(windows, extension, filled, spectra);
    }
}
