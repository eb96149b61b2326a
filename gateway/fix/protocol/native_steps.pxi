# The usual cases of a reading. `steps.py` says what each is.

cdef enum Usual:
    NEVER, A_TEXT, A_CHOICE, A_WHOLE_NUMBER, A_PRICE, KNOWN, SHORT

cdef dict USUAL = {
    "": NEVER, "text": A_TEXT, "choice": A_CHOICE, "whole": A_WHOLE_NUMBER, "price": A_PRICE, "known": KNOWN,
    "short": SHORT,
}
cdef object UNUSUAL = object()

ctypedef Span Found[256]  # The value at each place; empty if it has none. A place is a byte, so none can lie outside.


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
        self.given = [(place_of(tag), value.encode("latin-1")) for tag, value in step.given.items() if value]

    cdef inline bint is_given(self, Found found) except -1:
        cdef unsigned char place
        cdef bytes value
        for place in self.absent:
            if found[place].size:
                return False
        for place, value in self.given:
            if not found[place].size or compare(found[place], span_of_bytes(value)):
                return False
        return True

    cdef inline answer(self, Found found):
        cdef unsigned char place
        if self.usual == NEVER or not self.is_given(found):
            return UNUSUAL
        if self.usual == KNOWN:
            return self.table.get(self.spelling(found), UNUSUAL)
        if self.usual == SHORT:
            for place in self.places:
                if found[place].size > self.most:
                    return UNUSUAL
            return self.default
        place = self.places[0]
        if self.usual == A_CHOICE:
            return self.table.get(text_of(found[place]) if found[place].size else self.default, UNUSUAL)
        return self.value_of(found[place]) if found[place].size else UNUSUAL

    cdef inline value_of(self, Span text):
        cdef long long value
        cdef Py_ssize_t index
        if self.usual == A_WHOLE_NUMBER:
            value = whole_number(text)
            return value if 0 <= value and self.least <= value <= self.most else UNUSUAL
        if self.usual == A_PRICE:
            value = price_of(text)
            return value if -self.most <= value <= self.most else UNUSUAL
        for index in range(text.size if len(self.barred) else 0):
            if at(span_of_bytes(self.barred), at(text, index)):
                return UNUSUAL
        return text_of(text) if text.size <= self.most else UNUSUAL

    cdef inline str spelling(self, Found found):
        cdef Buffer out = new_buffer()
        cdef unsigned char place
        for place in self.places:
            if found[place].size:
                out.put_span(found[place])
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

    def read(self, sent):
        cdef Found found
        cdef tuple answers = PyTuple_New(len(self.steps))
        cdef Py_ssize_t index
        cdef UsualCase step
        cdef bint is_found = False
        if type(sent) is not Message and type(sent) is not dict:
            sent = <dict?>sent.fields
        for index in range(len(self.steps)):
            step = <UsualCase>self.steps[index]
            is_found = is_found or self.find(sent, found)
            answer = step.answer(found) if is_found else UNUSUAL
            if answer is UNUSUAL:
                answer = step.read(sent if type(sent) is dict else sent.fields)
                is_found = type(sent) is Message  # A dict's values are only borrowed, and may have changed.
            Py_INCREF(answer)
            PyTuple_SET_ITEM(answers, index, answer)
        return answers

    cdef bint find(self, sent, Found found) except -1:
        """False if it has a value that no message could: one that is empty, or not Latin-1."""
        cdef Span places = span_of_bytes(self.places)
        cdef Located field
        memset(found, 0, self.place_count * sizeof(Span))
        if type(sent) is Message:
            for field in (<Message>sent).located[: (<Message>sent).count]:
                found[max(at(places, field.tag), 0)] = field.value
            return True
        for tag, value in (<dict?>sent).items():
            if type(value) is not str or not span_of_text(<str>value).size:
                return False
            found[max(at(places, tag), 0)] = span_of_text(<str>value)
        return True


def spelling(dict fields not None, tuple tags not None):
    cdef Buffer out = new_buffer()
    for tag in tags:
        out.put_text(<str?>fields.get(tag, ""))
        out.put(SOH)
    return out.as_text()
