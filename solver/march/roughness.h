// How well the elements resolve the flow, which tells how much error in time could go unnoticed.
#pragma once

#include "flow/flow_data.h"

// Collective. The size of the top degree relative to the state, in the worst element.
double esdg_flow_roughness(const EsdgFlow *flow);
