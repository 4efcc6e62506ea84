#include "vtu/spool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/pool.h"
#include "base/safe_file.h"

enum { BLOCK_BYTES = 1 << 17, PACKING_SLACK = 256 };

typedef struct {
    int64_t offset;
    uint64_t bytes;
} Block;

typedef struct {
    unsigned char *waiting; // [BLOCK_BYTES]
    size_t waiting_bytes, block_count, block_capacity;
    Block *blocks;
} Array;

struct EsdgSpool {
    EsdgPool pool;
    const char *path;
    FILE *file;
    int64_t file_bytes;
    int error, array_count;
    Array *arrays;
    unsigned char *packed; // [BLOCK_BYTES + PACKING_SLACK]
};

typedef struct {
    FILE *out;
    uint32_t bits;
    size_t held, used; // bytes in `bits`, and characters in `text`
    char text[4096];
} Base64;

static void encode_held(Base64 *encoder) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    const uint32_t bits = encoder->bits << 8 * (3 - encoder->held);
    for (size_t i = 0; i < 4; i++)
        encoder->text[encoder->used + i] = digits[i <= encoder->held ? bits >> (18 - 6 * i) & 63 : 64];
    encoder->used += 4;
    encoder->held = 0;
}

static void flush_text(Base64 *encoder) {
    fwrite(encoder->text, 1, encoder->used, encoder->out);
    encoder->used = 0;
}

static void encode(Base64 *encoder, const void *data, size_t bytes) {
    for (size_t i = 0; i < bytes; i++) {
        encoder->bits = encoder->bits << 8 | ((const unsigned char *)data)[i];
        if (++encoder->held == 3)
            encode_held(encoder);
        if (encoder->used == sizeof encoder->text)
            flush_text(encoder);
    }
}

static void encode_word(Base64 *encoder, uint64_t word) {
    unsigned char bytes[sizeof word];
    memcpy(bytes, &word, sizeof word);
    encode(encoder, bytes, sizeof bytes);
}

static void finish_encoding(Base64 *encoder) {
    if (encoder->held)
        encode_held(encoder);
    flush_text(encoder);
}

static EsdgStatus open_nameless_file(EsdgSpool *spool) {
    EsdgSafeFile beside;
    const EsdgStatus status = esdg_safe_file_begin(spool->path, &beside);
    if (status)
        return status;
    spool->file = fopen(beside.temporary, "w+b");
    spool->error = spool->file ? 0 : errno;
    unlink(beside.temporary);
    return esdg_spool_status(spool);
}

EsdgStatus esdg_spool_create(const char *path, int array_count, EsdgSpool **spool) {
    EsdgPool pool = {0};
    EsdgSpool *made = *spool = ESDG_NEW(&pool, EsdgSpool, 1);
    if (!made)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    made->path = esdg_pool_format(&pool, "%s", path);
    made->packed = ESDG_NEW(&pool, unsigned char, BLOCK_BYTES + PACKING_SLACK);
    made->arrays = ESDG_NEW(&pool, Array, array_count);
    made->array_count = made->arrays ? array_count : 0;
    for (int a = 0; a < made->array_count; a++)
        made->arrays[a].waiting = ESDG_NEW(&pool, unsigned char, BLOCK_BYTES);
    made->pool = pool;
    const EsdgStatus status = esdg_pool_status(&pool);
    return status ? status : open_nameless_file(made);
}

void esdg_spool_destroy(EsdgSpool *spool) {
    if (!spool)
        return;
    if (spool->file)
        fclose(spool->file);
    for (int a = 0; a < spool->array_count; a++)
        free(spool->arrays[a].blocks);
    esdg_pool_release(&spool->pool);
}

// Compresses the array's waiting bytes into spool->packed, and gives their size there.
static uint64_t pack(EsdgSpool *spool, const Array *array) {
    uLongf bytes = BLOCK_BYTES + PACKING_SLACK;
    if (compress2(spool->packed, &bytes, array->waiting, array->waiting_bytes, Z_BEST_SPEED) != Z_OK)
        spool->error = ENOMEM;
    return bytes;
}

static void store_block(EsdgSpool *spool, Array *array) {
    if (array->block_count == array->block_capacity) {
        const size_t capacity = 2 * array->block_capacity + 16;
        Block *blocks = realloc(array->blocks, capacity * sizeof *blocks);
        if (!blocks) {
            spool->error = ENOMEM;
            return;
        }
        array->blocks = blocks;
        array->block_capacity = capacity;
    }
    const Block block = {spool->file_bytes, pack(spool, array)};
    if (fseeko(spool->file, block.offset, SEEK_SET) != 0 ||
        fwrite(spool->packed, 1, block.bytes, spool->file) != block.bytes)
        spool->error = errno ? errno : EIO;
    spool->file_bytes += (int64_t)block.bytes;
    array->blocks[array->block_count++] = block;
    array->waiting_bytes = 0;
}

void esdg_spool_append(EsdgSpool *spool, int array, const void *data, size_t bytes) {
    Array *to = &spool->arrays[array];
    for (size_t done = 0; done < bytes && !spool->error;) {
        const size_t room = BLOCK_BYTES - to->waiting_bytes, taken = bytes - done < room ? bytes - done : room;
        memcpy(to->waiting + to->waiting_bytes, (const char *)data + done, taken);
        to->waiting_bytes += taken;
        done += taken;
        if (to->waiting_bytes == BLOCK_BYTES)
            store_block(spool, to);
    }
}

void esdg_spool_encode(EsdgSpool *spool, int array, FILE *out) {
    Array *from = &spool->arrays[array];
    const uint64_t partial_bytes = from->waiting_bytes; // VTK takes 0 for a last block that is full
    if (partial_bytes && !spool->error)
        store_block(spool, from);
    Base64 encoder = {.out = out};
    encode_word(&encoder, from->block_count);
    encode_word(&encoder, BLOCK_BYTES);
    encode_word(&encoder, partial_bytes);
    for (size_t b = 0; b < from->block_count; b++)
        encode_word(&encoder, from->blocks[b].bytes);
    finish_encoding(&encoder); // the header is padded on its own
    for (size_t b = 0; b < from->block_count && !spool->error; b++) {
        const Block block = from->blocks[b];
        if (fseeko(spool->file, block.offset, SEEK_SET) != 0 ||
            fread(spool->packed, 1, block.bytes, spool->file) != block.bytes)
            spool->error = errno ? errno : EIO;
        encode(&encoder, spool->packed, block.bytes);
    }
    finish_encoding(&encoder);
}

EsdgStatus esdg_spool_status(const EsdgSpool *spool) {
    if (spool->error)
        return esdg_fail(ESDG_SYSTEM_ERROR, "%s: cannot write: %s", spool->path, strerror(spool->error));
    return ESDG_OK;
}

int64_t esdg_spool_size_bound(const EsdgSpool *spool) {
    size_t bytes = 0;
    for (int a = 0; a < spool->array_count; a++)
        bytes += spool->arrays[a].waiting_bytes + PACKING_SLACK + sizeof(uint64_t) * spool->arrays[a].block_count;
    return (spool->file_bytes + (int64_t)bytes) * 4 / 3;
}

void esdg_spool_clear(EsdgSpool *spool) {
    spool->file_bytes = 0;
    for (int a = 0; a < spool->array_count; a++)
        spool->arrays[a].waiting_bytes = spool->arrays[a].block_count = 0;
}
