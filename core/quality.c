#include "core/quality.h"

#include <string.h>

static const struct {
    const char *code, *text, *cure;
} faults[FAULT_COUNT] = {
    [FAULT_NONE] = {"none", "good", ""},
    [FAULT_DROPOUT] = {"dropout", "the audio had a dropout", "close other programs, or raise [audio] buffer"},
    [FAULT_CLIPPING] = {"clipping", "the recording clipped",
                        "lower [sweep] level, and leave the gains as calibrated"},
    [FAULT_LOOPBACK] = {"silent-loopback", "the loopback was silent",
                        "check its cable, and loopback_output, loopback_input and max_latency under [audio]"},
    [FAULT_SILENT_LOUDSPEAKER] =
        {"silent-loudspeaker", "the loudspeaker was silent",
         "check its cable, relay and amplifier, and that the microphones have power"},
    [FAULT_SILENT_LEFT] = {"silent-left-microphone", "the left microphone was silent",
                           "check its cable and power"},
    [FAULT_SILENT_RIGHT] = {"silent-right-microphone", "the right microphone was silent",
                            "check its cable and power"},
    [FAULT_HEAD_MOVED] =
        {"head-moved", "the head moved",
         "ask the subject to face the mark and keep still, and check that any turntable turns as it should"},
    [FAULT_BURST] = {"burst", "there was a burst of noise",
                     "ask for quiet, and for no coughing or swallowing"},
    [FAULT_NOISE] = {"noise", "the signal-to-noise ratio was too low",
                     "quieten the room, or raise [sweep] duration, repeats or level"},
    [FAULT_UNSTEADY] = {"unsteady", "the repeats disagree",
                        "ask the subject to keep still, and look for dropouts"},
    [FAULT_LEVEL] = {"level", "the level does not fit the loudspeaker's reference",
                     "set the gains back as they were for the reference"},
    [FAULT_ARRIVAL] = {"arrival", "the arrival time does not fit the loudspeaker",
                       "check that the head is at the centre, and the loudspeaker's relay and distance"},
    [FAULT_WRONG_SIDE] = {"wrong-side", "the sound came from the wrong side",
                          "run {{job check --walk}} to find a wrong relay, swapped ears, or a turntable that "
                          "is reversed or stuck, and mend it on the rig"},
    [FAULT_MIRRORED] = {"mirrored", "most takes around this one came from the wrong side",
                        "run {{job check --walk}} to find swapped ears, or a turntable that is reversed or "
                        "stuck, and mend it on the rig"},
    [FAULT_STUCK_RELAY] = {"stuck-relay", "a relay was stuck on, so another loudspeaker may have played too",
                           "free or replace the relay"},
    [FAULT_SAME_CHANNELS] = {"same-channels", "both ears hold the same channel",
                             "record in stereo, and check the columns left and right"},
    [FAULT_EARS_APART] = {"ears-apart", "the sound reaches the two ears too far apart for a head",
                          "give files that were recorded together, and cut at the same instant"},
    [FAULT_CUT_SHORT] = {"cut-short", "the recording holds too little of the sweep",
                         "record from before the sweep until it has died away"},
    [FAULT_WRONG_SWEEP] = {"wrong-sweep", "the response is smeared, so it is the wrong sweep or rate",
                           "give the very file that was played, and import takes of another sweep apart"},
    [FAULT_CONTRADICTED] = {"contradicted", "it does not sound as its neighbours predict",
                            "the head or a microphone may have moved, or another loudspeaker played"},
    [FAULT_LOUDSPEAKER_CHANGED] = {"loudspeaker-changed", "its loudspeaker sounds unlike the others",
                                   "mend it, or take a new reference"},
    [FAULT_WRONG_RIG] = {"wrong-rig", "the takes so far showed that the rig is not as its config says",
                         "mend what the session named when it stopped"},
    [FAULT_TURN_FAST] = {"turn-fast", "the chair turned too fast",
                         "turn evenly, and take 35 sweeps or more to get round"},
    [FAULT_TURN_UNCLEAR] =
        {"turn-unclear", "the sound does not follow a turning head",
         "check that each ear canal has a microphone, with a channel of its own, and keep the head level"},
    [FAULT_TURN_REVERSED] =
        {"turn-reversed", "the chair turned the other way, or else the ears are swapped",
         "tap the left microphone and see that the left channel hears it, before you turn again"},
    [FAULT_TURN_SHORT] = {"turn-short", "the chair did not turn all the way round",
                          "keep turning until you face the loudspeaker again"},
    [FAULT_TURN_GAP] = {"turn-gap", "a part of the turn has no good take",
                        "see to what spoilt the takes there, and turn again"},
    [FAULT_DAMAGED] = {"damaged", "the recording on the disk is missing or damaged",
                       "restore it from a copy and run {{job process}} again, or retake it"},
};

static const char *const imported_cures[FAULT_COUNT] = {
    [FAULT_DROPOUT] = "frames were lost or repeated, so record it again",
    [FAULT_CLIPPING] = "record it again with less gain",
    [FAULT_LOOPBACK] = "check the column loopback",
    [FAULT_SILENT_LOUDSPEAKER] = "check that the file holds this sweep, on the channels that are named",
    [FAULT_SILENT_LEFT] = "check the column left, or record it again",
    [FAULT_SILENT_RIGHT] = "check the column right, or record it again",
    [FAULT_BURST] = "record it again in quiet",
    [FAULT_NOISE] =
        "record it again with a longer sweep, or accept down to 15 dB with {{job process --min-snr 15}}",
    [FAULT_LEVEL] = "check that the row names the right reference, and that all were recorded at one gain",
    [FAULT_ARRIVAL] = "check the row's distance and reference",
    [FAULT_WRONG_SIDE] =
        "check its azimuth and which channel is the left ear; clockwise azimuths need {{option clockwise}}",
    [FAULT_MIRRORED] = "check which channel is the left ear; clockwise azimuths need {{option clockwise}}",
    [FAULT_CONTRADICTED] = "check its direction in the table, or record it again",
    [FAULT_TURN_REVERSED] = "check which channel is the left ear, and then the column turn",
    [FAULT_DAMAGED] = "copy the original into the session's folder sources again",
};

const char *fault_code(Fault fault)
{
    return faults[fault].code;
}

const char *fault_text(Fault fault)
{
    return faults[fault].text;
}

const char *fault_cure(Fault fault)
{
    return faults[fault].cure;
}

const char *fault_cure_imported(Fault fault)
{
    return imported_cures[fault] ? imported_cures[fault] : fault_cure(fault);
}

Fault fault_from_code(const char *code)
{
    for (Fault fault = FAULT_NONE; fault < FAULT_COUNT; fault++)
        if (!strcmp(code, faults[fault].code))
            return fault;
    return FAULT_DAMAGED;
}

bool quality_is_usable(const Quality *quality)
{
    return quality->fault == FAULT_NONE || (quality->fault == FAULT_NOISE && quality->snr_db >= LEAST_SNR_DB);
}
