# Layouts. `layouts.py` describes their text.

cdef enum Form:
    AS_IT_IS, CLEAN, PRICE, BASE_36


@cython.final
cdef class Attribute:
    """One step of a slot's path. It remembers where the last type that it saw keeps the attribute, if that is fixed."""

    cdef str name
    cdef Attribute following
    cdef object owner, member

    def __init__(self, name, *rest):
        self.name, self.following = name, Attribute(*rest) if rest else None

    cdef inline of(self, value):
        if type(value) is not self.owner:
            self.owner, member = type(value), getattr(type(value), self.name, None)
            is_fixed = type(member) is MemberDescriptorType and isinstance(value, member.__objclass__)
            self.member = member if is_fixed else None
        if self.member is None:
            return PyObject_GetAttr(value, self.name)
        return PyMember_GetOne(<const char*><PyObject*>value, (<PyMemberDescrObject*>self.member).d_member)


@cython.final
cdef class Slot:
    cdef bytes opening  # The fixed text, and then the field's tag.
    cdef Py_ssize_t fixed_size, argument, tag
    cdef bint ends_field
    cdef Attribute path
    cdef object key, convert, latest, converted
    cdef Form form
    cdef int width

    def __init__(self, slot):
        self.opening, self.fixed_size = (slot.fixed + slot.before).encode("latin-1", "replace"), len(slot.fixed)
        self.argument, self.key, self.convert, self.ends_field = slot.argument, slot.key, slot.convert, bool(slot.after)
        self.tag = slot.key or 0
        self.path = Attribute(*slot.attributes) if slot.attributes else None
        self.width = int(slot.form.partition("base36_")[2] or 0)
        self.form = BASE_36 if self.width else {"": AS_IT_IS, "clean": CLEAN, "price": PRICE}[slot.form]

    cdef inline value_in(self, value):
        cdef Attribute attribute = self.path
        while attribute is not None:
            value, attribute = attribute.of(value), attribute.following
        if self.key is not None:
            value = (<Message>value).text_at(self.tag) if type(value) is Message else value.get(self.key)
        if self.convert is None or value is None:
            return value
        if value is not self.latest:
            self.converted = self.convert(value)
            self.latest = value
        return self.converted

    cdef inline int write(self, Buffer out, argument) except -1:
        value = self.value_in(argument)
        if is_absent(value):
            return out.put_span(part(span_of_bytes(self.opening), 0, self.fixed_size)) if self.fixed_size else 0
        out.put_span(span_of_bytes(self.opening))
        if self.form == AS_IT_IS:
            out.put_value(value)
        elif self.form == PRICE:
            out.put_price(value)
        elif self.form == CLEAN:
            out.put_clean(f"{value}")
        else:
            out.put_digits(value, self.width, 36)
        return out.put(SOH) if self.ends_field else 0


@cython.final
cdef class Layout:
    cdef tuple slots
    cdef str end

    def __init__(self, text, /, **conversions):
        slots, self.end = read_layout(text, conversions)
        self.slots = tuple([Slot(slot) for slot in slots])

    def write(self, *arguments):
        return self.written(arguments).as_text()

    def write_bytes(self, *arguments):
        return self.written(arguments).as_bytes()

    cdef inline Buffer written(self, tuple arguments):
        cdef Buffer out = new_buffer()
        for slot in self.slots:
            (<Slot>slot).write(out, arguments[(<Slot>slot).argument])
        out.put_text(self.end)
        return out
