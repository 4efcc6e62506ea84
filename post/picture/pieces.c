#include "picture/pieces.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job/team.h"

typedef struct {
    char text[PATH_MAX + 1]; // one that is cut here is refused as too long
} Path;

static Path path_with(const char *stem, const char *ending) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s%s", stem, ending);
    return path;
}

static Path piece_path(const char *stem, int rank, int piece) {
    char ending[64];
    snprintf(ending, sizeof ending, "_pieces/%d_%d.vtu", rank, piece);
    return path_with(stem, ending);
}

EsdgStatus post_pieces_begin(PostPieces *pieces, const EsdgVtuField *fields, int field_count) {
    // Ranks on different nodes may have the same process number, which would give them the same scratch file.
    char ending[32] = ".vtu";
    if (post_rank() != 0)
        snprintf(ending, sizeof ending, ".vtu.%d", post_rank());
    const Path path = path_with(pieces->stem, ending);
    return esdg_vtu_create(path.text, fields, field_count, &pieces->vtu);
}

static EsdgStatus write_piece(PostPieces *pieces) {
    const Path path = piece_path(pieces->stem, post_rank(), pieces->written++);
    pieces->has_unwritten = false;
    return esdg_vtu_write(pieces->vtu, path.text, pieces->notes, pieces->note_count);
}

EsdgStatus post_pieces_add(PostPieces *pieces, const EsdgVtuCells *cells, const double (*points)[3],
                           const double *const *values) {
    const bool is_full = pieces->has_unwritten && esdg_vtu_size_bound(pieces->vtu) >= pieces->most_bytes;
    const EsdgStatus status = is_full ? write_piece(pieces) : ESDG_OK;
    pieces->has_unwritten = true;
    return status ? status : esdg_vtu_add(pieces->vtu, cells, points, values);
}

// Removes the pieces beyond counts[rank].
static void remove_other_pieces(const char *stem, const double *counts, int rank_count) {
    const Path folder_path = path_with(stem, "_pieces");
    DIR *folder = opendir(folder_path.text);
    if (!folder)
        return;
    for (const struct dirent *entry = NULL; (entry = readdir(folder));) {
        char *end = NULL;
        const long rank = strtol(entry->d_name, &end, 10);
        const long piece = end > entry->d_name && *end == '_' ? strtol(end + 1, &end, 10) : -1;
        if (rank >= 0 && piece >= 0 && strcmp(end, ".vtu") == 0 &&
            (rank >= rank_count || (double)piece >= counts[rank]))
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
    rmdir(folder_path.text); // only if it is empty
}

static EsdgStatus write_index(PostPieces *pieces, const double *counts) {
    int total = 0, listed = 0;
    for (int rank = 0; rank < post_rank_count(); rank++)
        total += (int)counts[rank];
    const char **names = ESDG_NEW(&pieces->pool, const char *, total), *slash = strrchr(pieces->stem, '/');
    for (int rank = 0; names && rank < post_rank_count(); rank++) {
        for (int piece = 0; piece < (int)counts[rank]; piece++) {
            const Path path = piece_path(slash ? slash + 1 : pieces->stem, rank, piece);
            names[listed++] = esdg_pool_format(&pieces->pool, "%s", path.text);
        }
    }
    const Path index = path_with(pieces->stem, ".pvtu"), whole = path_with(pieces->stem, ".vtu");
    EsdgStatus status = esdg_pool_status(&pieces->pool);
    if (!status)
        status = esdg_vtu_write_index(pieces->vtu, index.text, names, listed);
    if (!status) {
        unlink(whole.text);
        remove_other_pieces(pieces->stem, counts, post_rank_count());
    }
    return status;
}

static EsdgStatus finish_in_pieces(PostPieces *pieces, EsdgStatus status) {
    if (!status && pieces->has_unwritten)
        status = write_piece(pieces);
    double *counts = ESDG_NEW(&pieces->pool, double, post_rank_count());
    status = post_agree(status ? status : esdg_pool_status(&pieces->pool));
    if (status)
        return status;
    counts[post_rank()] = pieces->written;
    post_sum(counts, post_rank_count());
    return post_agree(post_rank() == 0 ? write_index(pieces, counts) : ESDG_OK);
}

static EsdgStatus finish_whole(PostPieces *pieces) {
    const Path index = path_with(pieces->stem, ".pvtu"), whole = path_with(pieces->stem, ".vtu");
    const EsdgStatus status = esdg_vtu_write(pieces->vtu, whole.text, pieces->notes, pieces->note_count);
    if (!status) {
        unlink(index.text);
        remove_other_pieces(pieces->stem, NULL, 0);
    }
    return status;
}

EsdgStatus post_pieces_finish(PostPieces *pieces, EsdgStatus status, const char **ending) {
    const bool is_whole = post_rank_count() == 1 && !pieces->written;
    *ending = is_whole ? ".vtu" : ".pvtu";
    if (!is_whole)
        status = finish_in_pieces(pieces, status);
    else if (!status)
        status = finish_whole(pieces);
    esdg_vtu_destroy(pieces->vtu);
    esdg_pool_release(&pieces->pool);
    return status;
}
