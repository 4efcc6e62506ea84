#include "command.h"

EsdgStatus command_convert(int argc, char **argv) {
    (void)argc;
    return esdg_fail(ESDG_BAD_INPUT, "%s has no readers yet", argv[0]);
}
