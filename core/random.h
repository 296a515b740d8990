/* Seeded random numbers that are the same on every machine. Start with `Random random = {seed};`. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

uint64_t random_bits(Random *random);
double random_uniform(Random *random); /* from 0 up to, but not including, 1 */
double random_normal(Random *random);  /* mean 0, deviation 1 */
