#include "formats/sound/positions.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "formats/sound/decoded.h"
#include "formats/sound/library.h"

enum { MOST_BY_FORMAT = 8, TAGS_BYTES = 1 << 20 };

Positions positions_of_mask(unsigned long mask)
{
    Positions found = {0};
    for (Position position = 0; position < POSITIONS; position++)
        if (mask >> position & 1)
            found.of_channel[found.count++] = position;
    return found;
}

static Positions of_channel_map(const SoundFile *file)
{
    static const int names[POSITIONS] = {SF_CHANNEL_MAP_LEFT,
                                         SF_CHANNEL_MAP_RIGHT,
                                         SF_CHANNEL_MAP_CENTER,
                                         SF_CHANNEL_MAP_LFE,
                                         SF_CHANNEL_MAP_REAR_LEFT,
                                         SF_CHANNEL_MAP_REAR_RIGHT,
                                         SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                                         SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                                         SF_CHANNEL_MAP_REAR_CENTER,
                                         SF_CHANNEL_MAP_SIDE_LEFT,
                                         SF_CHANNEL_MAP_SIDE_RIGHT,
                                         SF_CHANNEL_MAP_TOP_CENTER,
                                         SF_CHANNEL_MAP_TOP_FRONT_LEFT,
                                         SF_CHANNEL_MAP_TOP_FRONT_CENTER,
                                         SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
                                         SF_CHANNEL_MAP_TOP_REAR_LEFT,
                                         SF_CHANNEL_MAP_TOP_REAR_CENTER,
                                         SF_CHANNEL_MAP_TOP_REAR_RIGHT};
    int map[POSITIONS] = {0};
    Positions found = {0};
    sf_command(file->handle, SFC_GET_CHANNEL_MAP_INFO, map, file->info.channels * (int)sizeof *map);
    for (int channel = 0; channel < file->info.channels; channel++) {
        const int name = map[channel] == SF_CHANNEL_MAP_FRONT_LEFT     ? SF_CHANNEL_MAP_LEFT
                         : map[channel] == SF_CHANNEL_MAP_FRONT_RIGHT  ? SF_CHANNEL_MAP_RIGHT
                         : map[channel] == SF_CHANNEL_MAP_FRONT_CENTER ? SF_CHANNEL_MAP_CENTER
                                                                       : map[channel];
        for (Position position = 0; position < POSITIONS; position++)
            if (names[position] == name)
                found.of_channel[found.count++] = position;
    }
    return found;
}

/* Vorbis I, section 4.3.9, which Opus follows. */
static Positions of_ogg(size_t channels)
{
    static const Positions orders[MOST_BY_FORMAT + 1] = {
        [3] = {3, {POSITION_FL, POSITION_FC, POSITION_FR}},
        [4] = {4, {POSITION_FL, POSITION_FR, POSITION_RL, POSITION_RR}},
        [5] = {5, {POSITION_FL, POSITION_FC, POSITION_FR, POSITION_RL, POSITION_RR}},
        [6] = {6, {POSITION_FL, POSITION_FC, POSITION_FR, POSITION_RL, POSITION_RR, POSITION_LFE}},
        [7] = {7,
               {POSITION_FL, POSITION_FC, POSITION_FR, POSITION_SL, POSITION_SR, POSITION_RC, POSITION_LFE}},
        [8] = {8,
               {POSITION_FL, POSITION_FC, POSITION_FR, POSITION_SL, POSITION_SR, POSITION_RL, POSITION_RR,
                POSITION_LFE}}};
    return orders[channels <= MOST_BY_FORMAT ? channels : 0];
}

/* RFC 9639, sections 8.6.2 and 9.1.3. libsndfile passes over the tag that overrides the usual order. */
static Positions of_flac(const char *path, size_t channels)
{
    static const char tag[] = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x";
    static const unsigned long masks[MOST_BY_FORMAT + 1] = {0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    const char *bytes = file ? g_mapped_file_get_contents(file) : NULL;
    const size_t size = bytes ? MIN(g_mapped_file_get_length(file), TAGS_BYTES) : 0;
    for (size_t at = 4; at + sizeof tag + 8 < size; at++)
        if (!g_ascii_strncasecmp(bytes + at, tag, strlen(tag))) {
            const size_t length = (unsigned char)bytes[at - 4]; /* of the tag, which no zero ends */
            OWNED char *digits = g_strndup(bytes + at + strlen(tag), MIN(length - strlen(tag), 8));
            return positions_of_mask(strtoul(digits, NULL, 16));
        }
    return positions_of_mask(masks[channels <= MOST_BY_FORMAT ? channels : 0]);
}

Positions sound_positions(const char *path)
{
    const char *copy = sound_decoded_path(path);
    SCOPED(sound_file_close) SoundFile file = {0};
    if (!sound_file_open(&file, copy ? copy : path, SFM_READ) || file.info.channels > POSITIONS)
        return (Positions){0};
    if (sf_command(file.handle, SFC_WAVEX_GET_AMBISONIC, NULL, 0) == SF_AMBISONIC_B_FORMAT)
        return (Positions){.ambisonic = true};
    const size_t channels = (size_t)file.info.channels;
    const int format = file.info.format & SF_FORMAT_TYPEMASK;
    const Positions found = format == SF_FORMAT_OGG    ? of_ogg(channels)
                            : format == SF_FORMAT_FLAC ? of_flac(path, channels)
                                                       : of_channel_map(&file);
    return found.count == channels ? found : (Positions){0};
}
