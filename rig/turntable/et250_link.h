/* The datagrams of Outline's ET turntables, after Bitfocus's companion-module-outline-et and Holoplot's
 * ET250-python. */
#pragma once

#include "formats/config/devices.h"
#include "rig/serial/line.h"

#define ET250_POLL_S 0.5 /* no known driver asks a turning table for its position more often */

typedef enum { ET250_FORWARD = 1, ET250_BACKWARD, ET250_STOP, ET250_POSITION } Et250Command;

typedef enum { ET250_NOTHING, ET250_ACCEPTED, ET250_REFUSED, ET250_MOVING, ET250_AT_REST } Et250ReplyKind;

typedef struct {
    Et250ReplyKind kind;
    double position_deg; /* from 0 to under 360, where it is moving or at rest */
} Et250Reply;

Bytes et250_request(Et250Command command, int tenths_of_degree);

/* Checks the keys of the address without touching the network. */
bool et250_check_address(const TurntableConfig *config, Error *error);

/* Each write and each read of this line is one datagram. */
bool et250_connect(const TurntableConfig *config, Line **line, Error *error);

/* Sends the request once. The reply is ET250_NOTHING where none of its kind comes in time. */
bool et250_exchange(Line *line, const Bytes *request, Et250Reply *reply, Error *error);

/* Asks LINE_ATTEMPTS times at most, and never within ET250_POLL_S of the last time. */
bool et250_read_position(Line *line, Et250Reply *reply, Error *error);
