# Frames, numbers and encoded fields. `plain.py` says what each public function does.

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_DecodeLatin1, PyUnicode_KIND
from libc.string cimport memchr, memcpy

from gateway.fix.protocol import plain

cdef enum:
    SOH = 1
    TRAILER_BYTES = 7
    PRICE_UNIT = 10_000

cdef long long LARGEST = 10 ** 18


# Reading

cdef inline bint is_digit(Py_UCS4 character) noexcept:
    return u"0" <= character <= u"9"


cdef inline Py_ssize_t end_of_digits(str text, Py_ssize_t at) except -1:
    while at < len(text) and is_digit(text[at]):
        at += 1
    return at


cdef inline long long number(str text, Py_ssize_t at, Py_ssize_t end) except -2:
    """The value of 1 to 18 digits, and -1 for anything else."""
    cdef long long value = 0
    cdef Py_UCS4 character
    if not 0 < end - at <= 18:
        return -1
    for at in range(at, end):
        character = text[at]
        if not is_digit(character):
            return -1
        value = value * 10 + <int>character - 48
    return value


cdef inline bint only_zeros_from(str text, Py_ssize_t at) except -1:
    while at < len(text) and text[at] == u"0":
        at += 1
    return at == len(text)


def read_whole_number(str text not None):
    cdef Py_ssize_t point = end_of_digits(text, 0)
    if point < len(text) and not (text[point] == u"." and only_zeros_from(text, point + 1)):
        return -1
    return number(text, 0, point)


def read_price(str text not None):
    cdef Py_ssize_t start = len(text) > 0 and text[0] in u"+-"
    cdef Py_ssize_t point = end_of_digits(text, start), at = point + 1
    cdef long long value = number(text, start, point) * PRICE_UNIT if start < point <= start + 12 else 0
    cdef int unit = PRICE_UNIT // 10
    if point < len(text):
        while unit and at < len(text) and is_digit(text[at]):
            value += unit * (<int>text[at] - 48)
            unit //= 10
            at += 1
        if text[point] != u"." or not only_zeros_from(text, at):
            return None
    if point > start + 12 or (point == start and at == point + 1):
        return None
    return -value if text[0] == u"-" else value


cdef int checksum(const unsigned char* data, Py_ssize_t size) noexcept:
    cdef unsigned char total = 0
    cdef Py_ssize_t at
    for at in range(size):
        total += data[at]
    return total


cdef inline bint has_at(bytes buffer, Py_ssize_t at, const char* wanted) except -1:
    while wanted[0]:
        if at >= len(buffer) or <char>buffer[at] != wanted[0]:
            return False
        at += 1
        wanted += 1
    return True


