// The bytes of a case file, however an editor saved them, as UTF-8.
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "case/case.h"

enum { LARGEST_FILE = 4 << 20 };

// Without a byte-order mark, the zeros in the first character tell: a case begins with an ASCII one.
static const char *guess_encoding(const char *bytes, size_t size) {
    if (size < 4)
        return "UTF-8";
    if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return "UTF-8";
}

// NULL unless the bytes are text in that encoding.
static char *convert(char *bytes, size_t size, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = calloc(room + 1, 1), *end = text;
    if (text && (iconv(converter, &bytes, &size, &end, &room) == (size_t)-1 || text + strlen(text) != end)) {
        free(text);
        text = NULL;
    }
    iconv_close(converter);
    return text;
}

char *esdg_decode_text(char *bytes, size_t size) {
    const char *encoding = guess_encoding(bytes, size);
    char *text = convert(bytes, size, encoding);
    if (!text && strcmp(encoding, "UTF-8") == 0)
        text = convert(bytes, size, "WINDOWS-1252");
    if (!text && strcmp(encoding, "UTF-8") == 0)
        text = convert(bytes, size, "ISO-8859-1");
    return text;
}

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
