/* Commands and replies over any stream of bytes. The protocols see no more of a port than this. */
#pragma once

#include "rig/serial/bytes.h"

enum { LINE_ATTEMPTS = 3 };

typedef struct Line Line;

struct Line {
    bool (*write)(Line *self, const Bytes *bytes, Error *error);

    /* Appends what has come, and waits at most `wait_s` for the first byte. Silence is no failure. */
    bool (*read)(Line *self, double wait_s, Bytes *bytes, Error *error);

    void (*close)(Line *self);

    int baud;
    double timeout_s;   /* for one reply */
    double gap_s;       /* the silence that the device needs before a command */
    double last_busy_s; /* when the last byte went or came */
    char name[128];
    bool on_bus; /* its devices answer only to their own address */

    Bytes sent, reply;  /* the last command, and what has been heard since */
    bool unawaited;     /* nobody listened after that command, so its echo may be on its way */
    double next_poll_s; /* for a device that must not be asked too often */
};

typedef enum {
    REPLY_PARTIAL, /* nothing of use so far */
    REPLY_GOOD,
    REPLY_GARBLED, /* whole, but senseless */
} ReplyState;

/* Judges all that has come since the request went out, and stores the answer once it is good. */
typedef ReplyState (*ReplyParser)(const Bytes *request, const Bytes *reply, void *answer);

bool line_send(Line *line, const Bytes *command, Error *error);

/* Drops what came unasked. */
bool line_discard(Line *line, Error *error);

/* Adds to the line's `reply` until the device has fallen quiet. */
bool line_hear_out(Line *line, Error *error);

/* One request that the device may not know: a missing or garbled reply only leaves `answered` false. */
bool line_try(Line *line, const Bytes *request, ReplyParser parse, void *answer, bool *answered,
              Error *error);

/* Asks until the reply is good, LINE_ATTEMPTS times at most, so the request must be safe to repeat. */
bool line_ask(Line *line, const Bytes *request, ReplyParser parse, void *answer, Error *error);

/* Fails with the message for a request that got `reply` in place of its answer: nothing, an echo or noise. */
bool line_fail_unanswered(const Line *line, const Bytes *request, const Bytes *reply, Error *error);
