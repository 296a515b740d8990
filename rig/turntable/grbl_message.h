/* One line from GRBL 1.1, as its "Grbl Interface Basics" describes them. */
#pragma once

typedef enum {
    GRBL_OTHER, /* feedback, an echo or noise */
    GRBL_OK,
    GRBL_ERROR,
    GRBL_ALARM,
    GRBL_BANNER, /* it has restarted */
    GRBL_STATUS,
} GrblKind;

typedef struct {
    GrblKind kind;
    int code;        /* of an error or an alarm */
    char state[16];  /* of a status, such as "Idle" or "Hold:0" */
    double position; /* of a status: machine or work position, whichever the controller is set to report */
} GrblMessage;

/* `axis` counts from 0. */
GrblMessage grbl_parse(const char *line, int axis);

const char *grbl_alarm_text(int code);
const char *grbl_error_text(int code);
