/* What a job tells its Host (core/host.h), and what it asks. */
#pragma once

#include <jansson.h>

#include "core/host.h"
#include "core/sphere/grid.h"

typedef enum {
    EVENT_RIG_OPENS, /* from now on, ending the program would leave the rig unsafe: set `stop` instead */
    EVENT_RIG_CLOSED,
    EVENT_INSTRUCTION, /* `text`: what to do or to watch now; the job does not wait. For a phone,
                        * `fields`: the `address` to open, and its `qr` code (formats/qr_code.h) */
    EVENT_PLAN,        /* `fields`: the result of `check` so far, before a device is touched */
    EVENT_DEVICES,     /* `fields`: what each device says it is */
    EVENT_BEFORE_TAKE, /* the last moment to set `pause` */
    EVENT_TAKE,        /* `fields`: one sweep of a take, and how far the run is; `covered` */
    EVENT_METER,       /* `fields`: both ears' levels, ten times a second until `stop`; or each of `seat` */
    EVENT_IMPORTED,    /* `fields`: the result of `import` so far, before the takes are processed */
    EVENT_FILE_FAILED, /* `text`: why one file of a batch failed */
} EventKind;

/* All of it is borrowed for the call. */
struct Event {
    EventKind kind;
    const json_t *fields;
    const char *text;
    const Grid *covered; /* for a free head, the directions that have a good take; or NULL */
    bool simulated;      /* for an instruction and the meter */
    const json_t *ears;  /* a take's responses and spectra (jobs/ears_json.h) */
};

typedef enum {
    QUESTION_MANUAL_DRIVER, /* to turn or to plug by hand; the one kind that must never be skipped */
    QUESTION_TURNTABLE,
    QUESTION_MICROPHONES,
    QUESTION_HEADPHONES,
    QUESTION_SEAT,
    QUESTION_MEND,    /* several directions in a row have failed; only where the host is attended */
    QUESTION_PAUSE,   /* the relays are open, and the answer ends the pause */
    QUESTION_TRACKER, /* to hold a pose, which shows how the tracker sits on the head */
    QUESTION_READING, /* of a sound level meter; never skipped, but for a simulated rig */
    QUESTION_SUBJECT, /* for a name, or for nothing to keep the one that is offered; only where attended */
} QuestionKind;

/* Asks for something to be done. The answer is "done", or a failure that stops the job. */
struct Question {
    QuestionKind kind;
    const char *text;
    bool simulated; /* to be shown, and answered at once */
    char **answer;  /* for a reading or a name: set it to what was typed, which the job frees */
};

void host_tell(Event event);
bool host_ask(Question question, Error *error);

/* Makes the rig safe, if one is open, for a program that must end in the midst of a job. */
void host_abandon(Host *host);
