/* The linear paths of the simulated rig: loudspeakers, air, room, head and microphones. */
#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "rig/simulation/simulation.h"
#include "rig/simulation/two_way.h"

typedef struct {
    double hz, gain_db, quality;
} Resonance;

typedef struct {
    double gain, delay_s, low_cut_hz;
    double port_hz;          /* of a vented box, which falls twice as steeply and rings; 0 for a closed one */
    Resonance resonances[4]; /* those of 0 Hz are left out */
} Transducer;

static Complex transducer_at(const Transducer *transducer, double hz)
{
    const Complex low = I * (hz / transducer->low_cut_hz);
    Complex above = transducer->gain * low * low, below = low * low + M_SQRT2 * low + 1;
    if (transducer->port_hz > 0) {
        const double x = hz / transducer->port_hz;
        above *= -x * x;
        below *= 1 - x * x + I * (x / 1.3);
    }
    for (const Resonance *r = transducer->resonances; r < transducer->resonances + 4 && r->hz > 0; r++) {
        const double x = hz / r->hz, half_gain = db_to_gain(r->gain_db / 2);
        above *= 1 - x * x + I * (x * half_gain / r->quality);
        below *= 1 - x * x + I * (x / (half_gain * r->quality));
    }
    return above * conj(below) / complex_power(below);
}

static double either_way(Random *random)
{
    return 2 * random_uniform(random) - 1;
}

static Transducer loudspeaker_of(const Config *config, size_t row)
{
    const SimulationConfig *settings = &config->simulation;
    Random random = {(uint64_t)settings->seed * 1000003 + row};
    /* The first two span the whole spread, so that it holds for any table. */
    const double level = row < 2 ? 1 - 2.0 * (double)row : either_way(&random);
    const double delay = row < 2 ? 2.0 * (double)row - 1 : either_way(&random);
    const double distance_m = loudspeaker_distance_m(&config->table.rows[row]);
    Transducer loudspeaker = {
        .gain = db_to_gain(SIMULATED_LOUDSPEAKER_DB_SPL - SIMULATED_FULL_SCALE_DB_SPL +
                           level * settings->level_spread_db) *
                1.5 / distance_m,
        .delay_s = distance_m / config_speed_of_sound_m_s(config) + delay * settings->delay_spread_s,
        .low_cut_hz = settings->low_cut_hz,
        .port_hz = loudspeakers_are_two_way(config) ? 0.8 * settings->low_cut_hz : 0,
    };
    for (size_t i = 0; i < 3; i++) {
        loudspeaker.resonances[i].hz = 1200 * pow(3, (double)i + 0.25 * either_way(&random));
        loudspeaker.resonances[i].gain_db = 4 * either_way(&random);
        loudspeaker.resonances[i].quality = 1.2;
    }
    if ((size_t)settings->reversed_loudspeaker == row + 1)
        loudspeaker.gain = -loudspeaker.gain;
    return loudspeaker;
}

static Resonance microphone_colour(const Config *config, size_t ear)
{
    return (Resonance){ear ? 11000 : 7000, (ear ? -1 : 1) * config->simulation.microphone_spread_db, 1};
}

static double microphone_gain(const Config *config, size_t ear)
{
    return db_to_gain((ear ? -1 : 1) * config->simulation.microphone_spread_db);
}

/* At a share of the rate. */
static double converter_gain(double share)
{
    return smooth_step((0.5 - share) / 0.03);
}

/* Applies the transducer and the converters' filter, and leaves the frequency domain. */
static void finish(const Simulation *simulation, const Transducer *transducer, Complex *spectrum,
                   double *response)
{
    const size_t size = simulation->response_frames;
    const double rate_hz = simulation->config->audio.rate_hz;
    for (size_t k = 0; k < fft_bins(size); k++) {
        const double share = (double)k / (double)size;
        spectrum[k] *= transducer_at(transducer, share * rate_hz) * converter_gain(share);
    }
    spectrum_delay(spectrum, size, transducer->delay_s * rate_hz);
    fft_inverse(spectrum, size, response, size);
}

