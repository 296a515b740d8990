/* A room as a JACK client, which PortAudio lists as a sound card. It shares no code with the program.
 * Each output reaches each input through a filter that room.py keeps in a shared file.
 * Usage: room FILE [realtime]. It ends when its standard input does. */
#include <fcntl.h>
#include <jack/jack.h>
#include <math.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { OUTPUTS = 4, INPUTS = 3, TAPS = 2048, LONGEST_DELAY = 8192, LONGEST_PERIOD = 2048 };
enum { PENDING = LONGEST_PERIOD + LONGEST_DELAY + TAPS, DROPOUT_FRAMES = 333 };

/* room.py has the same layout. */
typedef struct {
    atomic_int delay;      /* frames, ahead of every filter */
    atomic_int sounded;    /* frames so far in which an output was not silent */
    atomic_int sounding;   /* whether the last period ended in sound */
    atomic_int hold_at;    /* time stands still while `sounded` has reached this; 0 for never */
    atomic_int dropout_at; /* likewise the moment of a dropout */
    atomic_int wants_clock, freewheeling; /* sound ends the wish for the clock */
    float peak, last; /* of the outputs: the largest sample, and the latest that was not 0 */
    int lengths[OUTPUTS][INPUTS];
    float filters[OUTPUTS][INPUTS][TAPS];
} Shared;

static Shared *shared;
static jack_port_t *outputs[OUTPUTS], *inputs[INPUTS];
static float pending[INPUTS][PENDING];

static float noise(void)
{
    static uint32_t state = 1;
    state = state * 1664525U + 1013904223U;
    return 2e-6F * ((float)(state >> 8) / (1 << 23) - 1);
}

static void add_scaled(float *restrict sum, const float *restrict filter, int length, float gain)
{
    for (int tap = 0; tap < length; tap++)
        sum[tap] += gain * filter[tap];
}

static int spread(int output, const float *played, int frames)
{
    int sounded = 0;
    for (int frame = 0; frame < frames; frame++) {
        if (played[frame] == 0)
            continue;
        sounded++;
        shared->peak = fmaxf(shared->peak, fabsf(played[frame]));
        shared->last = played[frame];
        for (int input = 0; input < INPUTS; input++)
            add_scaled(pending[input] + frame + shared->delay, shared->filters[output][input],
                       shared->lengths[output][input], played[frame]);
    }
    return sounded;
}

/* The server reports a missed deadline only while it runs by its clock, and some periods later. The latency
 * then grows, as it may on a sound card. */
static void drop_out(void)
{
    static int late_periods;
    shared->wants_clock = true;
    usleep(100000);
    if (shared->freewheeling || ++late_periods < 4)
        return;
    shared->delay += DROPOUT_FRAMES;
    shared->dropout_at = 0;
}

static int process(jack_nframes_t frames, void *unused)
{
    (void)unused;
    int sounded = 0;
    bool sounding = false;
    for (int output = 0; output < OUTPUTS; output++) {
        const float *played = jack_port_get_buffer(outputs[output], frames);
        const int count = spread(output, played, (int)frames);
        sounded = count > sounded ? count : sounded;
        sounding |= played[frames - 1] != 0;
    }
    for (int input = 0; input < INPUTS; input++) {
        float *heard = jack_port_get_buffer(inputs[input], frames);
        for (jack_nframes_t frame = 0; frame < frames; frame++)
            heard[frame] = pending[input][frame] + noise();
        memmove(pending[input], pending[input] + frames, (PENDING - frames) * sizeof(float));
        memset(pending[input] + PENDING - frames, 0, frames * sizeof(float));
    }
    shared->sounding = sounding;
    shared->sounded += sounded;
    while (shared->hold_at && shared->sounded >= shared->hold_at)
        usleep(1000);
    if (shared->dropout_at && shared->sounded >= shared->dropout_at)
        drop_out();
    else if (sounded)
        shared->wants_clock = false;
    if (shared->freewheeling && !sounded)
        usleep(1000); /* leaves the processor to others */
    return 0;
}

static void on_freewheel(int starting, void *unused)
{
    (void)unused;
    shared->freewheeling = starting;
}

static void register_ports(jack_client_t *client, jack_port_t **ports, int count, const char *stem,
                           unsigned long flags)
{
    for (int i = 0; i < count; i++) {
        char name[32];
        snprintf(name, sizeof name, "%s_%d", stem, i + 1);
        ports[i] = jack_port_register(client, name, JACK_DEFAULT_AUDIO_TYPE, flags, 0);
    }
}

int main(int count, char **words)
{
    if (count < 2)
        return 2;
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, open(words[1], O_RDWR), 0);
    jack_client_t *client = NULL;
    for (int i = 0; i < 600 && !(client = jack_client_open("room", JackNoStartServer, NULL)); i++)
        usleep(100000); /* the server is starting */
    if (shared == MAP_FAILED || !client || jack_get_buffer_size(client) > LONGEST_PERIOD)
        return 1;
    register_ports(client, outputs, OUTPUTS, "loudspeaker", JackPortIsInput);
    register_ports(client, inputs, INPUTS, "microphone", JackPortIsOutput);
    jack_set_process_callback(client, process, NULL);
    jack_set_freewheel_callback(client, on_freewheel, NULL);
    const bool fast = count == 2;
    if (jack_activate(client) || (fast && jack_set_freewheel(client, 1)))
        return 1;
    puts("ready");
    fflush(stdout);
    bool on_clock = false;
    while (!poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, 10))
        if (fast && on_clock != shared->wants_clock) {
            on_clock = !on_clock;
            jack_set_freewheel(client, !on_clock);
        }
    jack_client_close(client);
    return 0;
}
