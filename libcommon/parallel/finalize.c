#include "parallel/finalize.h"

#include <mpi.h>

void __lsan_do_leak_check(void) __attribute__((weak));

void esdg_mpi_finalize(void) {
    if (__lsan_do_leak_check)
        __lsan_do_leak_check();
    MPI_Finalize();
}
