#include "process/room/listening.h"

#include <stdlib.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/room/diffuse.h"
#include "core/signal/onset.h"
#include "core/signal/phase.h"
#include "core/sphere/finder.h"

enum { SIDES = 256 }; /* chance then adds about 0.06 to the coherence of the ears */

#define BASS_HZ 80.0
#define HEAD_S 0.02           /* after its onset, a free-field response is over by then */
#define SHORTEST_DETOUR_M 0.7 /* an earlier reflection would mingle with the pinna's echoes */

/* The studio has the decay that ITU-R BS.1116 asks for. Each seat lies off the middle, so that no two
 * reflections come at once. */
const ListeningRoom listening_rooms[LISTENING_ROOMS] = {
    [ROOM_STUDIO] = {"studio", {6.5, 5.1, 3.0}, {2.9, 2.4, 1.2}, 0.25, 1.5},
    [ROOM_LIVING] = {"living-room", {5.8, 4.6, 2.6}, {3.1, 2.1, 1.05}, 0.4, 1.7},
};

typedef struct {
    const ListeningRoom *room;
    const HrirSet *head;
    Room box;
    Finder finder;
    size_t onset, size; /* of the head's responses, and of an FFT that holds one */
    DiffuseField field;
    HrirSet *result;
} Work;

/* A small box loudspeaker: alike to all sides in the bass, and with a directivity index of 6 dB in the
 * treble. */
static double radiated_gain(Vector way, double hz)
{
    return exp(-1.2 * hz / (hz + 800) * (1 - way.x));
}

static void hear(const Work *work, Direction from, size_t ear, Complex *spectrum)
{
    const size_t row = finder_nearest(&work->finder, direction_vector(from));
    fft_forward(hrir(work->head, row, ear), work->head->taps, work->size, spectrum);
}

static void fill_side(const void *context, Direction side, size_t size, Complex *left, Complex *right,
                      Complex *radiated)
{
    const Work *work = context;
    const Vector way = direction_vector(side);
    hear(work, side, EAR_LEFT, left);
    hear(work, side, EAR_RIGHT, right);
    for (size_t k = 0; k < fft_bins(size); k++)
        radiated[k] = radiated_gain(way, (double)k / (double)size * work->head->rate_hz);
}

static void add_reflection(const Work *work, const Ray *ray, const Sound *ears)
{
    const size_t size = work->size, bins = fft_bins(size);
    const double detour_m = ray->length_m - work->room->distance_m;
    if (detour_m < SHORTEST_DETOUR_M)
        return;
    OWNED double *level_db = NEW(double, bins);
    OWNED Complex *carried = NEW(Complex, bins);
    OWNED Complex *heard = NEW(Complex, bins);
    OWNED double *pulse = NEW(double, size);
    for (size_t k = 0; k < bins; k++) {
        const double hz = (double)k / (double)size * ears->rate_hz;
        level_db[k] = gain_to_db(ray->reflectance * work->room->distance_m / ray->length_m *
                                 air_gain(hz, detour_m) * radiated_gain(ray->leaves, hz));
    }
    minimum_phase_spectrum(level_db, size, carried);
    const size_t start = (size_t)lround(detour_m / work->box.speed_m_s * ears->rate_hz);
    for (size_t ear = 0; ear < EARS; ear++) {
        hear(work, ray->comes_from, ear, heard);
        for (size_t k = 0; k < bins; k++)
            heard[k] *= carried[k];
        fft_inverse(heard, size, pulse, size);
        for (size_t i = 0; i < size && start + i < ears->frames; i++)
            sound_channel(ears, ear)[start + i] += pulse[i];
    }
}

/* At the lowest frequencies all images add up in step, which no real room does (Allen and Berkley 1979). */
static void cut_bass(double *signal, size_t frames, double rate_hz)
{
    const double share = 1 - exp(-2 * M_PI * BASS_HZ / rate_hz);
    for (int pole = 0; pole < 2; pole++) {
        double low = 0;
        for (size_t i = 0; i < frames; i++) {
            low += share * (signal[i] - low);
            signal[i] -= low;
        }
    }
}

static void fill_row(void *context, size_t row)
{
    const Work *work = context;
    const HrirSet *result = work->result;
    const Direction direction = direction_tidy(result->directions[row]);
    Sound ears = {EARS, result->taps, result->rate_hz, hrir(result, row, 0)};
    Random random = {(uint64_t)(lround(direction.azimuth_deg) * 181 + lround(direction.elevation_deg + 90))};
    random.state = random_bits(&random);
    diffuse_add_tail(&work->field, &work->box, (Tail){work->room->distance_m, false, random}, &ears);
    for (size_t ear = 0; ear < EARS; ear++)
        signal_delay(sound_channel(&ears, ear), ears.frames, (double)work->onset);
    const Rays rays = room_rays(&work->box, direction, work->room->distance_m, (Vector){0, 0, 0});
    for (size_t i = 0; i < rays.count; i++)
        add_reflection(work, &rays.items[i], &ears);
    free(rays.items);
    for (size_t ear = 0; ear < EARS; ear++)
        cut_bass(sound_channel(&ears, ear), ears.frames, ears.rate_hz);
}

HrirSet listening_room_reflections(const ListeningRoom *room, const HrirSet *head,
                                   const Direction *directions, size_t count)
{
    SCOPED(finder_free) Finder finder = finder_new(head->directions, head->count);
    const size_t front = finder_nearest(&finder, (Vector){1, 0, 0});
    const size_t onset =
        pair_onset_frame(hrir(head, front, EAR_LEFT), hrir(head, front, EAR_RIGHT), head->taps);
    Work work = {
        room,   head,  room_of(room->size_m, room->seat_m, room->reverberation_s, SPEED_OF_SOUND_M_S),
        finder, onset, fft_size(onset + (size_t)(HEAD_S * head->rate_hz))};
    const double length_s = work.box.early_m / SPEED_OF_SOUND_M_S + room->reverberation_s;
    HrirSet result = hrir_set_like(head, directions, count,
                                   min_size(onset + (size_t)(length_s * head->rate_hz), LIMIT_TAPS));
    work.result = &result;
    work.field = diffuse_field_over(SIDES, work.size, fill_side, &work);
    parallel_for(NULL, count, fill_row, &work);
    diffuse_field_free(&work.field);
    return result;
}
