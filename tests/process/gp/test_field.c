#include "tests/support/unit.h"

#include "core/memory.h"
#include "core/random.h"
#include "core/sphere/grids/generator.h"
#include "process/gp/cells.h"
#include "process/gp/field.h"
#include "process/gp/stencil.h"

TEST(cells_give_the_signal_back)
{
    static const size_t sizes[][2] = {{129, 48}, {5, 8}, {1, 2}, {3, 1}};
    Random random = {1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        SCOPED(cells_free) Cells cells = cells_new(sizes[i][0], sizes[i][1]);
        OWNED Complex *values = NEW(Complex, cells.frames * cells.orders);
        double signal[129], back[129];
        for (size_t n = 0; n < cells.length; n++)
            signal[n] = random_normal(&random);
        cells_analyse(&cells, signal, values);
        cells_synthesise(&cells, values, back);
        for (size_t n = 0; n < cells.length; n++)
            assert_near(back[n], signal[n], 1e-12);
    }
}

static double smooth_function(Vector v)
{
    return sin(2 * v.x) + v.y * v.z;
}

/* The first column is exact, and the second has noise of deviation 1. */
TEST(a_field_follows_smooth_data_and_averages_noise)
{
    SCOPED(grid_free) Grid seen = grid_spiral(300);
    SCOPED(grid_free) Grid unseen = grid_spiral(77);
    SCOPED(sites_free) Sites sites = sites_new(seen.directions, seen.count);
    SCOPED(sites_free) Sites targets = sites_new(unseen.directions, unseen.count);
    SCOPED(matrix_free) Matrix values = matrix_new(sites.count, 2);
    SCOPED(matrix_free) Matrix found = matrix_new(targets.count, 2);
    Random random = {2};
    for (size_t i = 0; i < sites.count; i++) {
        matrix_row(&values, i)[0] = smooth_function(sites.vectors[i]);
        matrix_row(&values, i)[1] = smooth_function(sites.vectors[i]) + random_normal(&random);
    }
    SCOPED(field_free) Field field = field_fit(&sites, &values, kernel_for_cues(), 1, 2);
    field_predict(&field, &targets, &found, NULL);
    double error = 0, held_out = 0;
    for (size_t i = 0; i < targets.count; i++) {
        assert_near(matrix_row(&found, i)[0], smooth_function(targets.vectors[i]), 0.01);
        error +=
            pow(matrix_row(&found, i)[1] - smooth_function(targets.vectors[i]), 2) / (double)targets.count;
    }
    for (size_t i = 0; i < sites.count; i++)
        held_out +=
            pow(matrix_row(&field.held_out, i)[1] - matrix_row(&values, i)[1], 2) / (double)sites.count;
    assert_true(error < 0.25);
    assert_near(held_out, 1.15, 0.2); /* the noise cannot be predicted, unless a site sees itself */
}

TEST(a_stencil_interpolates_within_its_grid_and_not_beyond)
{
    SCOPED(grid_free) Grid grid = grid_spiral(1000);
    OWNED Vector *upper = direction_vectors(grid.directions, 500);
    const double reach = stencil_reach(upper, 500);
    const Vector inside = direction_vector((Direction){33, 41});
    const Stencil stencil = stencil_at(upper, 500, reach, inside);
    double value = 0;
    for (size_t i = 0; i < stencil.count; i++)
        value += stencil.weights[i] * smooth_function(upper[stencil.points[i]]);
    assert_near(value, smooth_function(inside), 0.02);
    assert_near(stencil.coverage, 1, 0);
    assert_near(stencil_at(upper, 500, reach, direction_vector((Direction){0, -30})).coverage, 0, 0);
    assert_int_equal(stencil_at(upper, 500, reach, upper[7]).count, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_give_the_signal_back),
        cmocka_unit_test(a_field_follows_smooth_data_and_averages_noise),
        cmocka_unit_test(a_stencil_interpolates_within_its_grid_and_not_beyond),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
