/* The measured region reaches 0.8 of the usual spacing beyond the directions, from 4 to 45 degrees.
 * Further out, each band is drawn towards a plausible level (fallback.h), and then everything is held
 * under a ceiling (ceiling.h). HRTFRIG_SEEDS=20 makes tests/process/level try more partial grids. */
#include "process/level/restrain.h"

#include "core/memory.h"
#include "core/parallel.h"
#include "process/coverage.h"
#include "process/level/ceiling.h"
#include "process/level/fallback.h"
#include "process/screen/silence.h"

#define FADE_DEG 12.0 /* over which the fall-back sets in, and other data lose their say */
/* How far a band may lie from its plausible level: at the edge of the data, and from FAR_DEG beyond it. */
#define NEAR_LEEWAY_DB 6.0
#define FAR_LEEWAY_DB 2.0
#define INFORMED_FREE_DB 20.0 /* more, where other heads were measured and know the notches */
#define FAR_DEG 40.0
#define LEAST_PULLED_HZ 800.0 /* filling a narrower notch takes a filter that outlasts the response */

typedef struct {
    Thirds thirds, wide; /* for the ceiling and for the fall-back */
    Ceiling ceiling;
    Fallback fallback; /* without sites where it is not needed */
    const Direction *origins;
    double *beyond_deg;   /* for each row, how far it lies outside the measured region */
    double *informed_deg; /* and from the other data; or NULL */
    HrirSet *fitted;
} Job;

static Pull pull_at(const Job *job, size_t row)
{
    const double beyond_deg = job->beyond_deg[row];
    const double informed = job->informed_deg ? smooth_step(2 - job->informed_deg[row] / FADE_DEG) : 0;
    return (Pull){informed * INFORMED_FREE_DB,
                  NEAR_LEEWAY_DB + (FAR_LEEWAY_DB - NEAR_LEEWAY_DB) * smooth_step(beyond_deg / FAR_DEG),
                  job->fallback.sites.count ? smooth_step(beyond_deg / FADE_DEG) : 0};
}

static void restrain_row(void *context, size_t row)
{
    const Job *job = context;
    const Pull pull = pull_at(job, row);
    const Vector vector = direction_vector(job->origins[row]);
    for (size_t ear = 0; ear < EARS; ear++) {
        double *response = hrir(job->fitted, row, ear);
        if (pull.share > 0)
            fallback_apply(&job->fallback, &job->wide, ear == EAR_LEFT ? vector : mirrored(vector), pull,
                           response);
        ceiling_apply(&job->ceiling, &job->thirds, response);
    }
}

void restrain_levels(const HrirSet *measured, const Direction *origins, const Grid *informed, HrirSet *fitted)
{
    const size_t count = fitted->count;
    OWNED double *beyond_deg = beyond_region_deg(measured, origins, count);
    OWNED double *informed_deg =
        informed ? distances_deg(informed->directions, informed->count, origins, count) : NULL;
    bool outside = false;
    for (size_t row = 0; row < count; row++)
        outside |= beyond_deg[row] > 0;
    Job job = {thirds_new(measured->taps, measured->rate_hz, 0),
               thirds_new(measured->taps, measured->rate_hz, LEAST_PULLED_HZ),
               .origins = origins,
               beyond_deg,
               informed_deg,
               fitted};
    job.ceiling = ceiling_new(&job.thirds, measured);
    if (outside && !silence_of(measured).count) /* a dead ear would drag the other down */
        job.fallback = fallback_new(&job.wide, measured);
    parallel_for(NULL, count, restrain_row, &job);
    fallback_free(&job.fallback);
    ceiling_free(&job.ceiling);
    thirds_free(&job.thirds);
    thirds_free(&job.wide);
}
