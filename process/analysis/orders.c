#include "process/analysis/orders.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/spectra.h"
#include "process/methods/circle/ring.h"
#include "process/select.h"

enum { MOST_DIRECTIONS = 6000 }; /* plenty for the highest order */

static const double third_octaves_hz[ANALYSIS_FREQUENCIES] = {200,  250,  315,  400,   500,   630,   800,
                                                              1000, 1250, 1600, 2000,  2500,  3150,  4000,
                                                              5000, 6300, 8000, 10000, 12500, 16000, 20000};

static Matrix aligned_values(const Orders *orders, const HrirSet *set, const Head *head, Alignment alignment)
{
    Matrix spectra = spectra_at(set, orders->frequencies_hz, orders->frequency_count);
    if (alignment == ALIGN_NONE)
        return spectra;
    SCOPED(matrix_free)
    Matrix delays =
        alignment == ALIGN_EAR ? ear_delays(head, set->directions, set->count) : onset_delays(set);
    for (size_t i = 0; i < set->count; i++)
        for (size_t ear = 0; ear < EARS; ear++)
            for (size_t k = 0; k < orders->frequency_count; k++)
                ear_spectrum(&spectra, i, ear)[k] *=
                    cexp(2 * M_PI * I * orders->frequencies_hz[k] * matrix_row(&delays, i)[ear]);
    return spectra;
}

static void fit_ring(const Ring *ring, const Head *head, Orders *orders)
{
    for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++) {
        SCOPED(matrix_free) Matrix values = aligned_values(orders, &ring->set, head, alignment);
        orders->coefficients[alignment] = ring_series(ring, &values);
    }
    orders->order = (int)(orders->coefficients[0].rows / 2);
}

static void fit_sphere(const HrirSet *set, const Head *head, int order, Orders *orders)
{
    const char *label = "Analysing";
    notice_progress(label, 0, ALIGNMENTS + 1);
    SCOPED(hrir_set_free) HrirSet used = select_at_most(set, MOST_DIRECTIONS);
    SCOPED(harmonic_fitter_free)
    HarmonicFitter fitter = harmonic_fitter_new(used.directions, used.count, order);
    for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++) {
        notice_progress(label, 1 + alignment, ALIGNMENTS + 1);
        SCOPED(matrix_free) Matrix values = aligned_values(orders, &used, head, alignment);
        orders->coefficients[alignment] = harmonic_fit(&fitter, &values);
    }
    notice_progress(label, ALIGNMENTS + 1, ALIGNMENTS + 1);
    orders->order = fitter.order;
    orders->regularised = fitter.regularised;
}

Orders orders_of(const HrirSet *set, const Head *head, int order)
{
    Orders orders = {0};
    for (size_t k = 0; k < ANALYSIS_FREQUENCIES && third_octaves_hz[k] < set->rate_hz / 2; k++)
        orders.frequencies_hz[orders.frequency_count++] = third_octaves_hz[k];
    SCOPED(ring_free) Ring ring = {0};
    Error no_ring;
    orders.on_ring = ring_new(set, set, &ring, &no_ring);
    if (orders.on_ring)
        fit_ring(&ring, head, &orders);
    else
        fit_sphere(set, head, order, &orders);
    return orders;
}

void orders_free(Orders *orders)
{
    for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++)
        matrix_free(&orders->coefficients[alignment]);
    *orders = (Orders){0};
}

double orders_power(const Matrix *coefficients, size_t first_row, size_t end_row, size_t frequency)
{
    double power = 0;
    for (size_t row = first_row; row < end_row; row++)
        for (size_t ear = 0; ear < EARS; ear++)
            power += complex_power(ear_spectrum(coefficients, row, ear)[frequency]);
    return power;
}

double *orders_shares(const Orders *orders, Alignment alignment, size_t frequency)
{
    const Matrix *coefficients = &orders->coefficients[alignment];
    const double total = orders_power(coefficients, 0, coefficients->rows, frequency);
    double *shares = NEW(double, (size_t)orders->order + 1);
    size_t first = 0;
    for (int n = 0; n <= orders->order; n++) {
        const size_t end = orders->on_ring ? 2 * (size_t)n + 1 : harmonic_count(n);
        shares[n] = total > 0 ? orders_power(coefficients, first, end, frequency) / total : n == 0;
        first = end;
    }
    return shares;
}

int orders_holding(const Orders *orders, Alignment alignment, size_t frequency, double share)
{
    OWNED double *shares = orders_shares(orders, alignment, frequency);
    int order = 0;
    for (double sum = shares[0]; sum < share && order < orders->order;)
        sum += shares[++order];
    return order;
}
