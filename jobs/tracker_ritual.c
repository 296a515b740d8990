#include "jobs/tracker_ritual.h"

#include "jobs/hosted_rig.h"

enum { MOST_TRIES = 3 };

#define ASSUMED                                                                                              \
    "a phone is taken to lie with its top edge forward, and another tracker with its x; state it with "      \
    "[tracker] axes"

static const struct {
    const char *request;
    Cue cue;
} steps[RITUAL_POSES] = {
    {"Have the subject face the front mark again, with a level head."},
    {"To show how the tracker sits, have the subject look down by about 30°.", {POSTURE_NODDING}},
    {"Have the subject look straight ahead, and then turn their head far to the left.", {.turn = 1}},
    {"Have the subject look down, with the head still turned.", {POSTURE_NODDING, 1}},
};

static bool read_pose(Rig *rig, size_t step, Rotation *read, Error *error)
{
    Pose pose;
    rig_stage(rig, (Scene){SCENE_CUE, .cue = steps[step].cue});
    rig->tracker->begin(rig->tracker);
    if (!rig->tracker->end(rig->tracker, &pose, error))
        return false;
    *read = pose.mean;
    return true;
}

static bool go_through(Rig *rig, MountingStatus *status, size_t *count, Error *error)
{
    Rotation poses[RITUAL_POSES];
    Tracker *tracker = rig->tracker;
    *status = MOUNTING_WANTS_POSE;
    for (*count = 0; *status == MOUNTING_WANTS_POSE;) {
        if ((*count && !host_confirm(rig, QUESTION_TRACKER, steps[*count].request, error)) ||
            !read_pose(rig, *count, &poses[*count], error))
            return false;
        *status = mounting_find(poses, ++*count, tracker->order_is_open, &tracker->mounting);
    }
    return true;
}

bool tracker_ritual(Rig *rig, const Config *config, Error *error)
{
    if (!rig->tracker || !tracker_mount_is_open(&config->tracker))
        return true;
    if (!rig->simulation && !host_current()->attended) {
        WARN("nobody is at the keyboard for the tracker's ritual, so " ASSUMED);
        return true;
    }
    for (int try = 1;; try++) {
        MountingStatus status;
        size_t count;
        if (!go_through(rig, &status, &count, error))
            return false;
        const bool is_dummy = status == MOUNTING_UNMOVED && count == RITUAL_NODDING + 1;
        const bool done = status == MOUNTING_FOUND || is_dummy;
        if (is_dummy)
            WARN("the head did not nod, so " ASSUMED);
        else if (!done && try == MOST_TRIES)
            return FAIL(error,
                        "the tracker's poses do not fit the ritual; fix it so that it cannot slip, or set "
                        "[tracker] format and axes, which a tracker needs whose z is not up");
        else if (!done)
            notice(NOTICE_INFO, "The tracker saw %s. Once more.",
                   status == MOUNTING_UNMOVED ? "too small a movement"
                                              : "another movement than was asked for");
        if (!host_confirm(rig, QUESTION_TRACKER, steps[RITUAL_FACING].request, error))
            return false;
        if (done)
            return true;
    }
}
