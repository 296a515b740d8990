/* A session's loudspeakers and takes as the sources, recordings and measurements that impulse/ works on. */
#pragma once

#include "formats/calibration/reference.h"
#include "formats/session/session.h"
#include "impulse/recording.h"
#include "impulse/window.h"

Band config_band(const Config *config);
WindowRequest config_window(const Config *config); /* for sweeps in turn */

/* One for each loudspeaker. They borrow the reference, which may be NULL; the caller frees them. */
Source *config_sources(const Config *config, const Reference *reference);

/* What `import` hands on of each take, to spare the work a second time. */
typedef struct DeconvolvedTakes {
    size_t count;
    SoundSlice *items; /* some are empty */
} DeconvolvedTakes;

void deconvolved_takes_free(DeconvolvedTakes *takes);

typedef struct {
    const Session *session;
    Source *sources; /* for each loudspeaker of the table */
    size_t sweep_count;
    Deconvolver **deconvolvers;   /* for each sweep of the session */
    bool head_absent;             /* the session is a reference's */
    DeconvolvedTakes deconvolved; /* empty unless the caller fills it */
} TakeReader;

/* It borrows both. `reference` is NULL without one. */
TakeReader take_reader_new(const Session *session, const Reference *reference);
void take_reader_follow(TakeReader *reader); /* once the session has another sweep */
void take_reader_free(TakeReader *reader);

const Source *target_source(const TakeReader *reader, size_t target);

/* All but the samples and the sources. */
Recording take_recording(const Take *take, Deconvolver *deconvolver);

/* All but the samples. */
Recording take_describe(const TakeReader *reader, const Take *take);
bool take_load(const TakeReader *reader, const Take *take, Recording *recording, Error *error);

/* What the journal knows, without the response. */
Measurement measurement_of_record(const TakeReader *reader, const MeasurementRecord *record);

/* The record, with the onsets of the take's one measurement. */
FreeHeadRecord free_head_heard(FreeHeadRecord record, const Measurement *measurement);

/* Deconvolves a take on the disk, and gives each measurement the direction and quality in the journal. */
bool take_load_measurements(const TakeReader *reader, const Take *take, Measurements *found, Error *error);
