#include "calibration/apply/low_extension.h"

#include "core/head/delays.h"
#include "core/memory.h"
#include "core/number.h"

#define SPHERE_TOP_HZ 2500.0     /* over an octave above the highest low_frequency */
#define HARMLESS_LEAD_S 0.0002   /* the arrival is not known better */
#define HEADS_DEPART_S 0.00015   /* from the interaural delay of their sphere, with room for a torso */
#define HEADS_DEPART_DB_HZ 0.007 /* likewise from its level difference: 2 dB at 300 Hz */
#define DOUBTFUL_LEAD_RAD 0.8
enum { MOST_FITTED = 200 };

SubjectSphere subject_sphere_fit(const Measurements *measurements, size_t size, double rate_hz)
{
    const size_t count = min_size(measurements->count, MOST_FITTED);
    Direction directions[MOST_FITTED];
    double itds_s[MOST_FITTED];
    for (size_t i = 0; i < count; i++) {
        const Measurement *measurement = &measurements->items[i * measurements->count / count];
        directions[i] = measurement->direction;
        itds_s[i] = measurement_itd_s(measurement);
    }
    const Head head = head_fit_delays(directions, itds_s, count);
    /* A smaller FFT at a rate as much lower has the same bins. */
    const double step_hz = rate_hz / (double)size;
    const size_t low_size = min_size(2 * (size_t)(SPHERE_TOP_HZ / step_hz), size);
    return (SubjectSphere){head, rigid_sphere_new(head.radius_m, step_hz * (double)low_size, low_size), size,
                           rate_hz};
}

void subject_sphere_free(SubjectSphere *sphere)
{
    rigid_sphere_free(&sphere->modes);
}

/* The sum of (2n + 1) / (n + 1) * ratio^n * P_n(cosine), which is Duda and Martens 1998, eq. 7, at 0 Hz. */
static double static_gain(double ratio, double cosine)
{
    const double way = sqrt(1 - 2 * ratio * cosine + ratio * ratio);
    return 2 / way - log((way + 1 + ratio) / (way + 1 - ratio)) / ratio;
}

double subject_sphere_nearness_db(const SubjectSphere *sphere, Direction direction, double distance_m)
{
    const double ratio = fmin(sphere->head.radius_m / distance_m, 0.9); /* outside the head */
    double gains[EARS];
    for (size_t ear = 0; ear < EARS; ear++)
        gains[ear] = static_gain(
            ratio, vector_dot(direction_vector(sphere->head.ears[ear]), direction_vector(direction)));
    return gain_to_db(gains[EAR_LEFT] / gains[EAR_RIGHT]);
}

static double bin_of(const SubjectSphere *sphere, double hz)
{
    return hz / sphere->rate_hz * (double)sphere->size;
}

Complex *subject_sphere_spectra(const SubjectSphere *sphere, Direction direction, double arrival_frame)
{
    const size_t bins = sphere->modes.bins;
    Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t ear = 0; ear < EARS; ear++) {
        rigid_sphere_spectrum(&sphere->modes, sphere->head.ears[ear], direction, spectra + ear * bins);
        for (size_t k = 0; k < bins; k++)
            spectra[ear * bins + k] *= cexp(-2 * M_PI * I * arrival_frame * (double)k / (double)sphere->size);
    }
    return spectra;
}

/* By how much an ear differs from the sphere. */
typedef struct {
    double level_db, phase_per_bin;
} Departure;

/* Both ears follow one unwrapped phase, so that no turn of it can come between them. */
static void find_departures(const LowExtension *extension, const Complex *known, Departure departures[EARS])
{
    const size_t bins = fft_bins(extension->sphere->size), model_bins = extension->sphere->modes.bins;
    const double match_bin = bin_of(extension->sphere, extension->match_hz);
    const size_t first = (size_t)clamp(ceil(match_bin), 1, (double)model_bins - 2);
    const size_t end = (size_t)clamp(2 * match_bin + 1, (double)first + 2, (double)model_bins);
    const Complex *model = extension->model;
    double common = 0;
    for (size_t k = first; k < end; k++) {
        const Complex ratios[EARS] = {known[k] / model[k], known[bins + k] / model[model_bins + k]};
        common += carg((ratios[EAR_LEFT] + ratios[EAR_RIGHT]) * cexp(-I * common));
        for (size_t ear = 0; ear < EARS; ear++) {
            const double phase = common + carg(ratios[ear] * cexp(-I * common));
            departures[ear].level_db += power_to_db(complex_power(ratios[ear])) / (double)(end - first);
            departures[ear].phase_per_bin += phase / (double)(k * (end - first));
        }
    }
}

