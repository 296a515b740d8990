/* What the phone's page posts, as JSON:
 *   {"visit": 12345, "now": 8.31, "hidden": false, "compass": false, "poses": [[8.29, alpha, beta, gamma]]}
 * Times are the phone's, in seconds. A visit lasts for as long as the page stays in view: the browser may
 * choose another zero for the yaw afterwards. */
#pragma once

#include "rig/tracker/sensor.h"

/* Start from zero. */
typedef struct {
    long long visit;
    double offset_s, heard_s; /* from the phone's clock to ours, and when that was last updated */
    bool uses_compass;
    bool lost; /* hidden while it was in use */
} PhonePage;

/* Delivers the poses, and returns the status for HTTP. */
unsigned phone_take_post(Sensor *sensor, PhonePage *page, const char *body, size_t size, double now_s);
