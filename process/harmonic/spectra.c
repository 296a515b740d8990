#include "process/harmonic/spectra.h"

#include "core/memory.h"
#include "core/number.h"

Matrix spectra_at(const HrirSet *set, const double *frequencies_hz, size_t count)
{
    SCOPED(matrix_free) Matrix waves = matrix_new(set->taps, 2 * count);
    OWNED Complex *steps = NEW(Complex, count);
    Complex *wave = (Complex *)waves.values;
    for (size_t k = 0; k < count; k++) {
        steps[k] = cexp(-2 * M_PI * I * frequencies_hz[k] / set->rate_hz);
        wave[k] = frequencies_hz[k] <= set->rate_hz / 2;
    }
    for (size_t n = 1; n < set->taps; n++)
        for (size_t k = 0; k < count; k++)
            wave[n * count + k] = wave[(n - 1) * count + k] * steps[k];
    const Matrix responses = {set->count * EARS, set->taps, set->samples};
    const Matrix product = matrix_product(&responses, AS_IS, &waves, AS_IS);
    return (Matrix){set->count, EARS * product.columns, product.values};
}