def frame_at(bytes buffer not None, Py_ssize_t start, Py_ssize_t body_limit):
    cdef Py_ssize_t size = len(buffer), at = start + 5, digits_at, length = 0
    cdef int total
    if start < 0 or not has_at(buffer, start, b"8=FIX"):
        return None
    while at < min(size, start + 13) and <char>buffer[at] != SOH:
        at += 1
    if at == start + 5 or not has_at(buffer, at, b"\x019="):
        return None
    at = digits_at = at + 3
    while at < min(size, digits_at + 20) and is_digit(<unsigned char>buffer[at]) and length <= size:
        length = length * 10 + <unsigned char>buffer[at] - 48
        at += 1
    if at == digits_at or not has_at(buffer, at, b"\x01") or length > min(body_limit, size - at - 1 - TRAILER_BYTES):
        return None
    at += 1 + length
    total = checksum(<const unsigned char*>buffer + start, at - start)
    cdef char[9] trailer = [SOH, b"1", b"0", b"=", 48 + total // 100, 48 + total // 10 % 10, 48 + total % 10, SOH, 0]
    return buffer[start : at + TRAILER_BYTES] if has_at(buffer, at - 1, trailer) else None


# Writing

@cython.final
cdef class Buffer:
    """Bytes under construction. Every write goes through `extend`, which makes room for it."""

    cdef char* data
    cdef Py_ssize_t size, capacity

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef inline char* extend(self, Py_ssize_t count) except NULL:
        cdef char* grown
        if self.size + count >= self.capacity:
            grown = <char*>PyMem_Realloc(self.data, 2 * (self.size + count) + 256)
            if grown == NULL:
                raise MemoryError
            self.data, self.capacity = grown, 2 * (self.size + count) + 256
        self.size += count
        return self.data + self.size - count

    cdef inline int put(self, char character) except -1:
        self.extend(1)[0] = character
        return 0

    cdef int put_text(self, str text) except -1:
        """As Latin-1, with "?" for what that lacks."""
        cdef Py_UCS4 character
        if PyUnicode_KIND(text) == 1:
            memcpy(self.extend(len(text)), PyUnicode_DATA(text), len(text))
        else:
            for character in text:
                self.put(<char>character if character < 256 else b"?")
        return 0

    cdef int put_clean(self, str text) except -1:
        cdef Py_ssize_t at = self.size
        self.put_text(text)
        for at in range(at, self.size):
            if self.data[at] == SOH:
                self.data[at] = b" "
        return 0

    cdef int put_digits(self, unsigned long long value, int least) except -1:
        cdef char[20] digits
        cdef int count = 0
        while value or count < least:
            count += 1
            digits[20 - count] = 48 + value % 10
            value //= 10
        memcpy(self.extend(count), digits + 20 - count, count)
        return 0

    cdef int put_number(self, value) except -1:
        cdef int overflow = 1
        cdef long long small = PyLong_AsLongLongAndOverflow(value, &overflow) if type(value) is int else 0
        return self.put_text(f"{value}") if overflow or small < 0 else self.put_digits(small, 1)

    cdef int put_price(self, price) except -1:
        cdef int overflow, places = 4
        cdef long long value = PyLong_AsLongLongAndOverflow(price, &overflow), fraction
        if overflow or value < -LARGEST:
            return self.put_text(plain.write_price(price))
        if value < 0:
            self.put(b"-")
            value = -value
        fraction = value % PRICE_UNIT
        while places > 2 and fraction % 10 == 0:
            fraction //= 10
            places -= 1
        self.put_digits(value // PRICE_UNIT, 1)
        self.put(b".")
        return self.put_digits(fraction, places)

    cdef int put_head(self, str version, Py_ssize_t body_length) except -1:
        self.put_text("8=")
        self.put_text(version)
        self.put_text("\x019=")
        self.put_digits(body_length, 1)
        return self.put(SOH)

    cdef bytes as_frame(self):
        cdef int total = checksum(<const unsigned char*>self.data, self.size)
        self.put_text("10=")
        self.put_digits(total, 3)
        self.put(SOH)
        return PyBytes_FromStringAndSize(self.data, self.size)

    cdef str as_text(self):
        return PyUnicode_DecodeLatin1(self.data, self.size, NULL) if self.size else ""


cdef inline Buffer new_buffer():
    return Buffer.__new__(Buffer)


def frame(str version not None, str text not None):
    cdef Buffer out = new_buffer()
    out.put_head(version, len(text))
    out.put_text(text)
    return out.as_frame()


def clean(str text not None):
    if PyUnicode_KIND(text) == 1 and memchr(PyUnicode_DATA(text), SOH, len(text)) == NULL:
        return text
    cdef Buffer out = new_buffer()
    out.put_clean(text)
    return out.as_text()


def encode_fields(fields):
    cdef Buffer out = new_buffer()
    for tag, value in fields:
        if value is None or (isinstance(value, str) and not value):
            continue
        out.put_number(tag)
        out.put(b"=")
        if isinstance(value, str):
            out.put_clean(<str>value)
        else:
            out.put_number(value)
        out.put(SOH)
    return out.as_text()


def write_price(price):
    cdef Buffer out = new_buffer()
    out.put_price(price)
    return out.as_text()
