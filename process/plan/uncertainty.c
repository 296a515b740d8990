#include "process/plan/uncertainty.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/parallel.h"

enum { KINDS = 3, FRAMES = MOST_COMPONENTS / 2, NEIGHBOURS = 20 };

#define HALF_TRUSTED_SAMPLES 6.0 /* with so few, the prior tells of half the variance */
#define OTHER_LAB_TRUST 0.3 /* fitted to the errors on SONICOM with a prior from HUTUBS, and the reverse */
#define UNFORESEEN_DB 1.25  /* of a new head, which no number of directions lets other heads tell */
#define UNSHARED 0.01       /* of a cell's variance */
#define CELL_SCALE                                                                                           \
    1.12 /* for the finest ripple, and since a new head fits less well than those of the prior */

/* Fitted to the errors of the method gp on measured heads, without a prior. */
static const struct {
    double variance_db2;
    Roughness roughness;
} kinds[KINDS] = {{18, {0.05, 0.002}}, {11, {0.6, 0.1}}, {3, {2, 0.7}}};

Uncertainty uncertainty_new(const Prior *prior, bool own_rig)
{
    Uncertainty uncertainty = {prior ? MOST_COMPONENTS : KINDS, kernel_for_levels()};
    uncertainty.kernel.offset = 3; /* more would cost single precision its digits */
    uncertainty.kernel.offset_across = 0.99;
    if (prior) {
        uncertainty.population = population_new(prior, AUDIBLE_HZ, WITHOUT_COPIES);
        uncertainty.bands = bands_new(&uncertainty.population);
        const double samples = (double)uncertainty.population.samples;
        uncertainty.trust = (own_rig ? 1 : OTHER_LAB_TRUST) * samples / (samples + HALF_TRUSTED_SAMPLES);
    }
    return uncertainty;
}

void uncertainty_free(Uncertainty *uncertainty)
{
    population_free(&uncertainty->population);
    bands_free(&uncertainty->bands);
}

typedef struct {
    const Uncertainty *uncertainty;
    Places *places;
} PlaceJob;

/* Two cells of one frame stand for its broad and its fine ripple, and take on the variance of all of it. */
static void take_frame(const Uncertainty *uncertainty, const float *deviations, size_t site, size_t index,
                       double share, Places *places)
{
    static const size_t first_orders[] = {0, 3, BAND_MOST_ORDERS}, typical_orders[] = {1, 4};
    const size_t samples = uncertainty->population.samples, frames = uncertainty->bands.cells.frames;
    const Band *band = &uncertainty->bands.bands[1 + (2 * index + 1) * (frames - 2) / (2 * FRAMES)];
    OWNED float *columns = NEW(float, samples * band->count);
    OWNED Single *all = NEW(Single, BAND_MOST_ORDERS * samples);
    for (size_t p = 0; p < samples; p++)
        memcpy(columns + p * band->count, deviations + p * uncertainty->population.bins + band->first,
               band->count * sizeof *columns);
    band_analyse(band, columns, samples, all, samples);
    float *noise = places->noise + site * uncertainty->components + 2 * index;
    const double window = (double)uncertainty->bands.cells.window; /* Parseval's theorem for a sine window */
    const double to_db2 = CELL_SCALE * share * 4 / (window * window * FRAMES * (double)samples);
    for (size_t part = 0; part < 2; part++) {
        const Single *typical = all + typical_orders[part] * samples;
        Single *cells = places->cells + ((2 * index + part) * places->sites.count + site) * samples;
        double total = 0, own = 1e-20;
        for (size_t i = first_orders[part] * samples; i < first_orders[part + 1] * samples; i++)
            total += single_power(all[i]) * (i < samples ? 0.5 : 1);
        for (size_t p = 0; p < samples; p++)
            own += single_power(typical[p]);
        for (size_t p = 0; p < samples; p++)
            cells[p] = typical[p ^ site_ear(site)] * (float)sqrt(to_db2 * total / own);
        noise[part] += (float)(UNSHARED * to_db2 * total);
    }
}

