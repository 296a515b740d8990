#include "tests/support/unit.h"

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/random.h"
#include "core/sphere/area.h"
#include "core/sphere/circle.h"
#include "core/sphere/finder.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/rigid_sphere.h"

TEST(the_finder_agrees_with_a_full_search)
{
    SCOPED(grid_free) Grid grid = grid_gauss(15);
    SCOPED(finder_free) Finder finder = finder_new(grid.directions, grid.count);
    Random random = {5};
    for (int i = 0; i < 2000; i++) {
        const Vector wanted =
            direction_vector((Direction){360 * random_uniform(&random), 180 * random_uniform(&random) - 90});
        assert_int_equal(finder_nearest(&finder, wanted), vector_nearest(finder.vectors, grid.count, wanted));
    }
}

TEST(repeats_share_their_area)
{
    const Direction octahedron[] = {{0, 0},   {90, 0}, {180, 0},  {270, 0},
                                    {0, -90}, {0, 90}, {123, 90}, {360, 0}};
    const double shares[] = {0.5, 1, 1, 1, 1, 0.5, 0.5, 0.5};
    OWNED double *weights = area_weights(octahedron, COUNT_OF(octahedron));
    for (size_t i = 0; i < COUNT_OF(octahedron); i++)
        assert_near(weights[i], shares[i] / 6, 1e-9);
}

TEST(areas_are_close_to_the_gaussian_weights)
{
    SCOPED(grid_free) Grid grid = grid_gauss(20);
    OWNED double *weights = area_weights(grid.directions, grid.count);
    for (size_t i = 0; i < grid.count; i++)
        assert_near(weights[i] / grid.weights[i], 1, 0.08);
}

TEST(an_unmeasured_cap_does_not_inflate_its_edge)
{
    SCOPED(grid_free) Grid grid = grid_spiral(2000);
    const size_t kept = 1500; /* down to -30 degrees */
    OWNED double *weights = area_weights(grid.directions, kept);
    for (size_t i = 0; i < kept; i++)
        assert_near(weights[i] * (double)kept, 1, 0.35);
}

TEST(one_direction_and_a_ring_have_even_weights)
{
    for (size_t count = 1; count <= 729; count *= 3) {
        SCOPED(grid_free) Grid ring = grid_ring(count);
        OWNED double *weights = area_weights(ring.directions, count);
        for (size_t i = 0; i < count; i++)
            assert_near(weights[i] * (double)count, 1, 1e-6);
    }
}

TEST(a_tilted_ring_is_a_circle_and_a_sphere_is_none)
{
    SCOPED(grid_free) Grid ring = grid_ring(36);
    SCOPED(grid_free) Grid sphere = grid_spiral(36);
    Circle circle;
    assert_false(circle_through(sphere.directions, sphere.count, &circle));
    for (size_t i = 0; i < ring.count; i++)
        ring.directions[i] =
            rotation_apply(rotation_from_angles(20, 50, 10), (Direction){10 * (double)i, 30});
    assert_true(circle_through(ring.directions, ring.count, &circle));
    assert_near(circle.latitude_deg, 30, 1e-6);
    assert_near(circle_widest_gap_deg(&circle, ring.directions, ring.count), 10, 1e-6);
}

/* The limits of Rayleigh's solution: a delay of 1.5 a / c at low frequencies, and a doubled pressure at high.
 */
TEST(the_facing_ear_of_a_sphere_leads_and_gains_6_db)
{
    const Head head = NOMINAL_HEAD;
    SCOPED(rigid_sphere_free) RigidSphere sphere = rigid_sphere_new(head.radius_m, 48000, 4800);
    OWNED Complex *spectrum = NEW(Complex, sphere.bins);
    rigid_sphere_spectrum(&sphere, head.ears[0], head.ears[0], spectrum);
    assert_near(cabs(spectrum[0]), 1, 1e-12);
    assert_near(carg(spectrum[2]) / (2 * M_PI * 20), 1.5 * head.radius_m / SPEED_OF_SOUND_M_S, 1e-6);
    assert_near(gain_to_db(cabs(spectrum[1000])), 6, 0.2);
    assert_near(head_arrival_s(&head, 1, head.ears[0]) - head_arrival_s(&head, 0, head.ears[0]), 656e-6,
                1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_finder_agrees_with_a_full_search),
        cmocka_unit_test(repeats_share_their_area),
        cmocka_unit_test(areas_are_close_to_the_gaussian_weights),
        cmocka_unit_test(an_unmeasured_cap_does_not_inflate_its_edge),
        cmocka_unit_test(one_direction_and_a_ring_have_even_weights),
        cmocka_unit_test(a_tilted_ring_is_a_circle_and_a_sphere_is_none),
        cmocka_unit_test(the_facing_ear_of_a_sphere_leads_and_gains_6_db),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
