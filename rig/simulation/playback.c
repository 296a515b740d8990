/* One exchange on the simulated rig: distortion, the acoustic paths, noise, latency and mishaps. */
#include <string.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/system.h"
#include "rig/simulation/noise.h"
#include "rig/simulation/simulation.h"

enum { LOOPBACK = EARS, SOURCES };

/* After each exchange, while it is saved and checked. */
#define PAUSE_S 0.05

/* Second and third harmonics that grow with the level, made at twice the rate so that they do not alias.
 * `spectrum` has room for that rate. */
static void distort(Complex *spectrum, size_t size, double peak, double percent)
{
    const double ratio = percent / 100 * sqrt(peak / 0.1);
    OWNED double *fine = NEW(double, 2 * size);
    memset(spectrum + size / 2, 0, (size / 2 + 1) * sizeof *spectrum);
    fft_inverse(spectrum, 2 * size, fine, 2 * size);
    for (size_t i = 0; i < 2 * size; i++) {
        const double u = 2 * fine[i] / peak;
        fine[i] += peak / 2 * ratio * (2 * u * u + 0.5 * u * (4 * u * u - 3));
    }
    fft_forward(fine, 2 * size, 2 * size, spectrum);
}

static bool is_connected(const Simulation *simulation, const Loudspeaker *row, int output, size_t channel)
{
    if (row->output != output ||
        mishap_strikes_channel(&simulation->mishaps, MISHAP_SILENT_LOUDSPEAKER, &simulation->scene, channel))
        return false;
    if (driver_is_manual(simulation->config->relays.driver))
        return !strcmp(row->name, simulation->plugged_in.name);
    return !row->relay || row->relay == simulation->closed_relay || row->relay == simulation->stuck_relay;
}

typedef struct {
    size_t size;
    Complex *drive, *path, *ears[EARS];
    double *responses; /* of both ears */
    Sound *turning;    /* what the ears hear while the table turns, which no one path describes */
} Mix;

static void mix_in(Mix *mix, const Simulation *simulation, const double *response, size_t ear)
{
    fft_forward(response, simulation->response_frames, mix->size, mix->path);
    for (size_t k = 0; k < fft_bins(mix->size); k++)
        mix->ears[ear][k] += mix->drive[k] * mix->path[k];
}

static void mix_headphones(Mix *mix, const Simulation *simulation, const Exchange *exchange, size_t channel)
{
    for (size_t ear = 0; ear < EARS; ear++) {
        if (simulation->config->headphones.outputs[ear] != exchange->outputs[channel])
            continue;
        fft_forward(sound_channel(exchange->play, channel), exchange->play->frames, mix->size, mix->drive);
        acoustics_headphone(simulation, ear, mix->responses);
        mix_in(mix, simulation, mix->responses, ear);
    }
}

static void drive(Mix *mix, const Simulation *simulation, const Sound *play, size_t channel, Direction from)
{
    const double percent = simulation->config->simulation.distortion_percent;
    OWNED double *played = memory_copy(sound_channel(play, channel), play->frames, sizeof(double));
    if (sway_moves_head(simulation))
        sway_breathe(simulation, from, played, play->frames);
    fft_forward(played, play->frames, mix->size, mix->drive);
    if (percent > 0)
        distort(mix->drive, mix->size, sound_peak(play, channel), percent);
}

static void mix_in_motion(const Mix *mix, const Simulation *simulation, const Sound *play, size_t row,
                          size_t channel)
{
    enum { MARGIN = 64 }; /* for the delay of a breath */
    const double *played = sound_channel(play, channel);
    size_t first = 0, end = play->frames;
    while (played[first] == 0)
        first++;
    while (played[end - 1] == 0)
        end--;
    first -= min_size(first, MARGIN);
    OWNED double *driven = NEW(double, end + MARGIN);
    fft_inverse(mix->drive, mix->size, driven, end + MARGIN);
    motion_hear(simulation, row, channel, &(Sound){1, end + MARGIN - first, play->rate_hz, driven + first},
                first, mix->turning);
}

