# The usual cases of a reading. `steps.py` says what each is.

cdef enum Usual:
    NEVER, A_TEXT, A_CHOICE, A_WHOLE_NUMBER, A_PRICE, KNOWN, SHORT

cdef dict USUAL = {
    "": NEVER, "text": A_TEXT, "choice": A_CHOICE, "whole": A_WHOLE_NUMBER, "price": A_PRICE, "known": KNOWN,
    "short": SHORT,
}
cdef object UNUSUAL = object()

ctypedef PyObject* Found[256]  # The value at each place, or NULL. A place is a byte, so none can lie outside.


@cython.final
cdef class UsualCase:
    cdef object read, default
    cdef Usual usual
    cdef bytes places, absent, barred
    cdef list given
    cdef long long least, most
    cdef dict table

    def __init__(self, step, dict places):
        def place_of(tag):
            return places.setdefault(tag, len(places) + 1)

        self.read, self.usual, self.default, self.table = step.read, USUAL[step.usual], step.default, step.table
        self.least, self.most, self.places = step.least, step.most, bytes(map(place_of, step.tags))
        self.barred = bytes([chr(code) in step.barred for code in range(256)]) if step.barred else b""
        self.absent = bytes([place_of(tag) for tag, value in step.given.items() if value is None])
        self.given = [(place_of(tag), value) for tag, value in step.given.items() if value is not None]

    cdef inline bint is_given(self, Found found) except -1:
        cdef unsigned char place
        for place in self.absent:
            if found[place] != NULL:
                return False
        for place, value in self.given:
            if found[place] == NULL or <object>found[place] != value:
                return False
        return True

    cdef answer(self, Found found):
        cdef unsigned char place
        if self.usual == NEVER or not self.is_given(found):
            return UNUSUAL
        if self.usual == KNOWN:
            return self.table.get(self.spelling(found), UNUSUAL)
        if self.usual == SHORT:
            for place in self.places:
                if found[place] != NULL and len(<str>found[place]) > self.most:
                    return UNUSUAL
            return self.default
        place = self.places[0]
        if self.usual == A_CHOICE:
            return self.table.get(self.default if found[place] == NULL else <object>found[place], UNUSUAL)
        return UNUSUAL if found[place] == NULL else self.value_of(<str>found[place])

    cdef inline value_of(self, str text):
        cdef Span span = span_of_text(text)
        cdef long long value
        cdef Py_ssize_t index
        if self.usual == A_WHOLE_NUMBER:
            value = whole_number(span)
            return value if 0 <= value and self.least <= value <= self.most else UNUSUAL
        if self.usual == A_PRICE:
            value = price_of(span)
            return value if -self.most <= value <= self.most else UNUSUAL
        for index in range(span.size if len(self.barred) else 0):
            if at(span_of_bytes(self.barred), at(span, index)):
                return UNUSUAL
        return text if 0 < span.size <= self.most else UNUSUAL

    cdef inline str spelling(self, Found found):
        cdef Buffer out = new_buffer()
        cdef unsigned char place
        for place in self.places:
            if found[place] != NULL:
                out.put_text(<str>found[place])
            out.put(SOH)
        return out.as_text()


@cython.final
cdef class Reading:
    cdef tuple steps
    cdef bytes places  # Of each tag; 0 for those that no step looks at.
    cdef Py_ssize_t place_count

    def __init__(self, *steps):
        places = {}
        self.steps = tuple([UsualCase(step, places) for step in steps])
        table, self.place_count = bytearray(max(places, default=0) + 1), len(places) + 1
        for tag, place in places.items():
            table[tag] = place
        self.places = bytes(table)

    def read(self, dict fields not None):
        cdef Found found
        cdef tuple answers = PyTuple_New(len(self.steps))
        cdef Py_ssize_t index
        cdef UsualCase step
        self.find(fields, found)
        for index in range(len(self.steps)):
            step = <UsualCase>self.steps[index]
            answer = step.answer(found)
            if answer is UNUSUAL:
                answer = step.read(fields)
                self.find(fields, found)  # The values are only borrowed, and the call may have changed them.
            Py_INCREF(answer)
            PyTuple_SET_ITEM(answers, index, answer)
        return answers

    cdef int find(self, dict fields, Found found) except -1:
        cdef Py_ssize_t position = 0
        cdef PyObject *tag
        cdef PyObject *value
        cdef int place
        memset(found, 0, self.place_count * sizeof(PyObject*))
        while PyDict_Next(fields, &position, &tag, &value):
            place = at(span_of_bytes(self.places), <Py_ssize_t><object>tag)
            if place > 0:
                if type(<object>value) is not str:
                    raise TypeError("the value of a field must be a str")
                found[place] = value
        return 0


def spelling(dict fields not None, tuple tags not None):
    cdef Buffer out = new_buffer()
    for tag in tags:
        out.put_text(<str?>fields.get(tag, ""))
        out.put(SOH)
    return out.as_text()
