#include "core/room/diffuse.h"

#include <stdlib.h>

#include "core/hrir_set.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"

typedef struct {
    double radiated, left, right;
    Complex cross;
} Powers;

static Powers *mean_powers(size_t sides, size_t size, DiffuseSide *fill, const void *context)
{
    const size_t bins = fft_bins(size);
    Powers *means = NEW(Powers, bins);
    for (size_t i = 0; i < sides; i++) {
        OWNED Complex *spectra = NEW(Complex, 3 * bins);
        Complex *left = spectra, *right = spectra + bins, *radiated = spectra + 2 * bins;
        for (size_t k = 0; k < bins; k++)
            radiated[k] = 1;
        fill(context, spiral_probe(i, sides), size, left, right, radiated);
        for (size_t k = 0; k < bins; k++) {
            means[k].radiated += complex_power(radiated[k]) / (double)sides;
            means[k].left += complex_power(left[k]) / (double)sides;
            means[k].right += complex_power(right[k]) / (double)sides;
            means[k].cross += right[k] * conj(left[k]) / (double)sides;
        }
    }
    return means;
}

DiffuseField diffuse_field_over(size_t sides, size_t size, DiffuseSide *fill, const void *context)
{
    const DiffuseField field = {size, NEW(DiffuseBin, fft_bins(size))};
    OWNED Powers *means = mean_powers(sides, size, fill, context);
    /* The Cholesky factor of the ears' covariance. */
    for (size_t k = 0; k < fft_bins(size); k++) {
        const double left = sqrt(means[k].left);
        const Complex shared = left > 0 ? means[k].cross / left : 0;
        field.bins[k] = (DiffuseBin){sqrt(means[k].radiated), left, shared,
                                     sqrt(fmax(means[k].right - complex_power(shared), 0))};
    }
    return field;
}

void diffuse_field_free(DiffuseField *field)
{
    free(field->bins);
    *field = (DiffuseField){0};
}

/* Of unit power. */
static Complex complex_noise(Random *random)
{
    const double real = quick_noise(random);
    return M_SQRT1_2 * (real + I * quick_noise(random));
}

/* One block of both ears, of unit power for each sample but for the loudspeaker, the air and the head. */
static void draw_block(const DiffuseField *field, Tail *tail, const double *air, Complex *spectra)
{
    const size_t bins = fft_bins(field->size);
    for (size_t k = 1; k + 1 < bins; k++) {
        const DiffuseBin *bin = &field->bins[k];
        const double height = sqrt((double)field->size) * bin->radiated * air[k];
        const Complex first = height * complex_noise(&tail->random);
        const Complex second = height * complex_noise(&tail->random);
        spectra[k] = tail->head_absent ? first : bin->left * first;
        spectra[bins + k] = tail->head_absent ? first : bin->right_first * first + bin->right_second * second;
    }
}

/* Each volume of the room holds one image, so 4 pi r^2 c / V arrive in a second, each with 1 / r^2 of the
 * energy (Kuttruff, Room Acoustics). */
static double *envelope_new(const Room *room, double distance_m, size_t first, size_t end, double rate_hz)
{
    const double first_s = distance_m / room->speed_m_s + (double)first / rate_hz;
    const double step = db_to_gain(-60 / room->reverberation_s / rate_hz);
    double height = distance_m * sqrt(4 * M_PI * room->speed_m_s / room->volume_m3 / rate_hz) *
                    db_to_gain(-60 * first_s / room->reverberation_s);
    double *envelope = NEW(double, end);
    for (size_t i = first; i < end; i++) {
        envelope[i] = height;
        height *= step;
    }
    return envelope;
}

void diffuse_add_tail(const DiffuseField *field, const Room *room, Tail tail, Sound *ears)
{
    const size_t size = field->size, bins = fft_bins(size), hop = size / 2;
    const double frame_m = room->speed_m_s / ears->rate_hz;
    const size_t first = (size_t)(room->early_m / frame_m);
    const size_t end = min_size(first + (size_t)(room->reverberation_s * ears->rate_hz), ears->frames);
    OWNED double *envelope = envelope_new(room, tail.distance_m, first, end, ears->rate_hz);
    OWNED double *air = NEW(double, bins);
    OWNED double *air_step = NEW(double, bins);
    OWNED double *window = NEW(double, size);
    OWNED double *block = NEW(double, size);
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t k = 0; k < bins; k++) {
        air[k] = 1;
        air_step[k] = air_gain((double)k / (double)size * ears->rate_hz, (double)hop * frame_m);
    }
    for (size_t i = 0; i < size; i++) /* its squares add up to one */
        window[i] = sin(M_PI * ((double)i + 0.5) / (double)size);
    for (size_t middle = 0; middle < end + hop; middle += hop) {
        draw_block(field, &tail, air, spectra);
        for (size_t ear = 0; ear < EARS; ear++) {
            fft_inverse(spectra + ear * bins, size, block, size);
            for (size_t i = middle ? middle - hop : 0; i < min_size(middle + hop, end); i++)
                sound_channel(ears, ear)[i] +=
                    envelope[i] * window[i + hop - middle] * block[i + hop - middle];
        }
        for (size_t k = 0; k < bins; k++)
            air[k] = fmax(air[k] * air_step[k], 1e-12);
    }
}
