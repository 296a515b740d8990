/* What can be wrong with a measurement, and the figures by which that is told. */
#pragma once

#include <stdbool.h>

typedef enum {
    FAULT_NONE,
    FAULT_DROPOUT,
    FAULT_CLIPPING,
    FAULT_LOOPBACK,
    FAULT_SILENT_LOUDSPEAKER,
    FAULT_SILENT_LEFT,
    FAULT_SILENT_RIGHT,
    FAULT_HEAD_MOVED,
    FAULT_BURST,
    FAULT_NOISE,
    FAULT_UNSTEADY,
    FAULT_LEVEL,
    FAULT_ARRIVAL,
    FAULT_WRONG_SIDE,
    FAULT_MIRRORED,
    FAULT_STUCK_RELAY,
    FAULT_SAME_CHANNELS,
    FAULT_EARS_APART,
    FAULT_CUT_SHORT,
    FAULT_WRONG_SWEEP,
    FAULT_CONTRADICTED,
    FAULT_LOUDSPEAKER_CHANGED,
    FAULT_WRONG_RIG,
    FAULT_TURN_FAST,
    FAULT_TURN_UNCLEAR,
    FAULT_TURN_REVERSED,
    FAULT_TURN_SHORT,
    FAULT_TURN_GAP,
    FAULT_DAMAGED,
    FAULT_COUNT,
} Fault;

const char *fault_code(Fault fault); /* as stored, and as printed in JSON */
const char *fault_text(Fault fault);
const char *fault_cure(Fault fault);
const char *fault_cure_imported(Fault fault); /* for a take that was made elsewhere */
Fault fault_from_code(const char *code);      /* FAULT_DAMAGED for one that is not known */

typedef struct {
    Fault fault;
    double arrival_s; /* at the earlier ear, from the take's origin */
    double gain_db;   /* of the response, both ears together */
    double low_db;    /* the same in the lowest octave, which a head changes least */
    double snr_db;
} Quality;

/* The lowest [quality] min_snr. Below it, noise hides the arrival, the side and every other fault. */
#define LEAST_SNR_DB 15.0

/* Good, or noisy and no more. Such a take tells its arrival, its level and its side, and may count after all
 * when [quality] min_snr is lowered. */
bool quality_is_usable(const Quality *quality);