static double generic_variance(const Uncertainty *uncertainty, size_t component)
{
    return kinds[component % KINDS].variance_db2 * KINDS / (double)uncertainty->components;
}

static void describe_site(void *context, size_t site)
{
    const PlaceJob *job = context;
    const Uncertainty *uncertainty = job->uncertainty;
    const Places *places = job->places;
    const size_t samples = uncertainty->population.samples;
    float *noise = places->noise + site * uncertainty->components;
    double share = 0;
    if (samples) {
        const Stencil stencil = population_stencil(&uncertainty->population, places->sites.vectors[site]);
        OWNED float *deviations = NEW(float, samples * uncertainty->population.bins);
        population_deviations_at(&uncertainty->population, &stencil, 0, uncertainty->population.bins,
                                 deviations);
        share = stencil.coverage * uncertainty->trust;
        for (size_t i = 0; i < FRAMES; i++)
            take_frame(uncertainty, deviations, site, i, share, job->places);
    }
    places->points[site] = kernel_point(&uncertainty->kernel, &places->sites, site);
    places->generic[site] = (float)sqrt(1 - share);
    for (size_t c = 0; c < uncertainty->components; c++)
        noise[c] +=
            (float)((1 - share) * generic_variance(uncertainty, c) * kinds[c % KINDS].roughness.noise *
                    kernel_noise(&uncertainty->kernel, &places->points[site]));
}

Places places_new(const Uncertainty *uncertainty, const Direction *directions, size_t count)
{
    const size_t sites = EARS * count, components = uncertainty->components;
    Places places = {sites_new(directions, count),
                     NEW(KernelPoint, sites),
                         NEW(float, sites),
                             NEW(float, sites * components),
                                 NEW(Single, sites * components * uncertainty->population.samples)};
    parallel_for("Reading the prior", sites, describe_site, &(PlaceJob){uncertainty, &places});
    return places;
}

void places_free(Places *places)
{
    sites_free(&places->sites);
    free(places->points);
    free(places->generic);
    free(places->noise);
    free(places->cells);
    *places = (Places){0};
}

/* Sites that follow one another are used where they lie. Others are gathered in `*copy`, for the caller to
 * free. */
static const Single *cells_of(Selection selection, size_t component, size_t samples, Single **copy)
{
    const Single *all = selection.places->cells + component * selection.places->sites.count * samples;
    size_t following = 0;
    while (following < selection.count && selection.sites[following] == selection.sites[0] + following)
        following++;
    if (following && following == selection.count)
        return all + selection.sites[0] * samples;
    *copy = memory_resize(NULL, selection.count * samples, sizeof(Single));
    for (size_t i = 0; i < selection.count; i++)
        memcpy(*copy + i * samples, all + selection.sites[i] * samples, samples * sizeof(Single));
    return *copy;
}

void uncertainty_covariances(const Uncertainty *uncertainty, Selection a, Selection b, size_t measured,
                             Single *covariances)
{
    const size_t samples = uncertainty->population.samples, size = a.count * b.count;
    for (size_t c = 0; c < uncertainty->components && samples; c++) {
        OWNED Single *first = NULL;
        OWNED Single *second = NULL;
        single_correlate(cells_of(a, c, samples, &first), a.count, cells_of(b, c, samples, &second), b.count,
                         samples, covariances + c * size);
    }
    for (size_t at = 0; at < size; at++) {
        const size_t i = a.sites[at / b.count], j = b.sites[at % b.count];
        const double distance = chord(a.places->sites.vectors[i], b.places->sites.vectors[j]);
        const float local = samples ? (float)localisation(distance, site_ear(i) == site_ear(j), measured) : 0;
        const double generic = a.places->generic[i] * b.places->generic[j];
        double broad, fine;
        kernel_parts(&uncertainty->kernel, &a.places->points[i], &b.places->points[j], &broad, &fine);
        for (size_t c = 0; c < uncertainty->components; c++)
            covariances[c * size + at] = (samples ? local * covariances[c * size + at] : 0) +
                                         (float)(generic * generic_variance(uncertainty, c) *
                                                 (broad + kinds[c % KINDS].roughness.fine * fine));
    }
}

