#include "core/sphere/harmonics.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"

enum { BLOCK_ROWS = 512 }; /* so that no grid needs all its harmonics in memory at once */

int harmonic_order(size_t count)
{
    return (int)floor(sqrt((double)count)) - 1;
}

/* The normalised Legendre functions follow from the two orders below them (Holmes and Featherstone 2002). */
typedef struct {
    double last, before_last;
} Recurrence;

static void fill_row(int order, const Recurrence *factors, Direction direction, double *row)
{
    const Vector v = direction_vector(direction);
    double cosine = 1, sine = 0, diagonal = 1; /* cosine + i sine = (x + i y)^m */
    for (int m = 0; m <= order; m++) {
        double value = diagonal, previous = 0;
        for (int n = m; n <= order; n++) {
            const int centre = n * n + n;
            if (n > m) {
                const double next =
                    factors[centre + m].last * v.z * value - factors[centre + m].before_last * previous;
                previous = value;
                value = next;
            }
            row[centre - m] = value * sine;
            row[centre + m] = value * cosine;
        }
        const double turned = cosine * v.x - sine * v.y;
        sine = sine * v.x + cosine * v.y;
        cosine = turned;
        diagonal *= m ? sqrt((2.0 * m + 3) / (2.0 * m + 2)) : sqrt(3);
    }
}

Matrix harmonics_at(int order, const Direction *directions, size_t count)
{
    OWNED Recurrence *factors = NEW(Recurrence, harmonic_count(order));
    for (int n = 1; n <= order; n++)
        for (int m = 0; m < n; m++) {
            const double last = sqrt((4.0 * n * n - 1) / (n * n - m * m));
            const double below = ((n - 1) * (n - 1) - m * m) / (4.0 * (n - 1) * (n - 1) - 1);
            factors[n * n + n + m] = (Recurrence){last, last * sqrt(fabs(below))};
        }
    Matrix basis = matrix_new(count, harmonic_count(order));
    for (size_t i = 0; i < count; i++)
        fill_row(order, factors, directions[i], matrix_row(&basis, i));
    return basis;
}

Matrix harmonics_evaluate(const Matrix *coefficients, const Direction *directions, size_t count)
{
    Matrix values = matrix_new(count, coefficients->columns);
    for (size_t first = 0; first < count; first += BLOCK_ROWS) {
        Matrix block = matrix_rows(&values, first, min_size(BLOCK_ROWS, count - first));
        SCOPED(matrix_free)
        Matrix basis = harmonics_at(harmonic_order(coefficients->rows), directions + first, block.rows);
        matrix_multiply(&basis, AS_IS, coefficients, AS_IS, &block);
    }
    return values;
}

static Matrix scaled_block(int order, const Direction *directions, const double *scales, size_t first,
                           size_t count)
{
    Matrix basis = harmonics_at(order, directions + first, min_size(BLOCK_ROWS, count - first));
    for (size_t i = 0; scales && i < basis.rows; i++)
        for (size_t j = 0; j < basis.columns; j++)
            matrix_row(&basis, i)[j] *= scales[first + i];
    return basis;
}

Matrix harmonics_project(int order, const Direction *directions, const double *weights, const Matrix *values)
{
    Matrix sum = matrix_new(harmonic_count(order), values->columns);
    for (size_t first = 0; first < values->rows; first += BLOCK_ROWS) {
        SCOPED(matrix_free) Matrix basis = scaled_block(order, directions, weights, first, values->rows);
        const Matrix block = matrix_rows(values, first, basis.rows);
        matrix_add_inner_product(&basis, &block, &sum);
    }
    return sum;
}

Matrix harmonics_gram(int order, const Direction *directions, const double *weights, size_t count)
{
    OWNED double *roots = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        roots[i] = weights ? sqrt(weights[i]) : 1;
    Matrix gram = matrix_new(harmonic_count(order), harmonic_count(order));
    for (size_t first = 0; first < count; first += BLOCK_ROWS) {
        SCOPED(matrix_free) Matrix basis = scaled_block(order, directions, roots, first, count);
        matrix_add_gram(&basis, &gram);
    }
    matrix_mirror_upper(&gram);
    return gram;
}

/* A rotation mixes only the harmonics of one order. Its matrix for each order (Wigner's D, in real form) is
 * the integral of the turned harmonics times the unturned, which a Gaussian grid gives exactly. */
void harmonics_rotate(Matrix *coefficients, Rotation rotation)
{
    const int order = harmonic_order(coefficients->rows);
    SCOPED(grid_free) Grid grid = grid_gauss(order);
    SCOPED(matrix_free) Matrix before = harmonics_at(order, grid.directions, grid.count);
    for (size_t i = 0; i < grid.count; i++)
        grid.directions[i] = rotation_apply(rotation, grid.directions[i]);
    SCOPED(matrix_free) Matrix after = harmonics_at(order, grid.directions, grid.count);
    for (int n = 1; n <= order; n++) {
        const size_t first = harmonic_count(n - 1), size = 2 * (size_t)n + 1;
        SCOPED(matrix_free) Matrix wigner = matrix_new(size, size);
        for (size_t i = 0; i < grid.count; i++)
            for (size_t to = 0; to < size; to++) {
                const double weight = grid.weights[i] * matrix_row(&after, i)[first + to];
                for (size_t from = 0; from < size; from++)
                    matrix_row(&wigner, to)[from] += weight * matrix_row(&before, i)[first + from];
            }
        Matrix rows = matrix_rows(coefficients, first, size);
        SCOPED(matrix_free) Matrix unturned = matrix_copy(&rows);
        matrix_multiply(&wigner, AS_IS, &unturned, AS_IS, &rows);
    }
}
