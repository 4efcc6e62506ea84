// The ways in which a state can be unphysical.
#pragma once

typedef enum {
    ESDG_FAULT_NONE,
    ESDG_FAULT_DENSITY,    // not positive
    ESDG_FAULT_PRESSURE,   // not positive
    ESDG_FAULT_PROJECTION, // the entropy projection gives a temperature that is not positive
    ESDG_FAULT_NOT_FINITE,
} EsdgFault;
