/* For the mypyc build, which reads each field of a msgspec Struct through the whole of PyObject_GetAttr.
 *
 * The interpreter remembers where a type keeps such a field. This does the same, and leaves all else as it was.
 */
#include <Python.h>
#include <structmember.h>

#ifndef Py_GIL_DISABLED

typedef struct {
    PyObject *name;
    unsigned int type_version; /* Python changes it whenever the type changes. */
    unsigned int offset;       /* 0 if the attribute is not a slot. */
} KnownSlot;

static KnownSlot known_slots[4096];

static void learn_slot(KnownSlot *known, PyTypeObject *type, PyObject *name) {
    unsigned int offset = 0;
    PyObject *found = type->tp_getattro == PyObject_GenericGetAttr ? PyObject_GetAttr((PyObject *)type, name) : NULL;
    if (found == NULL) {
        PyErr_Clear();
    } else if (Py_IS_TYPE(found, &PyMemberDescr_Type) && PyType_IsSubtype(type, PyDescr_TYPE(found))) {
        PyMemberDef *member = ((PyMemberDescrObject *)found)->d_member;
        offset = member->type == T_OBJECT_EX ? (unsigned int)member->offset : 0;
    }
    Py_XDECREF(found);
    if (type->tp_version_tag != 0) {
        known->type_version = type->tp_version_tag;
        known->offset = offset;
        Py_XSETREF(known->name, Py_NewRef(name));
    }
}

__attribute__((noinline, unused)) static PyObject *get_attribute(PyObject *object, PyObject *name) {
    PyTypeObject *type = Py_TYPE(object);
    KnownSlot *known = &known_slots[(((size_t)name >> 4) ^ type->tp_version_tag * 31) % Py_ARRAY_LENGTH(known_slots)];
    if (known->name == name && known->type_version == type->tp_version_tag) {
        PyObject *value = known->offset ? *(PyObject **)((char *)object + known->offset) : NULL;
        return value != NULL ? Py_NewRef(value) : PyObject_GetAttr(object, name);
    }
    PyObject *value = PyObject_GetAttr(object, name);
    if (value != NULL && type == Py_TYPE(object) && type->tp_version_tag != 0 && !PyErr_Occurred()) {
        learn_slot(known, type, name);
    }
    return value;
}

#define PyObject_GetAttr get_attribute

#endif