static void mix_loudspeakers(Mix *mix, const Simulation *simulation, const Exchange *exchange, size_t channel)
{
    const Loudspeakers *table = &simulation->config->table;
    bool driven = false;
    for (size_t row = 0; row < table->count; row++) {
        if (!is_connected(simulation, &table->rows[row], exchange->outputs[channel], channel))
            continue;
        if (!driven)
            drive(mix, simulation, exchange->play, channel, table->rows[row].direction);
        driven = true;
        if (simulation->motion.count) {
            mix_in_motion(mix, simulation, exchange->play, row, channel);
            continue;
        }
        acoustics_loudspeaker(simulation, row, channel, mix->responses);
        for (size_t ear = 0; ear < EARS; ear++)
            mix_in(mix, simulation, mix->responses + ear * simulation->response_frames, ear);
    }
}

static void mix_channel(Mix *mix, const Simulation *simulation, const Exchange *exchange, size_t channel)
{
    if (sound_peak(exchange->play, channel) == 0)
        return;
    if (simulation->scene.kind == SCENE_HEADPHONES
            ? !mishap_is_listed(&simulation->mishaps, MISHAP_LOUDSPEAKERS_LEFT_IN)
            : mishap_is_listed(&simulation->mishaps, MISHAP_HEADPHONES_LEFT_ON))
        mix_headphones(mix, simulation, exchange, channel);
    else
        mix_loudspeakers(mix, simulation, exchange, channel);
}

/* Fills the ears and the loopback, as they would be without latency. */
static void propagate(const Simulation *simulation, const Exchange *exchange, Sound *heard)
{
    const size_t size = fft_size(exchange->play->frames + simulation->response_frames), bins = fft_bins(size);
    OWNED Complex *spectra = NEW(Complex, 5 * bins);
    OWNED double *responses = NEW(double, EARS * simulation->response_frames);
    SCOPED(sound_free)
    Sound turning = sound_new(EARS, simulation->motion.count ? heard->frames : 0, heard->rate_hz);
    Mix mix = {size, spectra + 3 * bins, spectra, {spectra + bins, spectra + 2 * bins}, responses, &turning};
    for (size_t channel = 0; channel < exchange->play->channels; channel++) {
        mix_channel(&mix, simulation, exchange, channel);
        if (exchange->outputs[channel] == simulation->config->audio.loopback_output &&
            !simulation_suffers(simulation, MISHAP_SILENT_LOOPBACK))
            memcpy(sound_channel(heard, LOOPBACK), sound_channel(exchange->play, channel),
                   min_size(heard->frames, exchange->play->frames) * sizeof(double));
    }
    for (size_t ear = 0; ear < EARS; ear++)
        fft_inverse(mix.ears[ear], size, sound_channel(heard, ear), heard->frames);
    for (size_t i = 0; i < EARS * turning.frames; i++)
        heard->samples[i] += turning.samples[i];
}

static void add_burst(Sound *heard, size_t ear, double at_s, double length_s, double height, Random random)
{
    const size_t first = (size_t)(at_s * heard->rate_hz), frames = (size_t)(length_s * heard->rate_hz);
    for (size_t i = 0; i < frames && first + i < heard->frames; i++)
        sound_channel(heard, ear)[first + i] +=
            height * sin(M_PI * (double)i / (double)frames) * quick_noise(&random);
}

