/* The Python module. It checks the arrays, and runs a primitive without the GIL.
 * It is built once for each instruction set, as MODULE. */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdint.h>
#include <string.h>

#include "kernel.h"

/* Raise it with each change to the arguments, here and in core/_base/primitives/compiled.py. */
#define INTERFACE 1
#define MOST_ARRAYS 8

const char NO_MEMORY[] = "out of memory";

static const Primitive *named(const Primitive *list, const char *name) {
    while (list->name && strcmp(list->name, name))
        list++;
    return list->name ? list : NULL;
}

/* Whether a buffer is a matrix of aligned floats or doubles, by the letter of its format. */
static int is_matrix(const Py_buffer *view, char type) {
    return view->ndim == 2 && view->format && view->format[0] == type && !view->format[1] &&
           ((uintptr_t)view->buf | (uintptr_t)view->strides[0] | (uintptr_t)view->strides[1]) %
                   (uintptr_t)view->itemsize ==
               0;
}

static PyObject *run(PyObject *module, PyObject *arguments) {
    const char *name, *error = NULL;
    PyObject *given;
    Py_ssize_t numbers[4] = {0};
    int type, held = 0;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "sCO!|nnnn", &name, &type, &PyTuple_Type, &given, numbers,
                          numbers + 1, numbers + 2, numbers + 3))
        return NULL;
    const Primitive *primitive = named(type == 'f' ? single_primitives : double_primitives, name);
    if (!primitive || (type != 'f' && type != 'd') ||
        PyTuple_Size(given) != (Py_ssize_t)strlen(primitive->arrays) ||
        PyTuple_Size(arguments) != 3 + primitive->numbers)
        return PyErr_Format(PyExc_TypeError, "no primitive %s takes these arguments", name);
    Py_buffer views[MOST_ARRAYS];
    Rows arrays[MOST_ARRAYS];
    for (const char *use = primitive->arrays; *use && !error; use++, held++) {
        Py_buffer *view = views + held;
        int flags = *use == 'r' ? PyBUF_RECORDS_RO : PyBUF_RECORDS;
        if (PyObject_GetBuffer(PyTuple_GetItem(given, held), view, flags))
            break;
        if (is_matrix(view, *use == 'd' ? 'd' : (char)type))
            arrays[held] = (Rows){view->buf, view->shape[0], view->shape[1], view->strides[0],
                                  view->strides[1]};
        else
            error = "an array is not an aligned matrix of the right type";
    }
    if (!error && !PyErr_Occurred()) {
        PyThreadState *state = PyEval_SaveThread();
        error = primitive->function(arrays, (const ptrdiff_t *)numbers);
        PyEval_RestoreThread(state);
    }
    while (held)
        PyBuffer_Release(views + --held);
    if (error)
        PyErr_Format(error == NO_MEMORY ? PyExc_MemoryError : PyExc_ValueError, "%s: %s", name,
                     error);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

/* Join values whose first bytes all come first, then their second bytes, and so on. */
static inline void interleave(const char *restrict planes, char *restrict out, Py_ssize_t count,
                              Py_ssize_t size) {
    for (Py_ssize_t i = 0; i < count; i++)
        for (Py_ssize_t byte = 0; byte < size; byte++)
            out[i * size + byte] = planes[byte * count + i];
}

static PyObject *unshuffled(PyObject *module, PyObject *arguments) {
    Py_buffer from, to;
    Py_ssize_t size;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "y*w*n", &from, &to, &size))
        return NULL;
    int fits = size > 0 && from.len == to.len && from.len % size == 0;
    if (fits) {
        PyThreadState *state = PyEval_SaveThread();
        if (size == 4) /* a constant size lets the compiler use vectors */
            interleave(from.buf, to.buf, from.len / 4, 4);
        else if (size == 2)
            interleave(from.buf, to.buf, from.len / 2, 2);
        else
            interleave(from.buf, to.buf, from.len / size, size);
        PyEval_RestoreThread(state);
    } else
        PyErr_SetString(PyExc_ValueError, "unshuffled: the sizes do not fit");
    PyBuffer_Release(&from), PyBuffer_Release(&to);
    return fits ? Py_NewRef(Py_None) : NULL;
}

static PyObject *instruction_sets(PyObject *module, PyObject *unused) {
    (void)module, (void)unused;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return Py_BuildValue("sss", "avx512", "avx2", "baseline");
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return Py_BuildValue("ss", "avx2", "baseline");
#endif
    return Py_BuildValue("(s)", "baseline");
}

static PyMethodDef methods[] = {
    {"run", run, METH_VARARGS, "run(name, type, arrays, *numbers): run a primitive."},
    {"unshuffled", unshuffled, METH_VARARGS, "unshuffled(data, out, itemsize): undo a shuffle."},
    {"instruction_sets", instruction_sets, METH_NOARGS, "Those of this processor, the best first."},
    {NULL, NULL, 0, NULL},
};

#define TEXT(name) #name
#define NAME_OF(name) TEXT(name)
#define JOINED(a, b) a##b
#define INIT_OF(name) JOINED(PyInit_, name)

static PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT, .m_name = NAME_OF(MODULE), .m_methods = methods};

PyMODINIT_FUNC INIT_OF(MODULE)(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddIntConstant(module, "INTERFACE", INTERFACE))
        Py_CLEAR(module);
    return module;
}
