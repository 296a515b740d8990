#include "rig/tracker/phone_poses.h"

#include <math.h>

#include "core/memory.h"
#include "formats/json.h"

enum { TAKEN = 204, UNREADABLE = 400, OTHER_VISIT = 409 };

#define MOST_DRIFT 1e-3 /* between the two clocks */

/* The post that was quickest tells best how the clocks stand. */
static void follow_clock(PhonePage *page, long long visit, double phone_s, double now_s)
{
    const double before_s =
        visit == page->visit ? page->offset_s + MOST_DRIFT * (now_s - page->heard_s) : INFINITY;
    page->offset_s = fmin(before_s, now_s - phone_s);
    page->heard_s = now_s;
    page->visit = visit;
}

/* The angles turn about z, the new x and the new y (W3C, Device Orientation and Motion). */
static bool deliver_pose(Sensor *sensor, const PhonePage *page, json_t *pose)
{
    double time_s, alpha, beta, gamma;
    if (json_unpack(pose, "[FFFF!]", &time_s, &alpha, &beta, &gamma))
        return false;
    const Rotation q =
        rotation_product(rotation_from_angles(alpha, 0, beta), rotation_from_angles(0, -gamma, 0));
    sensor->read_s = fmin(time_s + page->offset_s, page->heard_s);
    return sensor->deliver(sensor, (const double[]){q.x, q.y, q.z, q.w}, 4);
}

unsigned phone_take_post(Sensor *sensor, PhonePage *page, const char *body, size_t size, double now_s)
{
    SCOPED(json_release) json_t *post = json_loadb(body, size, 0, NULL);
    json_t *poses;
    json_int_t visit;
    double phone_s;
    int hidden, compass;
    if (json_unpack(post, "{s:I, s:F, s:b, s:b, s:o}", "visit", &visit, "now", &phone_s, "hidden", &hidden,
                    "compass", &compass, "poses", &poses) ||
        visit <= 0 || !json_is_array(poses))
        return UNREADABLE;
    if (page->lost || (sensor->in_use && visit != page->visit))
        return OTHER_VISIT;
    if (hidden) {
        page->lost = sensor->in_use;
        return TAKEN;
    }
    follow_clock(page, visit, phone_s, now_s);
    page->uses_compass = compass;
    for (size_t i = 0; i < json_array_size(poses); i++)
        if (!deliver_pose(sensor, page, json_array_get(poses, i)))
            return UNREADABLE;
    return TAKEN;
}
