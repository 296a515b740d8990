/* Small loudspeakers and short windows say nothing about the lows, where a head acts as a rigid sphere. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"
#include "impulse/measurement.h"

/* The sphere that has the subject's interaural delays, at the lowest bins of one FFT size. */
typedef struct {
    Head head;
    RigidSphere modes;
    size_t size;
    double rate_hz;
} SubjectSphere;

SubjectSphere subject_sphere_fit(const Measurements *measurements, size_t size, double rate_hz);
void subject_sphere_free(SubjectSphere *sphere);

/* [ear][bin], with the few bins of `modes`. The sound reaches the centre at `arrival_frame`. The caller frees
 * them. */
Complex *subject_sphere_spectra(const SubjectSphere *sphere, Direction direction, double arrival_frame);

/* How much louder the left ear hears the lowest tones of a point source. */
double subject_sphere_nearness_db(const SubjectSphere *sphere, Direction direction, double distance_m);

/* Each frequency is the lower end of an octave. */
typedef struct {
    const SubjectSphere *sphere;
    const Complex *model; /* its spectra for this direction and arrival */
    double nearness_db;   /* for this direction and distance */
    double
        misfit_s; /* between its interaural delay and that of the onsets, as where the direction is wrong */
    double arrival_frame;
    double match_hz; /* here the sphere is given each ear's level and delay */
    double fade_hz;  /* here it gives way to the measurement; no higher than `match_hz` */
    double apart_hz; /* the same for the difference between the ears, whose window may be shorter */
} LowExtension;

/* Replaces the lows of `spectra` by the sphere that matches `known`, which may be the same. Both are
 * [ear][bin]. */
void extend_lows(const LowExtension *extension, const Complex *known, Complex *spectra);

/* A loudspeaker's roll-off makes the phase above it lead, and lows that continue that phase would begin long
 * before the sound. This turns it back, alike in both ears: right where the loudspeaker is still in the
 * responses, and wrong for a finished HRTF. */
void take_back_lead(const LowExtension *extension, Complex *spectra);
