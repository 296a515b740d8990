/* How unsure the levels of an unknown head are, and how that is shared between sites: a few independent
 * components, each with a covariance like that which the method gp uses. */
#pragma once

#include "process/gp/bands.h"
#include "process/gp/kernel.h"

enum { MOST_COMPONENTS = 12 };

typedef struct {
    size_t components;
    Kernel kernel;
    Population population; /* has no samples without a prior */
    Bands bands;
    double trust; /* the share of the variance that the heads tell of, where they have data */
} Uncertainty;

typedef struct {
    Sites sites;
    KernelPoint *points;
    float *generic; /* [site]: the deviation's share that no other head tells of */
    float *noise;   /* [site][component]: the variance that is shared with no other site */
    Single *cells;  /* [component][site][sample] */
} Places;

/* `prior` may be NULL. `own_rig` says that its heads were measured as the subject will be. */
Uncertainty uncertainty_new(const Prior *prior, bool own_rig);
void uncertainty_free(Uncertainty *uncertainty);

Places places_new(const Uncertainty *uncertainty, const Direction *directions, size_t count);
void places_free(Places *places);

/* Some sites of some places. */
typedef struct {
    const Places *places;
    const size_t *sites;
    size_t count;
} Selection;

/* Fills [component][a][b], without the noise. `measured` is the number of directions in the session. */
void uncertainty_covariances(const Uncertainty *uncertainty, Selection a, Selection b, size_t measured,
                             Single *covariances);

/* The log-spectral distance to expect at the probes, on average, once these places are measured. */
double uncertainty_left_db(const Uncertainty *uncertainty, const Places *measured, const Places *probes);
