/* The one screen for the faults that a set's responses show by themselves. It changes nothing. */
#pragma once

#include "core/hrir_set.h"

typedef struct {
    bool grave;        /* or else a doubt */
    const char *brief; /* a few words, for a headline */
    char *text;        /* begins in lower case */
} SetFault;

typedef struct {
    size_t count;
    SetFault *faults;
    bool has_silence;
    bool sides_checked; /* some direction lies to one side */
    bool front_checked; /* the set has a real head's cues, and was held against the usual one */
} Screening;

typedef struct {
    const char *fate;    /* of silent directions, such as "they are left out"; or NULL */
    bool placed;         /* a session has held it against the usual head already, and knows its rig */
    bool to_be_balanced; /* so unequal ears are no fault */
} ScreenRequest;

Screening screen_set(const HrirSet *set, ScreenRequest request);
void screening_free(Screening *screening);

/* `name` is that of the set's file, or NULL. */
void warn_of_screening(const HrirSet *set, const char *name, ScreenRequest request);

static inline void warn_of_faults(const HrirSet *set, const char *name, const char *fate)
{
    warn_of_screening(set, name, (ScreenRequest){fate});
}

/* Names a gain at which a convolver, which takes the responses as they are, would be dangerously loud. */
void warn_of_gain(const HrirSet *set, const char *name);
char *gain_fault(const HrirSet *set);    /* its words, for the caller to free; NULL where all is well */
double safe_gain_db(const HrirSet *set); /* that brings such a set to a usual level; 0 for any other */
