/* Who sits in the simulated rig: a rigid sphere, or the nearest direction of a SOFA file. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"
#include "formats/config/config.h"

typedef struct {
    size_t size; /* of the FFT */
    Head head;
    RigidSphere sphere;
    HrirSet set; /* empty for the sphere */
    Vector *vectors;
    double lead_frames; /* the file's own delay, which is taken out */
    bool smooth_delays; /* the ears' delays follow a source between the file's directions too */
} Subject;

/* An FFT size that holds one response with SUBJECT_MARGIN_S on both sides, even where no subject is loaded.
 */
#define SUBJECT_MARGIN_S 0.0025
size_t subject_brief_size(const Subject *subject, double rate_hz);

/* A `size` of 0 stands for the brief one. */
bool subject_load(const Config *config, size_t size, Subject *subject, Error *error);
void subject_spectrum(const Subject *subject, size_t ear, Direction source, Complex *spectrum);
void subject_free(Subject *subject);
