# Frames and numbers. `plain.py` says what each public function does.

cdef struct Span:
    const unsigned char* data
    Py_ssize_t size


cdef inline int at(Span span, Py_ssize_t index) noexcept:
    """A byte, or END for any index outside the span."""
    if 0 <= index < span.size:
        return span.data[index]
    return END


cdef inline Span part(Span span, Py_ssize_t start, Py_ssize_t end) noexcept:
    """Empty, unless it lies within the span."""
    return Span(span.data + start, end - start) if 0 <= start <= end <= span.size else Span(span.data, 0)


cdef inline Span span_of_bytes(bytes data) noexcept:
    return Span(<const unsigned char*>PyBytes_AS_STRING(data), PyBytes_GET_SIZE(data))


cdef inline Span span_of_text(str text) noexcept:
    """Empty, unless the text is Latin-1."""
    return Span(<const unsigned char*>PyUnicode_DATA(text), PyUnicode_GET_LENGTH(text) * (PyUnicode_KIND(text) == 1))


cdef inline str text_of(Span span):
    return PyUnicode_DecodeLatin1(<const char*>span.data, span.size, NULL)


cdef inline int compare(Span first, Span second) noexcept:
    """As texts sort: below 0 if the first comes first."""
    cdef int order = memcmp(first.data, second.data, min(first.size, second.size))
    return order if order else (first.size > second.size) - (first.size < second.size)


cdef inline bint is_digit(int character) noexcept:
    return c"0" <= character <= c"9"


cdef inline Py_ssize_t end_of_digits(Span span, Py_ssize_t index) noexcept:
    while is_digit(at(span, index)):
        index += 1
    return index


cdef inline Py_ssize_t end_of_field(Span span, Py_ssize_t index) noexcept:
    """Where the next SOH is, or -1."""
    cdef Span rest = part(span, index, span.size)
    cdef const unsigned char* found = <const unsigned char*>memchr(rest.data, SOH, rest.size)
    return -1 if found == NULL else found - span.data


cdef inline long long number(Span span, Py_ssize_t start, Py_ssize_t end) noexcept:
    """The value of 1 to 18 digits, and -1 for anything else."""
    cdef long long value = 0
    cdef Py_ssize_t index
    if not 0 < end - start <= 18:
        return -1
    for index in range(start, end):
        if not is_digit(at(span, index)):
            return -1
        value = value * 10 + at(span, index) - c"0"
    return value


cdef inline bint only_zeros_from(Span span, Py_ssize_t index) noexcept:
    while at(span, index) == c"0":
        index += 1
    return index == span.size


cdef inline bint has_at(Span span, Py_ssize_t index, const char* wanted) noexcept:
    while wanted[0] and at(span, index) == wanted[0]:
        index += 1
        wanted += 1
    return not wanted[0]


cdef int checksum(Span span) noexcept:
    cdef unsigned char total = 0
    cdef Py_ssize_t index
    for index in range(span.size):
        total += span.data[index]
    return total


def frame_at(bytes buffer not None, Py_ssize_t start, Py_ssize_t body_limit):
    return sound_frame(buffer, start, body_limit)


cdef bytes sound_frame(bytes buffer, Py_ssize_t start, Py_ssize_t body_limit):
    cdef Span rest = part(span_of_bytes(buffer), start, len(buffer))
    cdef Py_ssize_t index = 5, digits_at, length = 0
    while index < 13 and at(rest, index) not in (SOH, END):
        index += 1
    if index == 5 or not has_at(rest, 0, b"8=FIX") or not has_at(rest, index, b"\x019="):
        return None
    index = digits_at = index + 3
    while index < digits_at + 20 and is_digit(at(rest, index)) and length <= rest.size:
        length = length * 10 + at(rest, index) - c"0"
        index += 1
    if index == digits_at or at(rest, index) != SOH or length > body_limit:
        return None
    index += 1 + length
    if not has_at(rest, index - 1, b"\x0110=") or at(rest, index + 6) != SOH:
        return None
    if number(rest, index + 3, index + 6) != checksum(part(rest, 0, index)):
        return None
    return buffer[start : start + index + TRAILER_BYTES]


def read_whole_number(str text not None):
    return whole_number(span_of_text(text))


cdef long long whole_number(Span span) noexcept:
    cdef Py_ssize_t point = end_of_digits(span, 0)
    if point < span.size and not (at(span, point) == c"." and only_zeros_from(span, point + 1)):
        return -1
    return number(span, 0, point)


def read_price(str text not None):
    cdef long long price = price_of(span_of_text(text))
    return None if price == LLONG_MIN else price


cdef long long price_of(Span span) noexcept:
    """LLONG_MIN for what is not one."""
    cdef Py_ssize_t start = at(span, 0) in (c"+", c"-")
    cdef Py_ssize_t point = end_of_digits(span, start), index = point + 1
    cdef long long value = number(span, start, point) * PRICE_UNIT if start < point <= start + 12 else 0
    cdef int unit = PRICE_UNIT // 10
    if point < span.size:
        while unit and is_digit(at(span, index)):
            value += unit * (at(span, index) - c"0")
            unit //= 10
            index += 1
        if at(span, point) != c"." or not only_zeros_from(span, index):
            return LLONG_MIN
    if point > start + 12 or (point == start and index == point + 1):
        return LLONG_MIN
    return -value if at(span, 0) == c"-" else value


def after_label(bytes echo not None, str letter not None):
    cdef Span span = span_of_bytes(echo)
    if not len(letter):
        return text_of(span) if is_digit(at(span, 0)) else ""
    cdef Py_ssize_t end = end_of_field(span, 0)
    cdef bint has_it = end >= 0 and len(letter) == 1 and at(span, 0) == ord(letter)
    return text_of(part(span, end + 1, span.size)) if has_it else ""


def values_of(dict fields not None, tuple tags not None):
    cdef tuple values = PyTuple_New(len(tags))
    cdef Py_ssize_t index
    for index in range(len(tags)):
        value = fields.get(tags[index])
        Py_INCREF(value)
        PyTuple_SET_ITEM(values, index, value)
    return values


def has_any(dict fields not None, frozenset tags not None):
    if len(tags) < len(fields):
        for tag in tags:
            if tag in fields:
                return True
    else:
        for tag in fields:
            if tag in tags:
                return True
    return False
