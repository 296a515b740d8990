/* One line from GRBL 1.1, as its "Grbl Interface Basics" describes them. */
#pragma once

typedef enum {
    GRBL_OTHER, /* feedback, an echo or noise */
    GRBL_OK,
    GRBL_ERROR,
    GRBL_ALARM,
    GRBL_BANNER, /* it has restarted */
    GRBL_STATUS,
    GRBL_SETTING, /* one line of the answer to $$ */
} GrblKind;

typedef struct {
    GrblKind kind;
    int code;        /* of an error or an alarm, or the number of a setting */
    char state[16];  /* of a status, such as "Idle" or "Hold:0" */
    double position; /* of a status: machine or work position, whichever the controller is set to report */
    double value;    /* of a setting */
} GrblMessage;

/* `axis` counts from 0. */
static inline char grbl_axis_letter(int axis)
{
    return "XYZABC"[axis];
}

GrblMessage grbl_parse(const char *line, int axis);

/* What a line that is sent to GRBL does to the table. */
typedef enum { GRBL_STANDS, GRBL_MOVES, GRBL_HOMES } GrblEffect;

GrblEffect grbl_effect(const char *line);

const char *grbl_alarm_text(int code);
const char *grbl_error_text(int code);
