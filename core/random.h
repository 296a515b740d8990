/* Seeded random numbers that are the same on every machine. Start with `Random random = {seed};`. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

uint64_t random_bits(Random *random);
double random_uniform(Random *random); /* from 0 up to, but not including, 1 */
double random_normal(Random *random);  /* mean 0, deviation 1 */

/* Nearly normal, and several times quicker. */
static inline double quick_noise(Random *random)
{
    const uint64_t bits = random_bits(random);
    const uint64_t sum = (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48);
    return ((double)sum - 131070) / 37837;
}
