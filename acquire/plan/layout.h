/* The ways in which a table can stop, and the targets that each offers. */
#pragma once

#include "formats/session/session.h"

enum { FEWEST_STOPS = 5 }; /* with fewer, the usual head cannot show a wrong gearing */

/* Stops in even steps from one angle to another. */
typedef struct {
    double first_deg, last_deg;
    bool goes_round; /* it ends where its first direction comes again, so nobody need sit through the way back
                      */
    bool wide; /* it leaves no more than 30% of the azimuths out, so each ear faces most of its own side */
} Layout;

enum { MOST_LAYOUTS = 24 };

/* Those that the table's limits allow. Returns how many. */
size_t layouts_of(const Config *config, bool has_reference, Layout layouts[MOST_LAYOUTS]);

/* A layout's targets in the order of measuring. No direction comes twice, but for the twin. */
typedef struct {
    Route route;
    size_t opening, twin; /* rows that every plan needs; the same row where it does not go round */
} Offer;

Offer layout_offer(const Config *config, const Layout *layout, size_t stops);
void offer_free(Offer *offer);
