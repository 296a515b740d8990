/* How alike two sites are expected to be, before any other head is known. */
#pragma once

#include "process/gp/sites.h"

typedef struct {
    double sideways, upward;          /* how much a step counts, beside one to the front */
    double broad_length, fine_length; /* as chords of the unit sphere */
    double broad_across, fine_across; /* the correlation between the two ears */
    double lateral;                   /* the variance of a slope from ear to ear */
    double offset, offset_across;     /* the variance of a constant, and its correlation between the ears */
    double ear_stretch;               /* how much faster the side of the ear varies */
    double shadow_noise;              /* how much noisier the far side is */
} Kernel;

/* The broad part has weight 1. */
typedef struct {
    double fine, noise;
} Roughness;

typedef struct {
    Vector place; /* where distances are measured */
    double side;  /* 1 facing the ear, -1 opposite it */
    size_t ear;
} KernelPoint;

Kernel kernel_for_levels(void);
Kernel kernel_for_waveforms(void);
Kernel kernel_for_cues(void);

KernelPoint kernel_point(const Kernel *kernel, const Sites *sites, size_t site);
void kernel_parts(const Kernel *kernel, const KernelPoint *a, const KernelPoint *b, double *broad,
                  double *fine);
double kernel_noise(const Kernel *kernel, const KernelPoint *point);