static void add_events(const Simulation *simulation, const Exchange *exchange, Sound *heard)
{
    const Config *config = simulation->config;
    const SceneKind kind = simulation->scene.kind;
    if (kind == SCENE_CALIBRATOR_LEFT || kind == SCENE_CALIBRATOR_RIGHT) {
        const size_t ear = kind == SCENE_CALIBRATOR_RIGHT;
        const double height = db_to_gain(config->microphones.calibrator_db_spl - SIMULATED_FULL_SCALE_DB_SPL +
                                         (ear ? -1 : 1) * config->simulation.microphone_spread_db);
        for (size_t i = 0; i < heard->frames; i++)
            sound_channel(heard, ear)[i] = height * sin(2 * M_PI * 1000 * (double)i / heard->rate_hz);
    }
    if (kind == SCENE_TAP)
        add_burst(heard, simulation_suffers(simulation, MISHAP_SWAPPED_EARS), 0.05, 0.01, 0.2, (Random){1});
    if (!exchange->play->channels || !simulation_suffers(simulation, MISHAP_BURST))
        return;
    Random random = simulation_random(simulation, 10);
    const double at_s = 0.9 * random_uniform(&random) * config->sweep.duration_s;
    for (size_t ear = 0; ear < EARS; ear++)
        add_burst(heard, ear, at_s, 0.15, 0.025 * db_to_gain(-simulation_softer_db(simulation)),
                  simulation_random(simulation, 11 + ear));
}

static double source_gain(const Simulation *simulation, size_t source)
{
    if (source == EAR_RIGHT && simulation_suffers(simulation, MISHAP_SILENT_MICROPHONE))
        return 0;
    if (source != LOOPBACK && simulation_suffers(simulation, MISHAP_QUIET))
        return db_to_gain(-18);
    return source != LOOPBACK && simulation_suffers(simulation, MISHAP_CLIPPING)
               ? db_to_gain(36 + simulation_softer_db(simulation))
               : 1;
}

/* The ears and the loopback as they reach the converters, after the latency. */
static Sound deliver(const Simulation *simulation, const Sound *heard, size_t latency)
{
    const SimulationConfig *settings = &simulation->config->simulation;
    const SceneKind kind = simulation->scene.kind;
    Sound wires = sound_cut(heard, -(long)latency, heard->frames);
    if (!isnan(settings->rumble_dbfs))
        noise_add_rumble(&wires, latency, settings->rumble_dbfs, kind == SCENE_EMPTY,
                         simulation_random(simulation, 13));
    for (size_t source = 0; source < SOURCES; source++) {
        const double gain = source_gain(simulation, source);
        for (size_t i = 0; i < wires.frames; i++)
            sound_channel(&wires, source)[i] *= gain;
    }
    if (!isnan(settings->hum_dbfs)) /* a dead microphone's cable hums too */
        noise_add_hum(&wires, latency, settings->hum_dbfs, settings->mains_hz,
                      simulation_random(simulation, 14));
    return wires;
}

/* The noise counts from the latency's end, so that it lies alike on the sweep whatever the latency is. */
static void convert(const Simulation *simulation, const Sound *wires, size_t source, size_t latency,
                    double *input)
{
    const bool noisy = source != LOOPBACK && simulation_suffers(simulation, MISHAP_NOISE);
    const double noise_dbfs = source == LOOPBACK ? -110
                              : noisy            ? -48 - simulation_softer_db(simulation)
                                                 : simulation->config->simulation.noise_dbfs;
    const double noise = db_to_gain(noise_dbfs) / M_SQRT2, *wire = sound_channel(wires, source);
    Random after = simulation_random(simulation, source),
           before = simulation_random(simulation, SOURCES + source);
    for (size_t i = latency; i-- > 0;)
        input[i] = (float)clamp(wire[i] + noise * quick_noise(&before), -1, 1);
    for (size_t i = latency; i < wires->frames; i++)
        input[i] = (float)clamp(wire[i] + noise * quick_noise(&after), -1, 1);
}

/* A lost period delays all that follows, in this take and ever after. */
static void drop_out(Simulation *simulation, Exchange *exchange)
{
    enum { PERIOD = 256 };
    const Sound *record = exchange->record;
    const size_t at = record->frames / 3;
    for (size_t channel = 0; channel < record->channels && at > PERIOD; channel++) {
        double *samples = sound_channel(record, channel) + at;
        memmove(samples + PERIOD, samples, (record->frames - at - PERIOD) * sizeof *samples);
        memset(samples, 0, PERIOD * sizeof *samples);
    }
    simulation->stream.latency_frames += PERIOD;
    exchange->dropout = exchange->latency_moved = true;
}

