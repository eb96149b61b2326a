# Layouts. `layouts.py` describes their text.

cdef enum Form:
    AS_IT_IS, CLEAN, PRICE, BASE_36


@cython.final
cdef class Attribute:
    """One step of a slot's path. It remembers where the last type that it saw keeps the attribute, if that is fixed."""

    cdef str name
    cdef Attribute following
    cdef object owner
    cdef Py_ssize_t offset

    def __init__(self, name, *rest):
        self.name, self.following = name, Attribute(*rest) if rest else None

    cdef inline PyObject* kept_in(self, PyObject* value) noexcept:
        """Borrowed, at the end of the path. NULL unless every step is in a place that it remembers."""
        cdef PyObject* step = <PyObject*>self
        while step != <PyObject*>None and value != NULL:
            if <PyObject*>value.ob_type != <PyObject*>(<Attribute>step).owner:
                return NULL
            value = (<PyObject**>(<char*>value + (<Attribute>step).offset))[0]
            step = <PyObject*>(<Attribute>step).following
        return value

    cdef looked_up_in(self, value):
        member = getattr(type(value), self.name, None)
        if type(member) is MemberDescriptorType and isinstance(value, member.__objclass__):
            if (<PyMemberDescrObject*>member).d_member.type == T_OBJECT_EX:
                self.owner, self.offset = type(value), (<PyMemberDescrObject*>member).d_member.offset
        value = PyObject_GetAttr(value, self.name)
        return value if self.following is None else self.following.looked_up_in(value)


@cython.final
cdef class Slot:
    cdef bytes text  # The fixed text, and then the field's tag.
    cdef Span fixed, opening  # The first part of that, and all of it.
    cdef Py_ssize_t argument, tag
    cdef bint ends_field
    cdef Attribute path
    cdef object key, convert, latest, converted
    cdef Form form
    cdef int width

    def __init__(self, slot):
        self.text = (slot.fixed + slot.before).encode("latin-1", "replace")
        self.opening = span_of_bytes(self.text)
        self.fixed = part(self.opening, 0, len(slot.fixed))
        self.argument, self.key, self.convert, self.ends_field = slot.argument, slot.key, slot.convert, bool(slot.after)
        self.tag = slot.key or 0
        self.path = Attribute(*slot.attributes) if slot.attributes else None
        self.width = int(slot.form.partition("base36_")[2] or 0)
        self.form = BASE_36 if self.width else {"": AS_IT_IS, "clean": CLEAN, "price": PRICE}[slot.form]

    cdef inline int write(self, Buffer out, PyObject* argument) except -1:
        cdef PyObject* kept = argument if self.path is None else self.path.kept_in(argument)
        if kept == NULL:
            return self.convert_and_put(out, self.path.looked_up_in(<object>argument))
        if self.key is None and self.convert is None:
            return self.put(out, <object>kept)
        return self.convert_and_put(out, <object>kept)

    cdef int convert_and_put(self, Buffer out, value) except -1:
        if self.key is not None:
            value = (<Message>value).text_at(self.tag) if type(value) is Message else value.get(self.key)
        if self.convert is None or value is None:
            return self.put(out, value)
        if value is not self.latest:
            self.converted = self.convert(value)
            self.latest = value
        return self.put(out, self.converted)

    cdef inline int put(self, Buffer out, value) except -1:
        if is_absent(value):
            return out.put_span(self.fixed) if self.fixed.size else 0
        out.put_span(self.opening)
        if self.form == AS_IT_IS:
            out.put_value(value)
        elif self.form == PRICE:
            out.put_price(value)
        elif self.form == CLEAN:
            out.put_clean(value)
        else:
            out.put_digits(value, self.width, 36)
        return out.put(SOH) if self.ends_field else 0


@cython.final
cdef class Layout:
    cdef tuple slots
    cdef str end
    cdef Py_ssize_t argument_count

    def __init__(self, text, /, **conversions):
        slots, self.end = read_layout(text, conversions)
        self.slots = tuple([Slot(slot) for slot in slots])
        self.argument_count = max([slot.argument + 1 for slot in slots], default=0)

    def write(self, *arguments):
        return self.written(arguments).as_text()

    def write_bytes(self, *arguments):
        return self.written(arguments).as_bytes()

    cdef inline Buffer written(self, tuple arguments):
        cdef Buffer out = new_buffer()
        cdef PyObject* slot
        cdef Py_ssize_t index
        if len(arguments) < self.argument_count:
            raise IndexError("a layout lacks an argument")
        for index in range(PyTuple_GET_SIZE(self.slots)):
            slot = PyTuple_GET_ITEM(self.slots, index)
            (<Slot>slot).write(out, PyTuple_GET_ITEM(arguments, (<Slot>slot).argument))
        out.put_text(self.end)
        return out
