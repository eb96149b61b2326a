# A message that the native reader has accepted. `message.py` says what each public name does.


class Unusual(Exception):
    pass


cdef struct Located:
    Py_ssize_t tag
    Span value  # Within the message's `raw`.


@cython.final
@cython.no_gc
@cython.freelist(32)
cdef class Message:
    cdef readonly bytes raw
    cdef readonly str msg_type
    cdef readonly object groups, fault
    cdef dict made_fields
    cdef Py_ssize_t count
    cdef uint64_t[4] seen  # A bit for the last byte of each tag, to spare most searches for one that is not there.
    cdef Located[MOST_FIELDS] located

    cdef inline bint add(self, Py_ssize_t tag, Span value) except -1:
        """False if it already has this tag."""
        if self.find(tag).size:
            return False
        if self.count == MOST_FIELDS:
            raise Unusual
        self.seen[(tag >> 6) & 3] |= <uint64_t>1 << (tag & 63)
        self.located[self.count] = Located(tag, value)
        self.count += 1
        return True

    cdef inline Span find(self, Py_ssize_t tag) noexcept:
        """Empty if the tag is not there."""
        cdef Py_ssize_t index
        if self.seen[(tag >> 6) & 3] >> (tag & 63) & 1:
            for index in range(self.count):
                if self.located[index].tag == tag:
                    return self.located[index].value
        return Span(<const unsigned char*>DIGITS, 0)

    @property
    def fields(self):
        cdef Located field
        if self.made_fields is None:
            fields = dict_with_room(self.count)
            for field in self.located[: self.count]:
                fields[field.tag] = text_of(field.value)
            self.made_fields = fields
        return self.made_fields

    @property
    def seq(self):
        return self.number_at(34)

    cdef inline long long number_at(self, Py_ssize_t tag) noexcept:
        cdef Span value = self.find(tag)
        return number(value, 0, value.size)

    def get(self, Py_ssize_t tag, default=None, /):
        return self.text_at(tag) or default

    cdef inline str text_at(self, Py_ssize_t tag):
        cdef Span value = self.find(tag)
        return text_of(value) if value.size else None

    def group(self, count_tag, /):
        return self.groups.get(count_tag, ())

    cdef bint has(self, tuple header) except -1:
        cdef str value
        for tag, value in header:
            if value is None or len(value) != span_of_text(value).size or compare(self.find(tag), span_of_text(value)):
                return False
        return True