/* A few frames come twice, halfway, and the driver says nothing. */
static void slip(Simulation *simulation, const Sound *record)
{
    enum { FRAMES = 32 };
    const size_t at = record->frames / 2;
    for (size_t channel = 0; channel < record->channels && at > FRAMES; channel++) {
        double *samples = sound_channel(record, channel) + at;
        memmove(samples + FRAMES, samples, (record->frames - at - FRAMES) * sizeof *samples);
    }
    simulation->stream.latency_frames += FRAMES;
}

/* The subject is told the cue, which spares making its sound. */
static void pass_cue(Simulation *simulation, Exchange *exchange)
{
    const Scene *scene = &simulation->scene;
    const double duration_s = (double)exchange->record->frames / exchange->record->rate_hz;
    exchange->dropout = false;
    exchange->first_frame = simulation->stream.frame;
    exchange->latency_moved = stream_refill(&simulation->stream, exchange->record->frames);
    if (simulation->swivel.seated)
        swivel_follow(simulation, scene->cue);
    else
        sitter_follow(&simulation->sitter, scene->cue, duration_s,
                      &simulation->config->table.rows[scene->loudspeaker], &simulation->subject);
    stream_wait(&simulation->stream, duration_s);
}

static void remember(Simulation *simulation, const Sound *play)
{
    if (!simulation->stuck_relay && simulation_suffers(simulation, MISHAP_STUCK_RELAY))
        simulation->stuck_relay = simulation->closed_relay;
    if (!simulation_suffers(simulation, MISHAP_STUCK_TURNTABLE))
        simulation->free_deg = simulation->turntable.angle_deg;
    simulation->microphone_slipped |= simulation_suffers(simulation, MISHAP_SLIPPED_MICROPHONE);
    simulation->head_drifted |= simulation_suffers(simulation, MISHAP_DRIFTED_HEAD);
    if (!play->channels)
        return;
    const double level_dbfs = gain_to_db(sound_peak(play, 0));
    simulation->loudest_dbfs = fmax(simulation->loudest_dbfs, level_dbfs);
    notice(NOTICE_DETAIL, "The simulated rig plays at %.1f dBFS.", level_dbfs);
}

bool playback_exchange(Simulation *simulation, Exchange *exchange, Error *error)
{
    if (interrupt_requested())
        return FAIL(error, "interrupted");
    if (simulation->scene.kind == SCENE_CUE) {
        pass_cue(simulation, exchange);
        return true;
    }
    if (simulation->swivel.seated)
        swivel_go_on(simulation, (double)exchange->play->frames / simulation->stream.rate_hz);
    else if (simulation->sitter.seated && simulation->scene.count)
        sitter_hold(&simulation->sitter);
    const AudioConfig *audio = &simulation->config->audio;
    remember(simulation, exchange->play);
    SCOPED(sound_free) Sound heard = sound_new(SOURCES, exchange->record->frames, audio->rate_hz);
    motion_pass_exchange(simulation, exchange);
    if (exchange->play->channels)
        propagate(simulation, exchange, &heard);
    exchange->dropout = false;
    exchange->first_frame = simulation->stream.frame;
    exchange->latency_moved = stream_refill(&simulation->stream, heard.frames);
    const size_t latency = min_size(stream_record(&simulation->stream, &heard), heard.frames);
    add_events(simulation, exchange, &heard);
    SCOPED(sound_free) Sound wires = deliver(simulation, &heard, latency);
    for (size_t channel = 0; channel < exchange->record->channels; channel++) {
        const int input = exchange->inputs[channel];
        const size_t source = input == audio->left ? EAR_LEFT : input == audio->right ? EAR_RIGHT : LOOPBACK;
        convert(simulation, &wires, source, latency, sound_channel(exchange->record, channel));
    }
    if (simulation_suffers(simulation, MISHAP_DROPOUT))
        drop_out(simulation, exchange);
    if (simulation_suffers(simulation, MISHAP_SLIP))
        slip(simulation, exchange->record);
    stream_wait(&simulation->stream, (double)heard.frames / heard.rate_hz + PAUSE_S);
    return true;
}
