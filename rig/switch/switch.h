/* Connects one loudspeaker at a time. Call it only in silence. */
#pragma once

#include "core/strings.h"
#include "formats/config/devices.h"
#include "formats/loudspeakers.h"
#include "rig/operator.h"

typedef struct Switch Switch;

struct Switch {
    /* Opens the closed relay, closes that of `loudspeaker`, reads the state back where the board can, and
     * returns when the contacts have settled. NULL opens every relay. Selecting the same loudspeaker again
     * sends the commands again. */
    bool (*select)(Switch *self, const Loudspeaker *loudspeaker, Error *error);

    /* Opens every relay if it can, even after an interrupt, warns if it cannot, and frees the switch. */
    void (*close)(Switch *self);

    char description[160]; /* what answered, and whether it is read back */

    /* Switches to the loudspeaker that will probably be selected next, so that its contacts settle during
     * other work. That `select` then only waits, or meets any failure again. NULL where it would save no
     * time. */
    void (*prepare)(Switch *self, const Loudspeaker *loudspeaker);

    bool unheard; /* a board gave no proof that it is there */
};

/* Checks the section against the table without touching a device. */
bool switch_check(const SwitchConfig *config, const Loudspeakers *table, Error *error);

StringList switch_drivers(void);

/* Greets each board and opens all its relays. */
bool switch_open(const SwitchConfig *config, const Loudspeakers *table, Operator person, Switch **result,
                 Error *error);
