#include "rig/turntable/grbl_message.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

static bool parse_code(const char *line, const char *prefix, int *code)
{
    const char *found = strstr(line, prefix);
    if (!found || line[0] == '>') /* that marks the result of a stored startup line */
        return false;
    const long number = strtol(found + strlen(prefix), NULL, 10);
    *code = number > 0 && number < 1000 ? (int)number : 0;
    return true;
}

static bool is_state(const char *state)
{
    static const char *const states[] = {"Idle", "Run",   "Hold", "Jog",  "Alarm",
                                         "Door", "Check", "Home", "Sleep"};
    const size_t length = strcspn(state, ":");
    for (size_t i = 0; i < COUNT_OF(states); i++)
        if (strlen(states[i]) == length && !strncmp(state, states[i], length))
            return true;
    return false;
}

static bool parse_status(const char *line, int axis, GrblMessage *message)
{
    const char *at = strchr(line, '<');
    if (!at || !strchr(at++, '>'))
        return false;
    const size_t length = strcspn(at, "|");
    if (length >= sizeof message->state)
        return false;
    memcpy(message->state, at, length);
    at += length;
    if (!is_state(message->state) || (strncmp(at, "|MPos:", 6) != 0 && strncmp(at, "|WPos:", 6) != 0))
        return false;
    at += 5;
    for (int i = 0; i <= axis; i++) {
        char *end;
        message->position = strtod(at + 1, &end);
        if (end == at + 1 || !*end || !strchr(i < axis ? "," : ",|>", *end))
            return false;
        at = end;
    }
    return fabs(message->position) < 1e12;
}

GrblMessage grbl_parse(const char *line, int axis)
{
    GrblMessage message = {GRBL_OTHER};
    if (!strcmp(line, "ok"))
        message.kind = GRBL_OK;
    else if (parse_code(line, "error:", &message.code))
        message.kind = GRBL_ERROR;
    else if (parse_code(line, "ALARM:", &message.code))
        message.kind = GRBL_ALARM;
    else if (!strncmp(line, "Grbl", 4))
        message.kind = GRBL_BANNER;
    else if (parse_status(line, axis, &message))
        message.kind = GRBL_STATUS;
    return message;
}

const char *grbl_alarm_text(int code)
{
    return code == 1                ? "a limit switch was hit"
           : code == 2              ? "the move lies beyond the controller's soft limits"
           : code == 3              ? "it was reset while moving"
           : code >= 6 && code <= 9 ? "homing failed"
                                    : "see the controller's manual";
}

const char *grbl_error_text(int code)
{
    return code == 9    ? "it is locked by an alarm; clear the cause and unlock it"
           : code == 20 ? "it does not know this command; check `axis` and `init`"
                        : "look the number up in the controller's manual";
}
