/* What all relay boards share: break before make, settling, reading back, and several boards as one. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/system.h"
#include "rig/serial/port.h"
#include "rig/switch/drivers.h"
#include "rig/wait.h"

enum { NO_RELAY = -1 };

typedef struct {
    Switch base;
    const SwitchConfig *config;
    const BoardProtocol *protocol;
    const Loudspeakers *table;
    size_t line_count, board_count; /* those opened, and those greeted */
    Line *lines[LAYOUT_MAX_BOARDS];
    Board *boards;
    int relays;     /* on each board, as the table counts them */
    int closed;     /* the relay that may be closed, from 0 across the boards */
    double moved_s; /* when the last command went out */
    bool prepared;  /* `closed` was switched ahead of its selection */
} RelaySwitch;

static bool fail_stuck(const RelaySwitch *self, const Board *board, int relay, Error *error)
{
    const int number = (int)(board - self->boards) * self->relays + relay + 1;
    OWNED char *owner = NULL;
    for (size_t i = 0; !owner && relay < self->relays && i < self->table->count; i++)
        if (self->table->rows[i].relay == number)
            owner = string_format(" (loudspeaker '%s')", self->table->rows[i].name);
    OWNED char *address = self->protocol->on_bus ? string_format(" at address %d", board->address) : NULL;
    return FAIL(error, "relay %d of the board%s on %s%s is stuck %s", relay + 1, address ? address : "",
                board->line->name, owner ? owner : "",
                board->contacts[relay] == CONTACT_CLOSED
                    ? "on; switch the board off and on, or replace it"
                    : "off; check the board's power, or use another relay");
}

static bool send(RelaySwitch *self, Board *board, int relay, bool closed, Error *error)
{
    const bool sent = self->protocol->set(board, relay, closed, error);
    self->moved_s = clock_now_s();
    return sent;
}

static bool is_wrong(const Board *board, int relay, int only_closed)
{
    return (board->contacts[relay] == CONTACT_CLOSED) != (relay == only_closed);
}

/* Reads `relay` back. A command may have been lost on the way, so each wrong relay is told again. */
static bool confirm(RelaySwitch *self, Board *board, int relay, int only_closed, Error *error)
{
    for (int attempt = 1; board->can_read; attempt++) {
        memset(board->contacts, CONTACT_UNKNOWN, sizeof board->contacts);
        if (!self->protocol->read(board, relay, error))
            return false;
        int wrong = NO_RELAY;
        for (int other = 0; other < board->relays; other++)
            if (other != only_closed && is_wrong(board, other, only_closed)) {
                wrong = other;
                if (!send(self, board, other, false, error))
                    return false;
            }
        if (wrong == NO_RELAY && only_closed != NO_RELAY && is_wrong(board, only_closed, only_closed))
            wrong = only_closed;
        if (wrong == NO_RELAY)
            break;
        if (attempt == LINE_ATTEMPTS)
            return fail_stuck(self, board, wrong, error);
        notice(NOTICE_DETAIL, "relay %d on %s is not as it was told", wrong + 1, board->line->name);
        if (wrong == only_closed && !send(self, board, wrong, true, error))
            return false;
        clock_sleep(fmax(self->config->release_s, 0.02));
    }
    return true;
}

static bool move(RelaySwitch *self, int number, bool closed, Error *error)
{
    Board *board = &self->boards[number / self->relays];
    const int relay = number % self->relays;
    return send(self, board, relay, closed, error) &&
           confirm(self, board, relay, closed ? relay : NO_RELAY, error);
}

/* Those beyond the table are left to the reading, where there is one. */
static bool open_board(RelaySwitch *self, Board *board, Error *error)
{
    for (int relay = 0; relay < (board->can_read ? self->relays : board->relays); relay++)
        if (!send(self, board, relay, false, error))
            return false;
    memset(board->contacts, CONTACT_UNKNOWN, sizeof board->contacts);
    for (int relay = 0; relay < board->relays; relay++)
        if (board->contacts[relay] == CONTACT_UNKNOWN && !confirm(self, board, relay, NO_RELAY, error))
            return false;
    return true;
}

/* Break before make. `number` counts from 1, and 0 closes none. */
static bool change_over(RelaySwitch *self, int number, Error *error)
{
    if (self->closed != NO_RELAY && !move(self, self->closed, false, error))
        return FAIL_AT(error, "the switch");
    self->closed = NO_RELAY;
    clock_sleep(self->moved_s + self->config->release_s - clock_now_s());
    if (!number)
        return true;
    if (!not_interrupted(error))
        return false;
    self->closed = number - 1;
    return move(self, self->closed, true, error) || FAIL_AT(error, "the switch");
}

static void prepare(Switch *base, const Loudspeaker *loudspeaker)
{
    RelaySwitch *self = (RelaySwitch *)base;
    Error again_in_select;
    self->prepared = change_over(self, loudspeaker->relay, &again_in_select);
}

