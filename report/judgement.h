/* A verdict while its reasons are gathered, and the words that they share. */
#pragma once

#include "report/report.h"

typedef struct {
    Verdict verdict;
    const char *first_fault, *first_doubt; /* a few words for the headline */
} Judgement;

/* Keeps the reasons in the order of their kinds. Takes over `sentence`; `brief` may be NULL. */
void add_reason(Judgement *judgement, ReasonKind kind, const char *brief, char *sentence);

/* These add to the `judgement` that is in scope. */
#define FAULT(brief, ...) add_reason(judgement, REASON_FAULT, brief, string_format(__VA_ARGS__))
#define DOUBT(brief, ...) add_reason(judgement, REASON_DOUBT, brief, string_format(__VA_ARGS__))
#define PASSED(...) add_reason(judgement, REASON_PASSED, NULL, string_format(__VA_ARGS__))
#define NOTE(...) add_reason(judgement, REASON_NOTE, NULL, string_format(__VA_ARGS__))

const char *plural_s(size_t count);
const char *full_stop(const char *text); /* where the text does not end in one */

typedef struct {
    char text[64];
} Place;

Place place_of(Direction direction); /* "azimuth 90°, elevation 0°" */
