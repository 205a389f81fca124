/* Takes a column's arrays from an Arrow C stream. Included in the extension, after Python.h. */

typedef struct arrow_schema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct arrow_schema **children, *dictionary;
    void (*release)(struct arrow_schema *);
    void *private_data;
} arrow_schema;

typedef struct arrow_stream {
    int (*get_schema)(struct arrow_stream *, arrow_schema *);
    int (*get_next)(struct arrow_stream *, gfp_arrow_array *);
} arrow_stream;

static void release_arrow_chunks(gfp_frame_column *column) {
    gfp_arrow_array *chunks = (gfp_arrow_array *)column->chunks;
    for (size_t k = 0; k < column->n_chunks; k++) chunks[k].release(chunks + k);
    free(chunks);
    column->chunks = NULL, column->n_chunks = 0;
}

static bool take_formats(arrow_stream *stream, gfp_frame_column *column) {
    arrow_schema schema;
    if (stream->get_schema(stream, &schema) != 0) return false;
    const char *texts = schema.dictionary ? schema.dictionary->format : schema.format;
    bool is_text = !strcmp(texts, "u") || !strcmp(texts, "U") || !strcmp(texts, "vu");
    column->text_format = is_text ? texts[0] : 0;
    column->index_format = schema.dictionary ? schema.format[0] : 0;
    schema.release(&schema);
    return is_text;
}

/* `capsule` is the address of what __arrow_c_stream__ gave. False unless it has strings. */
static bool take_arrow_chunks(uintptr_t capsule, gfp_frame_column *column) {
    PyGILState_STATE lock = PyGILState_Ensure();
    arrow_stream *stream = PyCapsule_GetPointer((PyObject *)capsule, "arrow_array_stream");
    PyErr_Clear();
    PyGILState_Release(lock);
    if (!stream || !take_formats(stream, column)) return false;
    for (;; column->n_chunks++) {
        gfp_arrow_array *chunks =
            realloc((void *)column->chunks, (column->n_chunks + 1) * sizeof *chunks);
        if (chunks) column->chunks = chunks;
        if (!chunks || stream->get_next(stream, chunks + column->n_chunks) != 0) return false;
        if (!chunks[column->n_chunks].release) return true;
    }
}