static void hear(const Simulation *simulation, size_t ear, Direction in_room, size_t size, Complex *spectrum)
{
    if (simulation_is_empty(simulation)) {
        for (size_t k = 0; k < fft_bins(size); k++)
            spectrum[k] = 1;
        return;
    }
    const Direction source = rotation_apply(rotation_inverse(simulation_head_pose(simulation)), in_room);
    const bool swapped = simulation_suffers(simulation, MISHAP_SWAPPED_EARS);
    subject_spectrum(&simulation->subject, swapped ? 1 - ear : ear, source, spectrum);
}

/* An anechoic chamber with one reflection, off the floor. */
static void through_chamber(const Simulation *simulation, Direction direction, Complex *spectra)
{
    const Config *config = simulation->config;
    const size_t size = simulation->response_frames, bins = fft_bins(size);
    const double reflection = db_to_gain(config->simulation.reflection_db);
    const double nearer_m = vector_dot(sway_posture_m(simulation), direction_vector(direction));
    for (size_t ear = 0; ear < EARS; ear++) {
        Complex *direct = spectra + ear * bins;
        OWNED Complex *reflected = NEW(Complex, bins);
        hear(simulation, ear, direction, size, direct);
        hear(simulation, ear, (Direction){direction.azimuth_deg, -40}, size, reflected);
        spectrum_delay(reflected, size, config->simulation.reflection_s * config->audio.rate_hz);
        for (size_t k = 0; k < bins; k++)
            direct[k] += reflection * reflected[k];
        two_way_radiate(config, ON_AXIS, size, direct);
        if (sway_moves_head(simulation) || simulation->sitter.seated)
            spectrum_delay(direct, size,
                           -nearer_m / config_speed_of_sound_m_s(config) * config->audio.rate_hz);
    }
}

/* A ray is made in a brief FFT, which is what keeps a room quick. Frame 0 is when the direct sound would
 * reach the seat, and what comes earlier wraps round. */
static void add_ray(const Simulation *simulation, const Ray *ray, double distance_m, Sound *ears)
{
    const size_t size = simulation->diffuse.size, bins = fft_bins(size);
    const double detour_m = ray->length_m - distance_m;
    const double delay_frames = detour_m / simulation->room.speed_m_s * ears->rate_hz;
    const double first =
        floor(delay_frames - simulation->subject.lead_frames - SUBJECT_MARGIN_S * ears->rate_hz);
    const size_t start = (size_t)(first - floor(first / (double)ears->frames) * (double)ears->frames);
    OWNED Complex *carried = NEW(Complex, bins);
    OWNED double *pulse = NEW(double, size);
    for (size_t k = 0; k < bins; k++) { /* an edge at half the rate would ring for longer than the FFT */
        const double share = (double)k / (double)size;
        carried[k] = ray->reflectance * distance_m / fmax(ray->length_m, 0.1 * distance_m) *
                     air_gain(share * ears->rate_hz, fmax(detour_m, 0)) * converter_gain(share);
    }
    two_way_radiate(simulation->config, ray->leaves, size, carried);
    spectrum_delay(carried, size, delay_frames - first);
    for (size_t ear = 0; ear < EARS; ear++) {
        OWNED Complex *heard = NEW(Complex, bins);
        hear(simulation, ear, ray->comes_from, size, heard);
        for (size_t k = 0; k < bins; k++)
            heard[k] *= carried[k];
        fft_inverse(heard, size, pulse, size);
        for (size_t i = 0; i < size; i++)
            sound_channel(ears, ear)[(start + i) % ears->frames] += pulse[i];
    }
}

/* A room does not change, so the tail depends only on the loudspeaker and on how the table stands. */
static Tail tail_of(const Simulation *simulation, size_t row)
{
    const Config *config = simulation->config;
    const bool head_absent = simulation_is_empty(simulation);
    Random random = {(uint64_t)config->simulation.seed * 1000033 + row};
    random.state =
        random_bits(&random) +
        (head_absent ? 0 : (uint64_t)lround(simulation->turntable.angle_deg + simulation->sitter.yaw_deg));
    return (Tail){loudspeaker_distance_m(&config->table.rows[row]), head_absent, random};
}

