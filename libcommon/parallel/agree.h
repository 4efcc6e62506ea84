// Ranks agree on an error before the next collective call, so that none is left waiting.
#pragma once

#include <mpi.h>

#include "base/status.h"

// Collective. Every rank gets the status and the message of the lowest rank that failed.
EsdgStatus esdg_agree(MPI_Comm comm, EsdgStatus status);
