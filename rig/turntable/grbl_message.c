#include "rig/turntable/grbl_message.h"

#include <ctype.h>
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

static bool parse_setting(const char *line, GrblMessage *message)
{
    char *end = NULL;
    const long number = line[0] == '$' ? strtol(line + 1, &end, 10) : 0;
    if (!end || *end != '=' || number < 0 || number > 999)
        return false;
    message->code = (int)number;
    message->value = strtod(end + 1, NULL);
    return fabs(message->value) < 1e9;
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
    else if (parse_setting(line, &message))
        message.kind = GRBL_SETTING;
    return message;
}

/* As GRBL reads a line: in capitals, and without blanks and comments. The caller frees the result. */
static char *bare_block(const char *line)
{
    char *block = NEW(char, strlen(line) + 1), *end = block;
    for (bool comment = false; *line && (comment || *line != ';'); line++) {
        if (!comment && *line != '(' && isgraph((unsigned char)*line))
            *end++ = (char)toupper((unsigned char)*line);
        comment = *line == '(' || (comment && *line != ')');
    }
    return block;
}

GrblEffect grbl_effect(const char *line)
{
    OWNED char *block = bare_block(line);
    if (block[0] == '$')
        return block[1] == 'H' ? GRBL_HOMES : block[1] == 'J' ? GRBL_MOVES : GRBL_STANDS;
    bool sets_offset = false;
    for (const char *word = strchr(block, 'G'); word; word = strchr(word + 1, 'G')) {
        char *end;
        const long code = strtol(word + 1, &end, 10);
        const bool variant = end[0] == '.' && end[1] != '0';
        if ((code == 28 || code == 30) && !variant) /* to a stored place, which G28.1 and G30.1 store */
            return GRBL_MOVES;
        sets_offset = sets_offset || code == 10 || code == 43 || code == 92;
    }
    return !sets_offset && strpbrk(block, "XYZABC") ? GRBL_MOVES : GRBL_STANDS;
}

const char *grbl_alarm_text(int code)
{
    return code == 1 ? "a limit switch was hit; keep `min` and `max` short of it"
           : code == 2
               ? "the move lies beyond the controller's soft limits; narrow `min` and `max`, or set $20=0"
           : code == 3 || code == 6 ? "it was reset while moving"
           : code == 7              ? "its door switch opened during homing"
           : code == 8              ? "homing did not get clear of the switch; raise $27"
           : code == 9              ? "homing found no switch; check its wires, and the travel in $130"
                                    : "see the controller's manual";
}

const char *grbl_error_text(int code)
{
    return code == 5    ? "homing is switched off in it; set $22=1, or take `home` and $H out of the config"
           : code == 9  ? "it is locked by an alarm; start `init` with $X, or with $H if it has a home switch"
           : code == 20 ? "it does not know this command; check `axis` and `init`"
                        : "look the number up in the controller's manual";
}