static bool select_loudspeaker(Switch *base, const Loudspeaker *loudspeaker, Error *error)
{
    RelaySwitch *self = (RelaySwitch *)base;
    const int number = loudspeaker ? loudspeaker->relay : 0;
    const bool ready = self->prepared && self->closed == number - 1;
    self->prepared = false;
    return (ready || change_over(self, number, error)) &&
           (!loudspeaker || wait_until(self->moved_s + self->config->settle_s, error));
}

static void release(RelaySwitch *self)
{
    for (size_t i = 0; i < self->line_count; i++)
        self->lines[i]->close(self->lines[i]);
    free(self->boards);
    free(self);
}

static void close_switch(Switch *base)
{
    RelaySwitch *self = (RelaySwitch *)base;
    for (size_t i = 0; i < self->board_count; i++) {
        /* The closed relay goes first, and so its board does. */
        const size_t first = self->closed == NO_RELAY ? 0 : (size_t)(self->closed / self->relays);
        Board *board = &self->boards[(first + i) % self->board_count];
        const bool has_closed = !i && self->closed != NO_RELAY;
        Error error;
        if ((has_closed && !send(self, board, self->closed % self->relays, false, &error)) ||
            !open_board(self, board, &error))
            WARN("a loudspeaker may still be connected: %s", error.message);
    }
    release(self);
}

static bool open_lines(RelaySwitch *self, const StringList *ports, Error *error)
{
    const LineConfig *config = &self->config->line;
    for (; self->line_count < ports->count; self->line_count++)
        if (!port_open(ports->items[self->line_count], config, self->protocol->baud,
                       &self->lines[self->line_count], error))
            return false;
    return wait_until(
        clock_now_s() + (isnan(config->startup_s) ? self->protocol->startup_s : config->startup_s), error);
}

/* A relay that the board may or may not have is told to open, and need not answer. */
static void open_doubtful_relays(RelaySwitch *self, Board *board)
{
    Error lacks_it;
    for (int relay = board->relays; relay < board->most_relays; relay++)
        if (!send(self, board, relay, false, &lacks_it))
            break;
}

static bool is_heard(const Board *board)
{
    return board->can_read || board->acknowledges;
}

static bool warn_of_blind_spots(const RelaySwitch *self, Board *board, Error *error)
{
    Line *line = board->line;
    if (!board->most_relays && !self->config->relays)
        WARN("the board on %s does not tell how many relays it has, so any beyond relay %d stay as they are; "
             "give their number as [switch] relays",
             line->name, board->relays);
    if (self->config->read_back && !board->can_read)
        WARN("the relays on %s cannot be read back, so only the takes can show a stuck one; `read_back = "
             "no` accepts this",
             line->name);
    if (is_heard(board))
        return true;
    if (!line_hear_out(line, error))
        return false;
    const Bytes command = bytes_trimmed(&line->sent);
    if (bytes_find(&line->reply, 0, &command) >= 0)
        WARN("%s gives an echo of each command, as an adapter also does with no board behind it; {{command "
             "check}} with {{option walk}} shows whether the relays move",
             line->name);
    return true;
}

static bool greet_boards(RelaySwitch *self, const BoardLayout *layout, Error *error)
{
    for (size_t i = 0; i < layout->boards; i++) {
        Board *board = &self->boards[i];
        *board = (Board){self->config, self->lines[self->line_count > 1 ? i : 0], layout->addresses[i],
                         layout->relays, self->config->read_back};
        if (!self->protocol->greet(board, error))
            return false;
        if (board->relays < layout->relays)
            return REFUSE(error,
                          "the board on %s has %d relays, not %d; correct `relays` or the loudspeaker table",
                          board->line->name, board->relays, layout->relays);
        if (!open_board(self, board, error))
            return false;
        self->board_count++;
        open_doubtful_relays(self, board);
        if (!warn_of_blind_spots(self, board, error))
            return false;
    }
    return true;
}

bool relay_switch_open(const SwitchConfig *config, const BoardProtocol *protocol, const BoardLayout *layout,
                       const Loudspeakers *table, Switch **result, Error *error)
{
    RelaySwitch *self = NEW(RelaySwitch, 1);
    *self = (RelaySwitch){{select_loudspeaker, close_switch, .prepare = prepare},
                          config,
                          protocol,
                          table,
                          .boards = NEW(Board, layout->boards), .relays = layout->relays, .closed = NO_RELAY};
    if (!open_lines(self, &layout->ports, error) || !greet_boards(self, layout, error)) {
        release(self);
        return false;
    }
    bool all_read = true;
    for (size_t i = 0; i < self->board_count; i++) {
        all_read = all_read && self->boards[i].can_read;
        self->base.unheard = self->base.unheard || !is_heard(&self->boards[i]);
    }
    snprintf(self->base.description, sizeof self->base.description, "%s, %zu board%s, %s, on %s",
             protocol->name, self->board_count, self->board_count == 1 ? "" : "s",
             all_read ? "read back" : "not read back", config->port);
    *result = &self->base;
    return true;
}
