# cython: language_level=3, auto_pickle=False, binding=False, cdivision=True, wraparound=False
"""The wire in Cython: the twin of `plain.py`, and a reader for valid messages. Both must give the same answers.

A stranger's bytes are seen only as a `Span`, whose `at` and `part` check their bounds, and output goes only through
`Buffer.extend`. Cython's own bounds checks are on.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize, PyBytes_GET_SIZE
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject, PyObject_GetAttr
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE, PyTuple_New, PyTuple_SET_ITEM
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_DecodeLatin1, PyUnicode_GET_LENGTH, PyUnicode_KIND
from libc.stdint cimport uint64_t
from libc.limits cimport LLONG_MIN
from libc.string cimport memchr, memcmp, memcpy, memset, strlen

from collections import deque
from types import MemberDescriptorType

from gateway.fix.protocol import plain
from gateway.fix.protocol.layouts import read_layout
from gateway.fix.protocol.message import ADMIN_TYPES, NO_GROUPS, REMARKS, Entry

cdef extern from *:
    const unsigned long BUILT_FROM_CRC  # Defined by setup.py.
    dict dict_with_room "__Pyx_PyDict_NewPresized"(Py_ssize_t count)

cdef extern from "structmember.h":
    const int T_OBJECT_EX
    ctypedef struct PyMemberDef:
        int type
        Py_ssize_t offset
    ctypedef struct PyMemberDescrObject:
        PyMemberDef* d_member

SOURCE_CRC = BUILT_FROM_CRC

cdef enum:
    END = -1
    SOH = 1
    TRAILER_BYTES = 7
    MOST_FIELDS = 96  # At a message's top level. One with more goes to the plain parser.
    LONGEST_RUN = 24
    PRICE_UNIT = 10_000

cdef const char* DIGITS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"

include "native_reading.pxi"
include "native_message.pxi"
include "native_writing.pxi"
include "native_sender.pxi"
include "native_layouts.pxi"
include "native_steps.pxi"
include "native_parser.pxi"
