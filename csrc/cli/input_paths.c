#include "cli/input_paths.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

/* Deeper than this, a link has probably led back to a folder above it. */
#define MAX_DEPTH 40

static void append(path_list *list, const char *path) {
    if (list->size == list->capacity) {
        const char **before = list->at;
        list->capacity = 2 * list->size + 8;
        list->at = allocate(list->capacity, sizeof *list->at);
        if (before) memcpy(list->at, before, list->size * sizeof *list->at);
        free(before);
    }
    list->at[list->size++] = path;
}

static char *joined(const char *folder, const char *name, size_t name_size) {
    static path_list made; /* the paths last as long as the command */
    size_t size = strlen(folder);
    char *path = memcpy(allocate(size + name_size + 2, 1), folder, size);
    if (size && !strchr(gfp_path_separators, folder[size - 1])) path[size++] = '/';
    memcpy(path + size, name, name_size);
    append(&made, path);
    return path;
}

static bool is_folder(const char *path) {
    gfp_file_status status;
    return gfp_path_describe(path, &status) && status.is_folder;
}

static void take_name(void *names, const char *name) {
    append(names, joined("", name, strlen(name)));
}

static int by_name(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The paths of what the folder has under such names. */
static path_list entries_of(const char *folder, const char *pattern) {
    path_list entries = {0};
    if (!gfp_folder_list(*folder ? folder : ".", pattern, take_name, &entries))
        die(EXIT_DATA, "Cannot open %s: %s.", folder, gfp_last_error());
    if (entries.size) qsort(entries.at, entries.size, sizeof *entries.at, by_name);
    for (size_t k = 0; k < entries.size; k++) {
        char *name = (char *)entries.at[k];
        entries.at[k] = joined(folder, name, strlen(name));
    }
    return entries;
}

static const char *name_in(const char *folder, const char *path) {
    return path + strlen(folder) + (path[strlen(folder)] == '/');
}

/* Writers keep their own notes under names that start with a dot or an underscore. */
static void add_below(path_list *files, const char *folder, int depth) {
    if (depth > MAX_DEPTH)
        die(EXIT_DATA, "%s is too deep: remove the link that leads back.", folder);
    path_list entries = entries_of(folder, "*");
    for (size_t k = 0; k < entries.size; k++) {
        const char *path = entries.at[k], *name = name_in(folder, path);
        bool has_more = is_folder(path);
        if (*name == '_' && !(has_more && strchr(name, '='))) continue;
        if (has_more)
            add_below(files, path, depth + 1);
        else
            append(files, path);
    }
    free(entries.at);
}

static bool is_columnar(const char *path) {
    gfp_file_status status;
    char head[8] = "";
    int file = gfp_path_describe(path, &status) && status.is_regular ? gfp_file_open(path) : -1;
    if (file < 0) return false;
    gfp_file_read(file, head, sizeof head - 1);
    gfp_file_close(file);
    return strncmp(head, "PAR1\x15", 5) == 0 || strncmp(head, "ARROW1", 6) == 0;
}

static void add_path(path_list *files, const char *path) {
    if (!is_folder(path)) return append(files, path);
    size_t first = files->size;
    add_below(files, path, 0);
    for (size_t k = first; k < files->size; k++)
        if (is_columnar(files->at[k])) {
            files->size = first;
            return append(files, path);
        }
    const char *sign = first < files->size ? strchr(name_in(path, files->at[first]), '=') : NULL;
    if (sign && strchr(sign, '/'))
        say("The folders of %s name columns, which are not added to text files: to use them, save "
            "the files as Parquet.",
            files->at[first]);
}

/* `rest` is what is left of a pattern below the folder. ** stands for any number of folders. */
static void add_matches(path_list *files, const char *folder, const char *rest, int depth) {
    size_t size = strcspn(rest, gfp_path_separators);
    const char *next = rest + size + strspn(rest + size, gfp_path_separators);
    char *part = joined("", rest, size);
    bool is_any_depth = strcmp(part, "**") == 0 && *next;
    gfp_file_status status;
    path_list matches = {0};
    if (strpbrk(part, "*?["))
        matches = entries_of(folder, part);
    else
        append(&matches, size ? joined(folder, rest, size) : "/");
    if (is_any_depth) add_matches(files, folder, next, depth);
    for (size_t k = 0; k < matches.size; k++)
        if (!*next && gfp_path_describe(matches.at[k], &status))
            add_path(files, matches.at[k]);
        else if (*next && depth < MAX_DEPTH && is_folder(matches.at[k]))
            add_matches(files, matches.at[k], is_any_depth ? rest : next, depth + is_any_depth);
    free(matches.at);
}

void add_files(path_list *files, const char *word) {
    size_t first = files->size;
    gfp_file_status status;
    if (strcmp(word, "-") == 0)
        append(files, word);
    else if (strpbrk(word, "*?[") && !gfp_path_describe(word, &status))
        add_matches(files, "", word, 0);
    else
        add_path(files, word);
    if (files->size == first) die(EXIT_DATA, "Cannot open %s: no file matches.", word);
}
