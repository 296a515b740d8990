#include "tests/support/unit.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/random.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonic_fit.h"

static Matrix random_field(int order)
{
    Random random = {7};
    Matrix coefficients = matrix_new(harmonic_count(order), 2);
    for (size_t i = 0; i < 2 * coefficients.rows; i++)
        coefficients.values[i] = random_normal(&random);
    return coefficients;
}

static void assert_same(const Matrix *found, const Matrix *expected)
{
    assert_int_equal(found->rows, expected->rows);
    for (size_t i = 0; i < found->rows * found->columns; i++)
        assert_near(found->values[i], expected->values[i], 1e-9);
}

TEST(low_orders_match_their_closed_forms)
{
    const Direction direction = {37, -21};
    const Vector v = direction_vector(direction);
    const double expected[] = {1,
                               sqrt(3) * v.y,
                               sqrt(3) * v.z,
                               sqrt(3) * v.x,
                               sqrt(15) * v.x * v.y,
                               sqrt(15) * v.y * v.z,
                               sqrt(5) / 2 * (3 * v.z * v.z - 1),
                               sqrt(15) * v.x * v.z,
                               sqrt(15) / 2 * (v.x * v.x - v.y * v.y)};
    SCOPED(matrix_free) Matrix basis = harmonics_at(2, &direction, 1);
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_near(basis.values[i], expected[i], 1e-12);
}

TEST(the_addition_theorem_holds_up_to_order_60)
{
    const Direction pair[] = {{10, 88}, {200, -33}};
    const double cosine = vector_dot(direction_vector(pair[0]), direction_vector(pair[1]));
    SCOPED(matrix_free) Matrix basis = harmonics_at(60, pair, 2);
    double legendre = 1, previous = 0;
    for (int n = 0; n <= 60; n++) {
        double sum = 0;
        for (size_t i = harmonic_count(n - 1); i < harmonic_count(n); i++)
            sum += matrix_row(&basis, 0)[i] * matrix_row(&basis, 1)[i];
        assert_near(sum, (2 * n + 1) * legendre, 1e-9);
        const double next = ((2 * n + 1) * cosine * legendre - n * previous) / (n + 1);
        previous = legendre;
        legendre = next;
    }
}

TEST(a_field_comes_back_from_a_grid_of_its_order)
{
    const struct {
        const GridGenerator *generator;
        double value;
        int order;
    } cases[] = {{&generator_gauss, 4, 4},
                 {&generator_gauss, 12, 12},
                 {&generator_extremal, 5, 5},
                 {&generator_lebedev, 110, 8},
                 {&generator_design, 5, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Error error;
        SCOPED(grid_free) Grid grid = {0};
        assert_true(grid_generate(cases[i].generator, cases[i].value, &grid, &error));
        SCOPED(matrix_free) Matrix field = random_field(cases[i].order);
        SCOPED(matrix_free) Matrix samples = harmonics_evaluate(&field, grid.directions, grid.count);
        SCOPED(harmonic_fitter_free)
        HarmonicFitter fitter = harmonic_fitter_new(grid.directions, grid.count, -1);
        SCOPED(matrix_free) Matrix found = harmonic_fit(&fitter, &samples);
        assert_false(fitter.regularised);
        assert_same(&found, &field);
    }
}

TEST(a_rotation_equals_evaluation_at_rotated_points)
{
    const Rotation rotation = rotation_from_angles(31, -17, 64);
    SCOPED(grid_free) Grid points = grid_spiral(200);
    SCOPED(matrix_free) Matrix field = random_field(12);
    SCOPED(matrix_free) Matrix before = harmonics_evaluate(&field, points.directions, points.count);
    harmonics_rotate(&field, rotation);
    for (size_t i = 0; i < points.count; i++)
        points.directions[i] = rotation_apply(rotation, points.directions[i]);
    SCOPED(matrix_free) Matrix after = harmonics_evaluate(&field, points.directions, points.count);
    assert_same(&after, &before);
}

TEST(a_fit_stays_bounded_in_a_gap)
{
    SCOPED(grid_free) Grid grid = grid_spiral(300);
    const size_t upper = 150;
    Random random = {3};
    SCOPED(matrix_free) Matrix samples = matrix_new(upper, 1);
    for (size_t i = 0; i < upper; i++)
        samples.values[i] = 10 + random_uniform(&random);
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = harmonic_fitter_new(grid.directions, upper, 10);
    SCOPED(matrix_free) Matrix found = harmonic_interpolate(&fitter, &samples, grid.directions, grid.count);
    assert_true(fitter.regularised);
    for (size_t i = 0; i < grid.count; i++)
        assert_near(found.values[i], 10.5, 1);
}

TEST(damping_spares_an_exact_field_and_helps_a_noisy_one)
{
    SCOPED(grid_free) Grid grid = grid_gauss(8);
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = harmonic_fitter_new(grid.directions, grid.count, 8);
    SCOPED(matrix_free) Matrix field = random_field(8);
    SCOPED(matrix_free) Matrix samples = harmonics_evaluate(&field, grid.directions, grid.count);
    SCOPED(matrix_free) Matrix exact = harmonic_fit_damped(&fitter, &samples, 2);
    assert_same(&exact, &field);
    Random random = {11};
    for (size_t i = 0; i < 2 * grid.count; i++)
        samples.values[i] = random_normal(&random);
    SCOPED(matrix_free) Matrix plain = harmonic_fit(&fitter, &samples);
    SCOPED(matrix_free) Matrix damped = harmonic_fit_damped(&fitter, &samples, 2);
    assert_true(energy(damped.values, 2 * damped.rows) < 0.95 * energy(plain.values, 2 * plain.rows));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(low_orders_match_their_closed_forms),
        cmocka_unit_test(the_addition_theorem_holds_up_to_order_60),
        cmocka_unit_test(a_field_comes_back_from_a_grid_of_its_order),
        cmocka_unit_test(a_rotation_equals_evaluation_at_rotated_points),
        cmocka_unit_test(a_fit_stays_bounded_in_a_gap),
        cmocka_unit_test(damping_spares_an_exact_field_and_helps_a_noisy_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
