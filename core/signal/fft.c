#include "core/signal/fft.h"

#include <fftw3.h>
#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"

enum { ALIGNMENT = 64 };

enum { FORWARD, INVERSE };

/* Each thread has aligned buffers of its own, and remembers its last plans to spare the lock. */
typedef struct {
    size_t capacity;
    double *real;
    Complex *bins;
    size_t last_size[2];
    fftw_plan last_plan[2];
} Workspace;

static void workspace_free(void *workspace)
{
    g_aligned_free(((Workspace *)workspace)->real);
    free(workspace);
}

static Workspace *workspace_for(size_t size)
{
    static GPrivate of_thread = G_PRIVATE_INIT(workspace_free);
    Workspace *workspace = g_private_get(&of_thread);
    if (!workspace) {
        workspace = NEW(Workspace, 1);
        g_private_set(&of_thread, workspace);
    }
    if (size > workspace->capacity) {
        const size_t padded = (size + 2 + ALIGNMENT) / ALIGNMENT * ALIGNMENT;
        g_aligned_free(workspace->real);
        workspace->real = g_aligned_alloc(2 * padded, sizeof(double), ALIGNMENT);
        workspace->bins = (Complex *)(workspace->real + padded);
        workspace->capacity = size;
    }
    return workspace;
}

/* Plans are estimated, never timed, so that every run gives the same samples. They live as long as the
 * program. */
static fftw_plan plan_for(Workspace *workspace, size_t size, int direction)
{
    static GMutex planner;
    static GHashTable *plans[2]; /* of each direction, by size */
    if (workspace->last_size[direction] == size)
        return workspace->last_plan[direction];
    g_mutex_lock(&planner);
    if (!plans[direction])
        plans[direction] = g_hash_table_new(NULL, NULL);
    fftw_plan plan = g_hash_table_lookup(plans[direction], GSIZE_TO_POINTER(size));
    if (!plan) {
        plan = direction == FORWARD
                   ? fftw_plan_dft_r2c_1d((int)size, workspace->real, workspace->bins, FFTW_ESTIMATE)
                   : fftw_plan_dft_c2r_1d((int)size, workspace->bins, workspace->real, FFTW_ESTIMATE);
        g_hash_table_insert(plans[direction], GSIZE_TO_POINTER(size), plan);
    }
    g_mutex_unlock(&planner);
    workspace->last_size[direction] = size;
    return workspace->last_plan[direction] = plan;
}

size_t fft_size(size_t minimum)
{
    size_t size = 2;
    while (size < minimum)
        size *= 2;
    if (size >= 16 && size / 8 * 5 >= minimum)
        return size / 8 * 5;
    return size >= 16 && size / 4 * 3 >= minimum ? size / 4 * 3 : size;
}

void fft_forward(const double *signal, size_t length, size_t size, Complex *spectrum)
{
    Workspace *workspace = workspace_for(size);
    fftw_plan plan = plan_for(workspace, size, FORWARD);
    const size_t used = min_size(length, size);
    memcpy(workspace->real, signal, used * sizeof *signal);
    memset(workspace->real + used, 0, (size - used) * sizeof *signal);
    fftw_execute_dft_r2c(plan, workspace->real, workspace->bins);
    memcpy(spectrum, workspace->bins, fft_bins(size) * sizeof *spectrum);
}

void fft_inverse(const Complex *spectrum, size_t size, double *signal, size_t length)
{
    Workspace *workspace = workspace_for(size);
    fftw_plan plan = plan_for(workspace, size, INVERSE);
    memcpy(workspace->bins, spectrum, fft_bins(size) * sizeof *spectrum);
    fftw_execute_dft_c2r(plan, workspace->bins, workspace->real);
    const size_t used = min_size(length, size);
    const double scale = 1.0 / (double)size;
    for (size_t i = 0; i < used; i++)
        signal[i] = workspace->real[i] * scale;
    memset(signal + used, 0, (length - used) * sizeof *signal);
}

void fft_convolve(const double *a, size_t a_length, const double *b, size_t b_length, double *result)
{
    const size_t length = a_length + b_length - 1, size = fft_size(length), bins = fft_bins(size);
    OWNED Complex *first = NEW(Complex, bins);
    OWNED Complex *second = NEW(Complex, bins);
    fft_forward(a, a_length, size, first);
    fft_forward(b, b_length, size, second);
    for (size_t k = 0; k < bins; k++)
        first[k] *= second[k];
    fft_inverse(first, size, result, length);
}
