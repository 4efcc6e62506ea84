#include "chart/curves.h"

#include <string.h>

#include "base/log.h"

enum { MOST_GROUPS = 200 };

typedef struct {
    const char **words;
    int count;
} Words;

// The columns whose values tell the curves of one table apart.
typedef struct {
    int columns[3], count;
} Grouping;

typedef struct {
    EsdgPool *pool;
    PostChart *chart;
    const PostSource *sources;
    const char *x, *group;
    Words *ys; // [panel]
} Gathering;

// The pool remembers a failure, so text that it could not hold need only be harmless.
static const char *or_empty(const char *text) {
    return text ? text : "";
}

static const char *joined(EsdgPool *pool, const char *first, const char *second) {
    return or_empty(esdg_pool_format(pool, "%s%s%s", first, *first && *second ? ", " : "", second));
}

static const char *column_name(EsdgPool *pool, const PostTable *table, int column) {
    return table->names ? table->names[column] : or_empty(esdg_pool_format(pool, "column %d", column + 1));
}

// What names the same column in the other tables.
static const char *column_word(EsdgPool *pool, const PostTable *table, int column) {
    const bool is_named = table->names && post_table_column_named(table, table->names[column]) == column;
    return is_named ? table->names[column] : or_empty(esdg_pool_format(pool, "%d", column + 1));
}

static bool varies(const PostTable *table, int column) {
    for (int row = 1; column >= 0 && row < table->row_count; row++)
        if (strcmp(post_table_cell(table, row, column), post_table_cell(table, 0, column)) != 0)
            return true;
    return false;
}

// The output of probe has a row for each time and point.
static bool has_points(const PostTable *table) {
    return post_table_column_named(table, "time") == 0 && post_table_column_named(table, "x") == 1 &&
           post_table_column_named(table, "y") == 2 && post_table_column_named(table, "z") == 3;
}

static int default_x(const PostTable *table) {
    const int candidates[] = {post_table_column_named(table, "distance"), 0, 1, 2, 3};
    for (int i = 0; has_points(table) && i < 5; i++)
        if (varies(table, candidates[i]))
            return candidates[i];
    int column = post_table_column_named(table, "time");
    if (column < 0)
        for (column = 0; column + 1 < table->column_count && !post_table_holds_numbers(table, column);)
            column++;
    return column;
}

static Words split_columns(EsdgPool *pool, const PostTable *table, const char *list) {
    Words words = {ESDG_NEW(pool, const char *, strlen(list) + 1), 0};
    char *rest = esdg_pool_format(pool, "%s", list);
    const char *separators = post_table_column_named(table, list) < 0 ? "," : ""; // a name may hold a comma
    while (words.words && rest) {
        rest += strspn(rest, " ");
        words.words[words.count++] = strsep(&rest, separators);
    }
    return words;
}

static EsdgStatus choose_columns(Gathering *gathering, const PostColumnChoice *choice) {
    EsdgPool *pool = gathering->pool;
    const PostTable *table = &gathering->sources->table;
    int x = default_x(table), group = -1, *count = &gathering->chart->panel_count;
    EsdgStatus status = choice->x ? post_table_find_column(table, choice->x, &x) : ESDG_OK;
    if (!status && choice->group)
        status = post_table_find_column(table, choice->group, &group);
    gathering->ys = ESDG_NEW(pool, Words, choice->panel_count + table->column_count);
    if (status || !gathering->ys)
        return status ? status : esdg_pool_status(pool);
    gathering->x = column_word(pool, table, x);
    for (int p = 0; p < choice->panel_count; p++)
        gathering->ys[(*count)++] = split_columns(pool, table, choice->panels[p]);
    for (int column = has_points(table) ? 4 : 0; !choice->panel_count && column < table->column_count; column++)
        if (column != x && column != group && post_table_holds_numbers(table, column))
            gathering->ys[(*count)++] = split_columns(pool, table, column_word(pool, table, column));
    if (!*count)
        return esdg_fail(ESDG_BAD_INPUT, "%s: has no second column of numbers to draw", table->path);
    gathering->chart->panels = ESDG_NEW(pool, PostPanel, *count);
    return esdg_pool_status(pool);
}

