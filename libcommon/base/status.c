#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char message[ESDG_MESSAGE_SIZE];

void esdg_set_error_message(const char *format, ...) {
    char text[ESDG_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, sizeof message);
}

const char *esdg_error_message(void) {
    return message;
}
