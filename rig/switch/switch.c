#include "rig/switch/switch.h"

#include "core/memory.h"
#include "rig/driver_name.h"
#include "rig/switch/drivers.h"

static const BoardProtocol *const protocols[] = {
    &protocol_numato,   &protocol_lcus,     &protocol_modbus,
    &protocol_kmtronic, &protocol_template, NULL, /* the operator */
};

static const char *name_at(size_t row)
{
    return protocols[row] ? protocols[row]->name : "manual";
}

StringList switch_drivers(void)
{
    return driver_names(name_at, COUNT_OF(protocols));
}

static bool read_section(const SwitchConfig *config, const Loudspeakers *table,
                         const BoardProtocol **protocol, BoardLayout *layout, Error *error)
{
    size_t row;
    if (!driver_find(config->driver, name_at, COUNT_OF(protocols), &row, error))
        return FAIL_AT(error, "[switch]");
    *protocol = protocols[row];
    return !*protocol || layout_read(config, *protocol, table, layout, error) || FAIL_AT(error, "[switch]");
}

bool switch_check(const SwitchConfig *config, const Loudspeakers *table, Error *error)
{
    const BoardProtocol *protocol;
    SCOPED(layout_free) BoardLayout layout = {0};
    return read_section(config, table, &protocol, &layout, error);
}

bool switch_open(const SwitchConfig *config, const Loudspeakers *table, Operator person, Switch **result,
                 Error *error)
{
    const BoardProtocol *protocol;
    SCOPED(layout_free) BoardLayout layout = {0};
    if (!read_section(config, table, &protocol, &layout, error))
        return false;
    if (protocol)
        return relay_switch_open(config, protocol, &layout, table, result, error) ||
               FAIL_AT(error, "the switch");
    *result = manual_switch_new(config, person);
    return true;
}
