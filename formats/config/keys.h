/* A section of the config as a table of keys: one row gives a key its type, unit, range and default. */
#pragma once

#include <stddef.h>

#include "core/error.h"
#include "formats/text/quantity.h"

typedef enum {
    KEY_TEXT,    /* char *, NULL without a value */
    KEY_PATH,    /* char *, resolved against the config's folder */
    KEY_NUMBER,  /* double */
    KEY_INTEGER, /* int */
    KEY_FLAG,    /* bool: yes or no */
    KEY_CHOICE,  /* int: the index into `choices` */
} KeyType;

/* The option of `process` and `import` that stands for a key. */
typedef struct {
    const char *name;  /* NULL where there is none */
    const char *value; /* such as "FILE" */
    const char *help;
} KeyOption;

/* A table ends with a row whose name is NULL. */
typedef struct {
    const char *name;
    KeyType type;
    size_t offset;        /* of the field in the section's struct */
    const char *fallback; /* the default as a user would write it; NULL leaves zero, or NAN for a number */
    Unit unit;
    double low, high;
    const char *const *choices; /* ends with NULL */
    KeyOption option;
    const char *driver; /* those that read it, or after a "-" those that do not; NULL for all */
    size_t
        auto_offset; /* of the bool that the word `auto` sets in place of a number; 0 where there is none */
} Key;

/* Parses `text` into the key's field of `section`. A relative path starts from `folder`. */
bool key_assign(const Key *key, void *section, const char *text, const char *folder, Error *error);

/* The value as a user would write it, for the caller to free; NULL where it has none. */
char *key_text(const Key *key, const void *section);

const Key *keys_find(const Key *keys, const char *name);
void keys_set_defaults(const Key *keys, void *section);
void keys_free(const Key *keys, void *section);
