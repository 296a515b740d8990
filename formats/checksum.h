/* CRC-32 (zlib), to notice stored data that has changed, and SHA-256 for what is published. */
#pragma once

#include <stdint.h>

#include "core/sound.h"

uint32_t checksum_bytes(const void *data, size_t size);
uint32_t checksum_continue(uint32_t so_far, const void *data, size_t size);

/* Of the samples as little-endian floats, channel after channel: it outlives a change of the file's header.
 */
uint32_t checksum_sound(const Sound *sound);

typedef struct {
    char text[65];
} Sha256;

Sha256 sha256_of_bytes(const void *data, size_t size);
Sha256 sha256_of_file(const char *path); /* empty where it cannot be read */