typedef struct {
    const Uncertainty *uncertainty;
    const Places *measured, *probes;
    const Single *among; /* the covariances of all measured sites, or NULL */
    double *errors_db;
} ProbeJob;

static void covariances_among(const ProbeJob *job, Selection inputs, Single *among)
{
    const size_t sites = job->measured->sites.count;
    if (!job->among) {
        uncertainty_covariances(job->uncertainty, inputs, inputs, sites / EARS, among);
        return;
    }
    for (size_t c = 0; c < job->uncertainty->components; c++)
        for (size_t i = 0; i < inputs.count; i++)
            for (size_t j = 0; j < inputs.count; j++)
                *among++ = job->among[(c * sites + inputs.sites[i]) * sites + inputs.sites[j]];
}

/* NULL where the probes' neighbourhoods overlap too little for that to pay. */
static Single *all_covariances(const Uncertainty *uncertainty, const Places *measured, size_t probes)
{
    const size_t sites = measured->sites.count;
    if (sites * sites > probes * NEIGHBOURS * NEIGHBOURS)
        return NULL;
    OWNED size_t *counting = NEW(size_t, sites);
    for (size_t i = 0; i < sites; i++)
        counting[i] = i;
    const Selection all = {measured, counting, sites};
    Single *among = NEW(Single, uncertainty->components * sites * sites);
    uncertainty_covariances(uncertainty, all, all, sites / EARS, among);
    return among;
}

/* The posterior deviation, given the nearest measured sites (Rasmussen and Williams 2006, eq. 2.26). */
static void probe_site(void *context, size_t site)
{
    const ProbeJob *job = context;
    const size_t sites = job->measured->sites.count, count = min_size(sites, NEIGHBOURS);
    const size_t components = job->uncertainty->components;
    OWNED double *distances = NEW(double, sites);
    for (size_t i = 0; i < sites; i++)
        distances[i] = chord(job->measured->sites.vectors[i], job->probes->sites.vectors[site]) *
                       (site_ear(i) == site_ear(site) ? 1 : 1.3);
    size_t nearest[NEIGHBOURS];
    smallest(distances, sites, count, nearest);
    const Selection inputs = {job->measured, nearest, count}, probe = {job->probes, &site, 1};
    OWNED Single *among = NEW(Single, components * count * count);
    Single between[MOST_COMPONENTS * NEIGHBOURS], own[MOST_COMPONENTS];
    covariances_among(job, inputs, among);
    uncertainty_covariances(job->uncertainty, probe, inputs, sites / EARS, between);
    uncertainty_covariances(job->uncertainty, probe, probe, sites / EARS, own);
    double variance = 0;
    for (size_t c = 0; c < components; c++) {
        Single *covariance = among + c * count * count;
        for (size_t i = 0; i < count; i++)
            covariance[i * count + i] += job->measured->noise[nearest[i] * components + c];
        variance += crealf(own[c]) + job->probes->noise[site * components + c];
        variance -= single_inverse_form(covariance, count, between + c * count);
    }
    job->errors_db[site] = sqrt(fmax(variance, 0));
}

double uncertainty_left_db(const Uncertainty *uncertainty, const Places *measured, const Places *probes)
{
    OWNED double *errors_db = NEW(double, probes->sites.count);
    OWNED Single *among = all_covariances(uncertainty, measured, probes->sites.count);
    parallel_for(NULL, probes->sites.count, probe_site,
                 &(ProbeJob){uncertainty, measured, probes, among, errors_db});
    double sum_db = 0;
    for (size_t i = 0; i < probes->sites.count; i++)
        sum_db += errors_db[i];
    return hypot(sum_db / (double)probes->sites.count, UNFORESEEN_DB * uncertainty->trust);
}
