#pragma once

// MPI_Finalize. Under LeakSanitizer it checks for leaks first, and not at exit: by then MPI has unloaded its plug-ins,
// and what they leave allocated can no longer be told from ours.
void esdg_mpi_finalize(void);
