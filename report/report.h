/* The report: one HTML file that works offline. */
#pragma once

#include "core/hrir_set.h"
#include "process/estimate.h"
#include "report/decay.h"

typedef enum {
    ROW_GOOD,     /* in the fit */
    ROW_REPLACED, /* a later take of the same direction is in the fit */
    ROW_FAILED,   /* its direction has no good take */
    ROW_MISSING,  /* planned, but not measured yet; only its place is filled in */
} RowState;

/* One take of one direction. */
typedef struct {
    size_t number; /* the direction's number in the plan, from 1, as --retake takes it */
    size_t take;   /* the recording's number, from 1 */
    RowState state;
    const char *loudspeaker;
    Direction direction;
    double turntable_deg;
    double level_dbfs, peak_dbfs, snr_db; /* as played; as recorded; of the worse ear */
    double head_off_deg;                  /* NAN without a tracker */
    const char *problem;                  /* in plain words, or NULL */
} ReportRow;

/* What holding the session against the usual head has shown. Phrases begin in lower case. */
typedef struct {
    bool checked;
    const StringList *corrections, *unheeded; /* these two may be NULL, as may all that follow */
    char *advice;                             /* for the rig, in a sentence */
    bool forbids_fit;
    const char *fault_brief;
    char *fault; /* with its cure */
    const char *change_brief;
    char *change; /* of a microphone or the head during the session, with its cure */
    StringList commands;
} ReportGeometry;

void report_geometry_free(ReportGeometry *geometry);

typedef struct {
    const char *subject, *date; /* in UTC */
    bool simulated, imported, has_reference;
    size_t row_count;
    const ReportRow *rows;
    const char *retake_list;     /* such as "3,7"; NULL where nothing failed */
    const char *resume_command;  /* NULL where nothing is missing */
    const char *measure_command; /* to which the option retake can be added; or NULL */
    const char *fit_failure;     /* why there is no fitted HRTF although takes are good; or NULL */
    const char *shortfall;       /* what more directions are needed; or NULL */
    const StringList *warnings;
    const Attributes *calibration, *settings; /* labels and values, ready to show */
    const ReportDecays *decays;               /* may be NULL */
    ReportGeometry geometry;
} ReportSession;

typedef struct {
    const char *title;
    const HrirSet *hrtf;     /* NULL where a session has no good take */
    const HrirSet *measured; /* this and the rest may be NULL */
    const ErrorEstimate *estimate;
    const ReportSession *session;
    const HrirSet *against;
    const char *against_title;
    const StringList *file_warnings; /* from reading the SOFA files, where there is no session */
    const HrirSet *headphones;       /* one pair of filters that evens out the subject's headphones */
} ReportInput;

bool report_write(const char *path, const ReportInput *input, Error *error);

/* The page's first screen, which `measure` and `process` also print. */
typedef enum { VERDICT_GOOD, VERDICT_CAUTION, VERDICT_BAD } VerdictGrade;

/* From the gravest to the mildest. */
typedef enum { REASON_FAULT, REASON_DOUBT, REASON_PASSED, REASON_NOTE } ReasonKind;

typedef struct {
    VerdictGrade grade;
    bool undecided; /* caution only because there are no takes to judge */
    char headline[200];
    StringList reasons;    /* whole sentences: the expected error, what failed and why */
    ReasonKind *kinds;     /* of each reason; they are in this order */
    StringList commands;   /* to type, to mend what failed */
    bool needs_subject;    /* one of them measures */
    bool suspect;          /* there is a fault, or a doubt about the set's directions or ears */
    bool front_checked;    /* against the usual head */
    bool faulty_responses; /* the screen has found a grave fault */
} Verdict;

/* The row in the fit nearest to a direction, or NULL where there is none. */
const ReportRow *report_good_row_near(const ReportSession *session, Direction direction);

double report_expected_error_db(const ReportInput *input); /* NAN where it is not known */

Verdict verdict_of(const ReportInput *input);
const char *verdict_grade_name(const Verdict *verdict); /* good, caution, bad or undecided */
void verdict_free(Verdict *verdict);
