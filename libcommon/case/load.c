// The text of a case file.
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/encoding.h"
#include "case/case.h"

enum { LARGEST_FILE = 4 << 20 };

static EsdgStatus decode(const char *path, char *bytes, size_t size, char **text) {
    *text = size <= LARGEST_FILE ? esdg_decode_text(bytes, size) : NULL;
    if (!*text)
        return esdg_fail(ESDG_BAD_INPUT,
                         "%s: is not a case file, which is text of under 4 MB; a mesh goes after --mesh, and a "
                         "snapshot after --restart",
                         path);
    return ESDG_OK;
}

EsdgStatus esdg_case_load_text(const char *path, char **text) {
    *text = NULL;
    FILE *in = fopen(path, "rb");
    if (!in)
        return esdg_fail(ESDG_BAD_INPUT, "%s: cannot open the case file: %s", path, strerror(errno));
    char *bytes = malloc(LARGEST_FILE + 1);
    const size_t size = bytes ? fread(bytes, 1, LARGEST_FILE + 1, in) : 0;
    EsdgStatus status = ESDG_OK;
    if (!bytes || ferror(in))
        status = esdg_fail(errno == EISDIR ? ESDG_BAD_INPUT : ESDG_SYSTEM_ERROR, "%s: cannot read the case file: %s",
                           path, strerror(errno));
    else
        status = decode(path, bytes, size, text);
    free(bytes);
    fclose(in);
    return status;
}
