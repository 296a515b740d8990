#include "rig/switch/layout.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"

enum { LAST_MODBUS_ADDRESS = 255 }; /* the standard ends at 247, but some boards are sold set to 255 */

static void split(const char *text, StringList *words)
{
    g_auto(GStrv) parts = g_strsplit_set(text ? text : "", ", \t", -1);
    for (char **part = parts; *part; part++)
        if (**part)
            string_list_add(words, "%s", *part);
}

static bool read_boards(const SwitchConfig *config, const BoardProtocol *protocol, BoardLayout *layout,
                        Error *error)
{
    SCOPED(string_list_free) StringList addresses = {0};
    split(config->port, &layout->ports);
    split(config->address, &addresses);
    const size_t ports = layout->ports.count;
    if (!ports)
        return REFUSE(error, "the %s driver needs a `port`; {{command devices}} lists them", protocol->name);
    if (addresses.count && !protocol->on_bus)
        return REFUSE(error, "%s boards have no `address`; give each its own `port`", protocol->name);
    if (ports > 1 && addresses.count > 1 && ports != addresses.count)
        return REFUSE(error,
                      "%zu ports do not fit %zu addresses; give one port for all boards, or one for each",
                      ports, addresses.count);
    layout->boards = max_size(ports, addresses.count);
    if (layout->boards > LAYOUT_MAX_BOARDS)
        return REFUSE(error, "%zu boards are too many; the limit is %d", layout->boards, LAYOUT_MAX_BOARDS);
    for (size_t i = 0; i < layout->boards; i++) {
        const char *word = addresses.count ? addresses.items[i % addresses.count] : "1";
        char *end;
        const long address = strtol(word, &end, strpbrk(word, "xX") ? 16 : 10);
        if (*end || address < 1 || address > LAST_MODBUS_ADDRESS)
            return REFUSE(error, "'%s' is no `address`; give from 1 to %d", word, LAST_MODBUS_ADDRESS);
        layout->addresses[i] = (int)address;
        for (size_t j = 0; j < i; j++)
            if (layout->addresses[j] == address &&
                !strcmp(layout->ports.items[j % ports], layout->ports.items[i % ports]))
                return REFUSE(error, "boards %zu and %zu are the same; correct `port`%s", j + 1, i + 1,
                              protocol->on_bus ? " or `address`" : "");
    }
    return true;
}

/* A loudspeaker without a relay is always connected, so it would sound with any other on its output. */
static bool find_highest_relay(const Loudspeakers *table, const Loudspeaker **highest, Error *error)
{
    *highest = NULL;
    for (const Loudspeaker *row = table->rows; row < table->rows + table->count; row++) {
        if (row->relay > (*highest ? (*highest)->relay : 0))
            *highest = row;
        for (size_t i = 0; !row->relay && i < table->count; i++)
            if (&table->rows[i] != row && table->rows[i].output == row->output)
                return REFUSE(error,
                              "loudspeaker '%s' (line %zu of the table) shares output %d, but has no relay; "
                              "give it one",
                              row->name, row->line, row->output);
    }
    return *highest ||
           REFUSE(
               error,
               "no loudspeaker has a relay; add the column `relay` to the table, or leave this section out");
}

bool layout_read(const SwitchConfig *config, const BoardProtocol *protocol, const Loudspeakers *table,
                 BoardLayout *layout, Error *error)
{
    const Loudspeaker *highest = NULL;
    if (!read_boards(config, protocol, layout, error) || !find_highest_relay(table, &highest, error))
        return false;
    if (layout->boards > 1 && !config->relays)
        return REFUSE(error, "with several boards, say how many `relays` each has");
    if (config->relays > protocol->max_relays)
        return REFUSE(error, "a %s board has at most %d `relays`; give the number on one board",
                      protocol->name, protocol->max_relays);
    const int available = (int)layout->boards * (config->relays ? config->relays : protocol->max_relays);
    if (highest->relay > available)
        return REFUSE(
            error,
            "loudspeaker '%s' (line %zu of the table) has relay %d, but there are only %d; correct it or "
            "`relays`, or add a board to `%s`",
            highest->name, highest->line, highest->relay, available, protocol->on_bus ? "address" : "port");
    layout->relays = config->relays ? config->relays : highest->relay;
    return !protocol->check || protocol->check(config, layout->relays, error);
}

void layout_free(BoardLayout *layout)
{
    string_list_free(&layout->ports);
    *layout = (BoardLayout){0};
}
