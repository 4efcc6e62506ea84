// Text as UTF-8.
#pragma once

#include <stddef.h>

// Bytes in whichever encoding an editor saved them. NULL if they are not text; otherwise the caller frees it. A
// byte-order mark is kept.
char *esdg_decode_text(char *bytes, size_t size);
// The bytes of the well-formed character that begins here and ends within `left`, or 0 if none does. `code` may be
// NULL.
size_t esdg_character_length(const char *text, size_t left, unsigned *code);
