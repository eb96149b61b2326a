# cython: language_level=3, auto_pickle=False, binding=False, cdivision=True, wraparound=False
"""The wire in Cython: the twin of `plain.py`, and a reader for valid messages. Both must give the same answers.

A stranger's bytes are read by index or by slice, and Cython checks each. Pointers serve only to sum a frame whose
bounds have been checked, to copy a whole string, and inside `Buffer`.
"""

include "native_text.pxi"
include "native_reader.pxi"

cdef extern from *:
    const unsigned long BUILT_FROM_CRC  # Defined by setup.py.

SOURCE_CRC = BUILT_FROM_CRC
