#include "core/number.h"
#include "core/random.h"
#include "core/sphere/rotation.h"
#include "rig/tracker/mounting.h"
#include "tests/support/unit.h"

typedef struct {
    Rotation north, mount;
    bool xyzw;
} Worn;

static Rotation reading(const Worn *worn, double yaw_deg, double pitch_deg, double roll_deg)
{
    const Rotation head = rotation_from_angles(yaw_deg, pitch_deg, roll_deg);
    const Rotation q = rotation_product(worn->north, rotation_product(head, worn->mount));
    return worn->xyzw ? (Rotation){q.x, q.y, q.z, q.w} : q;
}

static MountingStatus go_through(const Rotation *poses, bool order_is_open, Mounting *mounting)
{
    MountingStatus status = MOUNTING_WANTS_POSE;
    for (size_t count = 1; status == MOUNTING_WANTS_POSE; count++)
        status = mounting_find(poses, count, order_is_open, mounting);
    return status;
}

static double off_deg(Random *random)
{
    return 10 * random_uniform(random) - 5;
}

/* A quarter of the mounts have their x upright, where the orders are hardest to tell apart. */
TEST(any_mount_and_order_are_found_from_a_sloppy_ritual_and_never_wrongly)
{
    Random random = {1};
    size_t found = 0;
    for (int i = 0; i < 2000; i++) {
        const double pitch_deg = i % 4 ? 180 * random_uniform(&random) - 90 : i % 8 ? 90 : -90;
        Worn worn = {rotation_from_angles(360 * random_uniform(&random), 0, 0), .xyzw = i % 3 == 0};
        const double yaw_deg = 360 * random_uniform(&random);
        worn.mount = rotation_from_angles(yaw_deg, pitch_deg, 360 * random_uniform(&random));
        Rotation poses[RITUAL_POSES];
        for (int k = 0; k < RITUAL_POSES; k++) {
            const double turn_deg = (k < 2 ? 0 : 65) + off_deg(&random),
                         nod_deg = 30 * (k % 2) + off_deg(&random);
            poses[k] = k ? reading(&worn, turn_deg, -nod_deg, off_deg(&random)) : reading(&worn, 0, 0, 0);
        }
        Mounting mounting = {0};
        if (go_through(poses, true, &mounting) != MOUNTING_FOUND)
            continue;
        found++;
        assert_int_equal(mounting.reordered, worn.xyzw);
        const Rotation zero = mounting_apply(&mounting, poses[RITUAL_FACING]);
        const Rotation raised = mounting_apply(&mounting, reading(&worn, 0, 3, 0));
        assert_true(rotation_angle_deg(rotation_product(rotation_inverse(zero), raised),
                                       rotation_from_angles(0, 3, 0)) < 0.8);
    }
    assert_true(found > 1960);
}

TEST(other_movements_find_nothing)
{
    const Worn worn = {NO_ROTATION, NO_ROTATION};
    const Rotation facing = NO_ROTATION, down = reading(&worn, 0, -30, 0), right = reading(&worn, -60, 0, 0);
    Mounting mounting = {0};
    assert_int_equal(go_through((Rotation[]){facing, facing}, true, &mounting), MOUNTING_UNMOVED);
    assert_int_equal(go_through((Rotation[]){facing, down, down}, true, &mounting), MOUNTING_UNMOVED);
    assert_int_equal(go_through((Rotation[]){facing, right}, false, &mounting), MOUNTING_MISFIT);
    assert_int_equal(go_through((Rotation[]){facing, down, right}, true, &mounting), MOUNTING_MISFIT);
    assert_false(mounting.known);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_mount_and_order_are_found_from_a_sloppy_ritual_and_never_wrongly),
        cmocka_unit_test(other_movements_find_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
