# Fields and frames. `plain.py` says what each public name does.

@cython.final
@cython.freelist(4)
cdef class Buffer:
    """Bytes under construction. Every write goes through `extend`, which makes room for it."""

    cdef unsigned char* data
    cdef Py_ssize_t size, capacity
    cdef unsigned char[640] small

    def __cinit__(self):
        self.data, self.capacity = self.small, sizeof(self.small)

    def __dealloc__(self):
        if self.data != self.small:
            PyMem_Free(self.data)

    cdef inline unsigned char* extend(self, Py_ssize_t count) except NULL:
        if self.size + count > self.capacity:
            self.move_to(2 * (self.size + count))
        self.size += count
        return self.data + self.size - count

    cdef int move_to(self, Py_ssize_t capacity) except -1:
        cdef unsigned char* larger = <unsigned char*>PyMem_Malloc(capacity)
        if larger == NULL:
            raise MemoryError
        memcpy(larger, self.data, self.size)
        if self.data != self.small:
            PyMem_Free(self.data)
        self.data, self.capacity = larger, capacity
        return 0

    cdef inline int put(self, unsigned char character) except -1:
        self.extend(1)[0] = character
        return 0

    cdef inline int put_span(self, Span span) except -1:
        memcpy(self.extend(span.size), span.data, span.size)
        return 0

    cdef inline int put_text(self, str text) except -1:
        return self.put_span(span_of_text(text)) if PyUnicode_KIND(text) == 1 else self.put_wide(text)

    cdef inline int put_literal(self, const char* text) except -1:
        return self.put_span(Span(<const unsigned char*>text, strlen(text)))

    cdef int put_wide(self, str text) except -1:
        """As Latin-1, with "?" for what that lacks."""
        cdef bytes narrow = text.encode("latin-1", "replace")
        return self.put_span(span_of_bytes(narrow))

    cdef int put_clean(self, value) except -1:
        cdef Py_ssize_t index, start = self.size
        self.put_value(value)
        if memchr(self.data + start, SOH, self.size - start) != NULL:
            for index in range(start, self.size):
                if self.data[index] == SOH:
                    self.data[index] = c" "
        return 0

    cdef inline int put_digits(self, unsigned long long value, int least, unsigned int base=10) except -1:
        cdef unsigned char[24] digits
        cdef int count = 0
        while value or count < min(least, 24):
            count += 1
            digits[24 - count] = DIGITS[value % base]
            value //= base
        return self.put_span(Span(&digits[24 - count], count))

    cdef inline int put_value(self, value) except -1:
        cdef int overflow = 1
        cdef long long small = 0
        if type(value) is str:
            return self.put_text(<str>value)
        if type(value) is int:
            small = PyLong_AsLongLongAndOverflow(value, &overflow)
        return self.put_text(f"{value}") if overflow or small < 0 else self.put_digits(small, 1)

    cdef int put_price(self, price) except -1:
        cdef int overflow, places = 4
        cdef long long value = PyLong_AsLongLongAndOverflow(price, &overflow), fraction
        if overflow or value == LLONG_MIN:
            return self.put_text(plain.write_price(price))
        if value < 0:
            self.put(c"-")
            value = -value
        fraction = value % PRICE_UNIT
        while places > 2 and fraction % 10 == 0:
            fraction //= 10
            places -= 1
        self.put_digits(value // PRICE_UNIT, 1)
        self.put(c".")
        return self.put_digits(fraction, places)

    cdef inline str as_text(self):
        return text_of(Span(self.data, self.size))

    cdef inline bytes as_bytes(self):
        return PyBytes_FromStringAndSize(<const char*>self.data, self.size)


cdef inline Buffer new_buffer():
    return Buffer.__new__(Buffer)


cdef bytes framed(str version, Buffer body):
    cdef Buffer head = new_buffer()
    head.put_literal(b"8=")
    head.put_text(version)
    head.put_literal(b"\x019=")
    head.put_digits(body.size, 1)
    head.put(SOH)
    cdef int total = checksum(Span(head.data, head.size)) + checksum(Span(body.data, body.size))
    body.put_literal(b"10=")
    body.put_digits(total % 256, 3)
    body.put(SOH)
    cdef bytes whole = PyBytes_FromStringAndSize(NULL, head.size + body.size)
    memcpy(PyBytes_AS_STRING(whole), head.data, head.size)
    memcpy(PyBytes_AS_STRING(whole) + head.size, body.data, body.size)
    return whole


def frame(str version not None, str text not None):
    cdef Buffer body = new_buffer()
    body.put_text(text)
    return framed(version, body)


def clean(str text not None):
    cdef Span span = span_of_text(text)
    if span.size == len(text) and memchr(span.data, SOH, span.size) == NULL:
        return text
    cdef Buffer out = new_buffer()
    out.put_clean(text)
    return out.as_text()


cdef inline bint is_absent(value) except -1:
    return value is None or (isinstance(value, str) and not len(<str>value))


def encode_fields(fields):
    cdef Buffer out = new_buffer()
    for tag, value in fields:
        if not is_absent(value):
            out.put_value(tag)
            out.put(c"=")
            out.put_clean(<str>value) if isinstance(value, str) else out.put_value(value)
            out.put(SOH)
    return out.as_text()


def write_price(price):
    cdef Buffer out = new_buffer()
    out.put_price(price)
    return out.as_text()