/* Where the wave is far longer than the head, the ears differ as on a sphere: for a distant source, or for
 * one as near as is stated. A greater difference is the room's. This fades out over the octave from
 * `fade_bin`. */
static void limit_difference(const LowExtension *extension, double fade_bin, Complex *spectra)
{
    const SubjectSphere *sphere = extension->sphere;
    const size_t bins = fft_bins(sphere->size), model_bins = sphere->modes.bins;
    for (size_t k = 0; k < model_bins && (double)k < 2 * fade_bin; k++) {
        const double hz = (double)k / bin_of(sphere, 1);
        const double least_db = fmin(extension->nearness_db, 0) - HEADS_DEPART_DB_HZ * hz;
        const double most_db = fmax(extension->nearness_db, 0) + HEADS_DEPART_DB_HZ * hz;
        const Complex left = spectra[k] / extension->model[k],
                      right = spectra[bins + k] / extension->model[model_bins + k];
        const double level_db = power_to_db(complex_power(left)) - power_to_db(complex_power(right));
        const double phase = carg(left * conj(right));
        const double most_phase = 2 * M_PI * (HEADS_DEPART_S + extension->misfit_s) * hz;
        const double share = smooth_step(2 - (double)k / fade_bin) / 2; /* for each ear */
        const Complex excess = db_to_gain(share * (level_db - clamp(level_db, least_db, most_db))) *
                               cexp(I * share * (phase - clamp(phase, -most_phase, most_phase)));
        spectra[k] /= excess;
        spectra[bins + k] *= excess;
    }
}

/* By how much the lows would come before the sound, as a phase for each bin. */
static double lead_per_bin(const SubjectSphere *sphere, const Departure departures[EARS])
{
    const double common = (departures[EAR_LEFT].phase_per_bin + departures[EAR_RIGHT].phase_per_bin) / 2;
    return fmax(common - 2 * M_PI * HARMLESS_LEAD_S * sphere->rate_hz / (double)sphere->size, 0);
}

void extend_lows(const LowExtension *extension, const Complex *known, Complex *spectra)
{
    const size_t bins = fft_bins(extension->sphere->size), model_bins = extension->sphere->modes.bins;
    Departure departures[EARS] = {0};
    find_departures(extension, known, departures);
    /* A phase that leads this much shows a roll-off, so that the octave below is not to be trusted after all.
     */
    const double match_bin = bin_of(extension->sphere, extension->match_hz);
    const double doubt =
        smooth_step(lead_per_bin(extension->sphere, departures) * match_bin / DOUBTFUL_LEAD_RAD);
    const double fade_bin = doubt * match_bin + (1 - doubt) * bin_of(extension->sphere, extension->fade_hz);
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t k = 0; k < model_bins && (double)k < 2 * fade_bin; k++) {
            const Complex continued = extension->model[ear * model_bins + k] *
                                      db_to_gain(departures[ear].level_db) *
                                      cexp(I * (departures[ear].phase_per_bin * (double)k));
            Complex *bin = &spectra[ear * bins + k];
            *bin = continued + smooth_step((double)k / fade_bin - 1) * (*bin - continued);
        }
    limit_difference(extension, fmax(fade_bin, bin_of(extension->sphere, extension->apart_hz)), spectra);
}

void take_back_lead(const LowExtension *extension, Complex *spectra)
{
    const SubjectSphere *sphere = extension->sphere;
    const size_t bins = fft_bins(sphere->size);
    Departure departures[EARS] = {0};
    find_departures(extension, spectra, departures);
    /* Such a phase is c / k, and over the octave from bin m the mean of c / k^2 is c / (2 m^2). */
    const double c = 2 * pow(bin_of(sphere, extension->match_hz), 2) * lead_per_bin(sphere, departures);
    for (size_t ear = 0; ear < EARS; ear++)
        for (size_t k = 1; k < bins; k++)
            spectra[ear * bins + k] *= cexp(-I * (c / (double)k));
}