// Probed points give a curve for each point against time, and otherwise one for each time.
static EsdgStatus choose_grouping(const Gathering *gathering, const PostTable *table, int x, Grouping *grouping) {
    *grouping = (Grouping){.count = gathering->group ? 1 : 0};
    if (gathering->group)
        return post_table_find_column(table, gathering->group, grouping->columns);
    if (!has_points(table) || !(varies(table, 1) || varies(table, 2) || varies(table, 3)))
        return ESDG_OK;
    for (int column = x == 0 ? 1 : 0; column <= (x == 0 ? 3 : 0); column++)
        if (varies(table, column))
            grouping->columns[grouping->count++] = column;
    return ESDG_OK;
}

static bool in_same_group(const PostTable *table, const Grouping *grouping, int a, int b) {
    for (const int *column = grouping->columns; column < grouping->columns + grouping->count; column++)
        if (strcmp(post_table_cell(table, a, *column), post_table_cell(table, b, *column)) != 0)
            return false;
    return true;
}

static const char *group_label(EsdgPool *pool, const PostTable *table, const Grouping *grouping, int row) {
    const char *label = "";
    for (const int *column = grouping->columns; column < grouping->columns + grouping->count; column++) {
        const char *part = post_table_cell(table, row, *column);
        double value = 0;
        if (!post_table_number(table, row, *column, &value))
            part = or_empty(esdg_pool_format(pool, "%s = %g", column_name(pool, table, *column), value));
        label = joined(pool, label, part);
    }
    return label;
}

// One curve, of the rows in the same group as `first_row`.
static EsdgStatus fill_curve(const Gathering *gathering, const PostSource *source, const int columns[2],
                             const Grouping *grouping, int first_row, PostCurve *curve) {
    const PostTable *table = &source->table;
    int count = 0, hidden = 0;
    for (int row = first_row; row < table->row_count; row++)
        count += in_same_group(table, grouping, first_row, row);
    curve->points = esdg_pool_allocate(gathering->pool, count, sizeof *curve->points);
    EsdgStatus status = esdg_pool_status(gathering->pool);
    for (int row = first_row; !status && row < table->row_count; row++) {
        if (!in_same_group(table, grouping, first_row, row))
            continue;
        double *point = curve->points[curve->count++];
        bool is_hidden = false;
        for (int d = 0; !status && d < 2; d++) {
            status = post_table_number(table, row, columns[d], &point[d]);
            point[d] *= d == 1 ? source->scale : 1;
            is_hidden |= point[d] <= 0 && gathering->chart->axes[d].is_logarithmic;
        }
        hidden += is_hidden;
    }
    if (!status && hidden)
        esdg_warn("%s: %d of %d points of '%s' are not positive, and left off the logarithmic axis", table->path,
                  hidden, count, column_name(gathering->pool, table, columns[1]));
    return status;
}

static EsdgStatus add_curves(const Gathering *gathering, const PostSource *source, const int columns[2],
                             const char *label, PostPanel *panel) {
    const PostTable *table = &source->table;
    Grouping grouping = {0};
    EsdgStatus status = source->is_reference ? ESDG_OK : choose_grouping(gathering, table, columns[0], &grouping);
    PostCurve **last = &panel->curves;
    while (*last)
        last = &(*last)->next;
    int first_rows[MOST_GROUPS], group_count = 0;
    for (int row = 0; !status && row < table->row_count; row++) {
        int group = 0;
        while (group < group_count && !in_same_group(table, &grouping, first_rows[group], row))
            group++;
        if (group < group_count)
            continue;
        if (group_count == MOST_GROUPS)
            return esdg_fail(ESDG_BAD_INPUT, "%s: would give more than %d curves; choose another --x or --group",
                             table->path, MOST_GROUPS);
        first_rows[group_count++] = row;
        PostCurve *curve = *last = ESDG_NEW(gathering->pool, PostCurve, 1);
        if (!curve)
            return esdg_pool_status(gathering->pool);
        curve->label = joined(gathering->pool, label, group_label(gathering->pool, table, &grouping, row));
        curve->is_reference = source->is_reference;
        status = fill_curve(gathering, source, columns, &grouping, row, curve);
        last = &curve->next;
    }
    return status;
}

