/* The linear paths of the simulated rig: loudspeakers, air, one reflection, head and microphones. */
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "rig/simulation/simulation.h"

typedef struct {
    double hz, gain_db, quality;
} Resonance;

typedef struct {
    double gain, delay_s, low_cut_hz;
    Resonance resonances[4]; /* those of 0 Hz are left out */
} Transducer;

static Complex transducer_at(const Transducer *transducer, double hz)
{
    const Complex low = I * (hz / transducer->low_cut_hz);
    Complex above = transducer->gain * low * low, below = low * low + M_SQRT2 * low + 1;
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

/* Applies the transducer and the converters' filter, and leaves the frequency domain. */
static void finish(const Simulation *simulation, const Transducer *transducer, Complex *spectrum,
                   double *response)
{
    const size_t size = simulation->response_frames;
    const double rate_hz = simulation->config->audio.rate_hz;
    for (size_t k = 0; k < fft_bins(size); k++) {
        const double share = (double)k / (double)size;
        spectrum[k] *= transducer_at(transducer, share * rate_hz) * smooth_step((0.5 - share) / 0.03);
    }
    spectrum_delay(spectrum, size, transducer->delay_s * rate_hz);
    fft_inverse(spectrum, size, response, size);
}

static void hear(const Simulation *simulation, size_t ear, Direction in_room, Complex *spectrum)
{
    if (simulation->scene.kind == SCENE_EMPTY) {
        for (size_t k = 0; k < fft_bins(simulation->response_frames); k++)
            spectrum[k] = 1;
        return;
    }
    const Direction source = rotation_apply(rotation_inverse(simulation_head_pose(simulation)), in_room);
    const bool swapped = simulation_suffers(simulation, MISHAP_SWAPPED_EARS);
    subject_spectrum(&simulation->subject, swapped ? 1 - ear : ear, source, spectrum);
}

void acoustics_loudspeaker(const Simulation *simulation, size_t row, size_t channel, size_t ear,
                           double *response)
{
    const Config *config = simulation->config;
    const size_t size = simulation->response_frames, bins = fft_bins(size);
    Transducer loudspeaker = loudspeaker_of(config, row);
    Direction direction = config->table.rows[row].direction;
    loudspeaker.gain *= microphone_gain(config, ear);
    loudspeaker.resonances[3] = microphone_colour(config, ear);
    if (mishap_strikes_channel(&simulation->mishaps, MISHAP_LATE, &simulation->scene, channel))
        loudspeaker.delay_s += 0.004;
    if (mishap_strikes_channel(&simulation->mishaps, MISHAP_WRONG_RELAY, &simulation->scene, channel))
        direction.azimuth_deg += 180;

    OWNED Complex *direct = NEW(Complex, bins);
    OWNED Complex *reflected = NEW(Complex, bins);
    hear(simulation, ear, direction, direct);
    hear(simulation, ear, (Direction){direction.azimuth_deg, -40}, reflected); /* off the floor */
    spectrum_delay(reflected, size, config->simulation.reflection_s * config->audio.rate_hz);
    const double reflection = db_to_gain(config->simulation.reflection_db);
    for (size_t k = 0; k < bins; k++)
        direct[k] += reflection * reflected[k];
    finish(simulation, &loudspeaker, direct, response);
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
