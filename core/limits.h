/* The stated limits. Input past one is refused before anything is allocated for it. */
#pragma once

enum {
    LIMIT_DIRECTIONS = 200000,
    LIMIT_PLANNED = 20000,        /* directions of one session */
    LIMIT_PLAN_DIRECTIONS = 2000, /* that `plan` chooses, or finds measured */
    LIMIT_POSES = 1000000,        /* rows of one log */
    LIMIT_TURN_SWEEPS = 1000,     /* of one turn of a free chair */
    LIMIT_TAPS = 65536,
    LIMIT_SET_SAMPLES = 1 << 28,   /* directions x 2 x taps: 2 GiB of doubles */
    LIMIT_SOUND_SAMPLES = 1 << 28, /* frames x channels of one sound file */
    LIMIT_RECORDING_S = 12 * 3600, /* of one that is read in parts */
    LIMIT_CHANNELS = 256,
    LIMIT_LOUDSPEAKERS = 2048,
    LIMIT_OVERLAPPING = 64, /* sweeps of one take */
    LIMIT_RELAYS = 2048,
    LIMIT_SWEEP_S = 60,
    LIMIT_ORDER = 60,
    LIMIT_RATE_MIN_HZ = 8000,
    LIMIT_RATE_MAX_HZ = 384000,
    LIMIT_TEXT_BYTES = 32 << 20,
};