// Its file's name without folder and ending; the path where another has the same.
static const char *source_label(const Gathering *gathering, const PostSource *source) {
    if (source->label || (source == gathering->sources && !source->next))
        return or_empty(source->label);
    const char *name = basename(source->table.path), *dot = strrchr(name, '.');
    for (const PostSource *other = gathering->sources; other; other = other->next)
        if (other != source && strcmp(basename(other->table.path), name) == 0)
            return source->table.path;
    return dot && dot > name ? or_empty(esdg_pool_format(gathering->pool, "%.*s", (int)(dot - name), name)) : name;
}

static EsdgStatus add_input(const Gathering *gathering, const PostSource *source, int p) {
    PostPanel *panel = &gathering->chart->panels[p];
    const Words *ys = &gathering->ys[p];
    const PostTable *table = &source->table;
    int columns[2] = {0};
    EsdgStatus status = post_table_find_column(table, gathering->x, &columns[0]);
    for (int i = 0; !status && i < ys->count; i++) {
        status = post_table_find_column(table, ys->words[i], &columns[1]);
        if (status)
            break;
        const char *name = column_name(gathering->pool, table, columns[1]);
        if (source == gathering->sources) {
            panel->titles[0] = column_name(gathering->pool, table, columns[0]);
            panel->titles[1] = joined(gathering->pool, or_empty(panel->titles[1]), name);
        }
        status = add_curves(gathering, source, columns,
                            joined(gathering->pool, source_label(gathering, source), ys->count > 1 ? name : ""), panel);
    }
    return status;
}

// The reference joins every curve whose column it has by name.
static EsdgStatus add_reference_by_names(const Gathering *gathering, const PostSource *source, int *joins) {
    const int x = post_table_column_named(&source->table, gathering->x);
    EsdgStatus status = ESDG_OK;
    for (int p = 0; p < gathering->chart->panel_count; p++) {
        const Words *ys = &gathering->ys[p];
        for (int i = 0; !status && i < ys->count; i++) {
            const int columns[2] = {x < 0 ? 0 : x, post_table_column_named(&source->table, ys->words[i])};
            if (columns[1] < 0)
                continue;
            const char *label =
                joined(gathering->pool, source_label(gathering, source), ys->count > 1 ? ys->words[i] : "");
            status = add_curves(gathering, source, columns, label, &gathering->chart->panels[p]);
            ++*joins;
        }
    }
    return status;
}

static EsdgStatus add_reference(const Gathering *gathering, const PostSource *source) {
    const PostTable *table = &source->table;
    int joins = 0, columns[2] = {0};
    EsdgStatus status = source->columns ? ESDG_OK : add_reference_by_names(gathering, source, &joins);
    if (status || joins)
        return status;
    if (!source->columns && table->column_count > 2)
        esdg_warn("%s: drawing its columns 1 and 2; --reference-columns chooses others", table->path);
    const char *list = source->columns ? source->columns : "1,2";
    const Words words = split_columns(gathering->pool, table, list);
    if (words.count < 2 || words.count > 1 + gathering->chart->panel_count)
        return esdg_fail(ESDG_BAD_INPUT, "--reference-columns: '%s' is not X,Y, with at most one Y for each panel",
                         list);
    for (int i = 0; !status && i < words.count; i++) {
        if (i > 0 && !*words.words[i])
            continue; // a panel without it
        status = post_table_find_column(table, words.words[i], &columns[i > 0]);
        if (!status && i > 0)
            status = add_curves(gathering, source, columns, source_label(gathering, source),
                                &gathering->chart->panels[i - 1]);
    }
    return status;
}

EsdgStatus post_chart_gather(EsdgPool *pool, const PostSource *sources, const PostColumnChoice *choice,
                             PostChart *chart) {
    Gathering gathering = {.pool = pool, .chart = chart, .sources = sources, .group = choice->group};
    EsdgStatus status = choose_columns(&gathering, choice);
    for (const PostSource *source = sources; !status && source; source = source->next) {
        if (source->is_reference)
            status = add_reference(&gathering, source);
        for (int p = 0; !status && !source->is_reference && p < chart->panel_count; p++)
            status = add_input(&gathering, source, p);
    }
    return status ? status : esdg_pool_status(pool);
}
