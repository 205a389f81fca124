/* Numbers the items of Python rows. Included in the extension, after Python.h.
 *
 * This loop is most of the time of a call on lists, and is several times slower in Python. */

#define RECENT_OBJECTS 4096
/* Python keeps one object for each whole number up to this. */
#define SHARED_INTEGERS 256
#define MAX_RECENT_INTEGERS (1 << 18)

/* The dict decides each number. These remember its answers: by address, as the rows keep their
 * items alive and a common item is often one object, and for integers by value. */
typedef struct {
    int64_t key;
    uint32_t number_after; /* 0 in an empty slot */
} recent_item;

typedef struct {
    PyObject *numbers;
    uint32_t *out, *end;
    size_t integer_mask;
    recent_item objects[RECENT_OBJECTS], integers[];
} numbering;

/* The item's number plus one, or 0 on failure. */
static uint32_t ask_dict(PyObject *item, PyObject *numbers) {
    PyObject *known = PyDict_GetItemWithError(numbers, item);
    if (known) return (uint32_t)PyLong_AsSize_t(known) + 1;
    if (PyErr_Occurred()) return 0;
    Py_ssize_t size = PyDict_Size(numbers);
    PyObject *next = PyLong_FromSsize_t(size);
    bool added = next && PyDict_SetItem(numbers, item, next) == 0;
    Py_XDECREF(next);
    return added ? (uint32_t)size + 1 : 0;
}

static inline recent_item *place_of_object(numbering *state, PyObject *item) {
    return state->objects + ((uintptr_t)item >> 4) % RECENT_OBJECTS;
}

/* As ask_dict, for an item whose address is not remembered. */
static uint32_t number_anew(numbering *state, PyObject *item) {
    int overflow = 1;
    int64_t key = PyLong_CheckExact(item) ? PyLong_AsLongLongAndOverflow(item, &overflow) : 0;
    uint64_t hash = (uint64_t)key + ((uint64_t)key >> 18) * 40503;
    recent_item *slot = overflow ? NULL : state->integers + (hash & state->integer_mask);
    uint32_t number_after = slot && slot->key == key ? slot->number_after : 0;
    if (!number_after) {
        /* The item's own methods may take it out of its row. */
        Py_INCREF(item);
        number_after = ask_dict(item, state->numbers);
        Py_DECREF(item);
    }
    if (slot) *slot = (recent_item){key, number_after};
    if (!slot || (uint64_t)key <= SHARED_INTEGERS)
        *place_of_object(state, item) = (recent_item){(int64_t)(uintptr_t)item, number_after};
    return number_after;
}

static inline bool number_item(numbering *state, PyObject *item) {
    const recent_item *slot = place_of_object(state, item);
    uint32_t number_after =
        slot->key == (int64_t)(uintptr_t)item ? slot->number_after : number_anew(state, item);
    if (!number_after || state->out == state->end) return false;
    *state->out++ = number_after - 1;
    return true;
}

/* A list needs no iterator, which costs as much as several items. */
static bool number_list(numbering *state, PyObject *row) {
    bool ok = true;
    Py_INCREF(row);
    for (Py_ssize_t k = 0; ok && k < Py_SIZE(row); k++)
        ok = number_item(state, PyList_GetItem(row, k));
    Py_DECREF(row);
    return ok;
}

static bool number_row(numbering *state, PyObject *row) {
    if (row && PyList_CheckExact(row)) return number_list(state, row);
    PyObject *items = row ? PyObject_GetIter(row) : NULL;
    bool ok = items != NULL;
    for (PyObject *item; ok && (item = PyIter_Next(items)) != NULL;) {
        ok = number_item(state, item);
        Py_DECREF(item);
    }
    Py_XDECREF(items);
    return ok && !PyErr_Occurred();
}

/* Where each row starts, and the last ends. False unless `rows` is the address of a list of that
 * many lists, tuples or sets. */
static bool measure_rows(uintptr_t rows, int64_t *offsets, size_t n_rows) {
    PyGILState_STATE lock = PyGILState_Ensure();
    bool ok = PyList_CheckExact((PyObject *)rows) && (size_t)Py_SIZE((PyObject *)rows) == n_rows;
    offsets[0] = 0;
    for (size_t k = 0; ok && k < n_rows; k++) {
        PyObject *row = PyList_GetItem((PyObject *)rows, (Py_ssize_t)k);
        bool is_sequence = PyList_CheckExact(row) || PyTuple_CheckExact(row);
        ok = is_sequence || PyAnySet_CheckExact(row);
        if (ok) offsets[k + 1] = offsets[k] + (is_sequence ? Py_SIZE(row) : PySet_Size(row));
    }
    PyGILState_Release(lock);
    return ok;
}

/* `rows` is the address of a list of lists, tuples or sets. Those from `first` up to `end` hold
 * `size` items in all. `numbers` is that of a dict, which gains each new item. On failure the
 * caller finds out why for itself. */
static bool number_items(uintptr_t rows, size_t first, size_t end, uintptr_t numbers,
                         uint32_t *codes, size_t size) {
    PyGILState_STATE lock = PyGILState_Ensure();
    size_t n_integers = 16;
    while (n_integers < MAX_RECENT_INTEGERS && n_integers < size / 4) n_integers *= 2;
    numbering *state = PyMem_Calloc(1, sizeof *state + n_integers * sizeof(recent_item));
    bool ok = state != NULL;
    if (ok) {
        state->numbers = (PyObject *)numbers;
        state->out = codes;
        state->end = codes + size;
        state->integer_mask = n_integers - 1;
    }
    for (size_t k = first; ok && k < end; k++)
        ok = number_row(state, PyList_GetItem((PyObject *)rows, (Py_ssize_t)k));
    ok = ok && state->out == state->end;
    PyMem_Free(state);
    PyErr_Clear();
    PyGILState_Release(lock);
    return ok;
}
