#include "base/encoding.h"

#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Without a byte-order mark, the zeros in the first character tell: our files begin with an ASCII one.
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

size_t esdg_character_length(const char *text, size_t left, unsigned *code) {
    static const unsigned smallest[] = {0, 0x80, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    const size_t length = 1U + (bytes[0] >= 0xc0) + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    unsigned value = bytes[0] & (0xffU >> length);
    size_t taken = 1;
    while (taken < length && taken < left && (bytes[taken] & 0xc0) == 0x80)
        value = value << 6 | (bytes[taken++] & 0x3fU);
    if (code)
        *code = value;
    const bool is_scalar = value <= 0x10ffff && (value < 0xd800 || value > 0xdfff);
    return bytes[0] < 0x80 || (taken == length && value >= smallest[length] && is_scalar) ? length : 0;
}