/* A free head goes so far that the loudspeaker's direction and level change too. */
static void through_chamber_to_sitter(const Simulation *simulation, const Loudspeaker *loudspeaker,
                                      Complex *spectra)
{
    const Vector way_m = sitter_way_m(&simulation->sitter, loudspeaker);
    const double gain = loudspeaker_distance_m(loudspeaker) / sqrt(vector_dot(way_m, way_m));
    through_chamber(simulation, vector_direction(way_m), spectra);
    for (size_t k = 0; k < EARS * fft_bins(simulation->response_frames); k++)
        spectra[k] *= gain;
}

static void through_room(const Simulation *simulation, size_t row, Direction direction, Complex *spectra)
{
    const size_t size = simulation->response_frames;
    const double distance_m = loudspeaker_distance_m(&simulation->config->table.rows[row]);
    const Rays rays = room_rays(&simulation->room, direction, distance_m, sway_posture_m(simulation));
    SCOPED(sound_free) Sound ears = sound_new(EARS, size, simulation->config->audio.rate_hz);
    for (size_t i = 0; i < rays.count; i++)
        add_ray(simulation, &rays.items[i], distance_m, &ears);
    free(rays.items);
    diffuse_add_tail(&simulation->diffuse, &simulation->room, tail_of(simulation, row), &ears);
    for (size_t ear = 0; ear < EARS; ear++)
        fft_forward(sound_channel(&ears, ear), size, size, spectra + ear * fft_bins(size));
}

void acoustics_loudspeaker(const Simulation *simulation, size_t row, size_t channel, double *responses)
{
    const Config *config = simulation->config;
    const size_t size = simulation->response_frames, bins = fft_bins(size);
    Direction direction = config->table.rows[row].direction;
    if (mishap_strikes_channel(&simulation->mishaps, MISHAP_WRONG_RELAY, &simulation->scene, channel))
        direction.azimuth_deg += 180;
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    if (room_is_simulated(config))
        through_room(simulation, row, direction, spectra);
    else if (simulation->sitter.seated)
        through_chamber_to_sitter(simulation, &config->table.rows[row], spectra);
    else
        through_chamber(simulation, direction, spectra);
    for (size_t ear = 0; ear < EARS; ear++) {
        Transducer loudspeaker = loudspeaker_of(config, row);
        loudspeaker.gain *= microphone_gain(config, ear);
        loudspeaker.resonances[3] = microphone_colour(config, ear);
        if (ear == EAR_LEFT && simulation->microphone_slipped)
            loudspeaker.resonances[3] = (Resonance){8000, -9, 0.5};
        if (mishap_strikes_channel(&simulation->mishaps, MISHAP_LATE, &simulation->scene, channel))
            loudspeaker.delay_s += 0.004;
        finish(simulation, &loudspeaker, spectra + ear * bins, responses + ear * size);
    }
}

void acoustics_headphone(const Simulation *simulation, size_t ear, double *response)
{
    const size_t bins = fft_bins(simulation->response_frames);
    const Scene *scene = &simulation->scene;
    Random seating = {(scene->count ? scene->numbers[0] : 0) * 2 + ear};
    Transducer headphone = {.gain = db_to_gain(4) * microphone_gain(simulation->config, ear),
                            .delay_s = 0.001,
                            .low_cut_hz = 30,
                            .resonances = {{180, 3, 0.7}, {3200, 7, 1.5}, {6500, -4, 2}}};
    /* The pinna's notch moves with each seating. */
    headphone.resonances[3] = (Resonance){12500 * (1 + 0.02 * either_way(&seating)), -22, 9};
    headphone.gain *= db_to_gain(0.2 * either_way(&seating));
    if (ear == EAR_LEFT && simulation_suffers(simulation, MISHAP_LOOSE_HEADPHONES))
        headphone.low_cut_hz = 600;
    if (ear == EAR_RIGHT && simulation_suffers(simulation, MISHAP_WEAK_HEADPHONE))
        headphone.gain *= db_to_gain(-7);
    OWNED Complex *spectrum = NEW(Complex, bins);
    for (size_t k = 0; k < bins; k++)
        spectrum[k] = 1;
    finish(simulation, &headphone, spectrum, response);
}
