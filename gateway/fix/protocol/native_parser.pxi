# Splits and checks a message in one pass, as `validation.py` and `values.py` do. It only ever accepts: whatever is
# faulty or rare, such as a data field, is `Unusual` and goes to the plain parser.


cdef enum Format:
    TEXT, CHAR, BOOLEAN, WHOLE, INT, DECIMAL, DAY, MONTH, DATE, TIMESTAMP, CHOICE, CHOICES, RARE

cdef enum:
    HEADER, BODY, TRAILER

cdef enum:  # What a level knows of a field.
    MEMBER = 1
    REQUIRED = 2
    COUNT = 4
    NESTED = 8  # A group inside the level has it.
    ENCLOSING = 16  # A level outside has it.
    OPEN = 32  # This group, or one outside, has it.

cdef dict FORMATS = {
    "CHAR": CHAR, "BOOLEAN": BOOLEAN, "INT": INT, "DAYOFMONTH": DAY, "MONTHYEAR": MONTH, "UTCTIMESTAMP": TIMESTAMP,
    **dict.fromkeys(("LENGTH", "SEQNUM", "NUMINGROUP", "TAGNUM"), WHOLE),
    **dict.fromkeys(("FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT", "PERCENTAGE"), DECIMAL),
    **dict.fromkeys(("LOCALMKTDATE", "UTCDATE", "UTCDATEONLY"), DATE),
    **dict.fromkeys(("DATA", "UTCTIMEONLY"), RARE),
}
cdef frozenset LISTS = frozenset({"MULTIPLEVALUESTRING", "MULTIPLESTRINGVALUE", "MULTIPLECHARVALUE"})


# Values

cdef inline bint pair_within(Span value, Py_ssize_t index, int least, int most) noexcept:
    return least <= number(value, index, index + 2) <= most


cdef bint starts_with_month(Span value) noexcept:
    return number(value, 0, 4) >= 0 and pair_within(value, 4, 1, 12)


cdef bint starts_with_date(Span value) noexcept:
    return starts_with_month(value) and pair_within(value, 6, 1, 31)


cdef bint is_timestamp(Span value) noexcept:
    return (
        starts_with_date(value) and at(value, 8) == c"-" and pair_within(value, 9, 0, 23) and at(value, 11) == c":"
        and pair_within(value, 12, 0, 59) and at(value, 14) == c":" and pair_within(value, 15, 0, 60)
        and (value.size == 17 or (at(value, 17) == c"." and value.size <= 30 and number(value, 18, value.size) >= 0))
    )


cdef bint is_number(Span value, Format format, Py_ssize_t digits) noexcept:
    cdef Py_ssize_t start = format != WHOLE and at(value, 0) == c"-"
    cdef Py_ssize_t point = end_of_digits(value, start), size = value.size
    if point == size:
        return 0 < point - start <= digits
    return (
        format == DECIMAL and at(value, point) == c"." and end_of_digits(value, point + 1) == size
        and size - start > 1 and point - start <= digits and size - point - 1 <= digits
    )


# The dictionary, as tables

@cython.final
cdef class Field:
    cdef object tag
    cdef Py_ssize_t number  # The tag again.
    cdef Py_ssize_t index  # In a level's `roles`. All the tags that the dictionary lacks have index 0.
    cdef Format format
    cdef frozenset choices
    cdef int part
    cdef bint is_remark, is_data

    cdef inline bint takes(self, Span value, Py_ssize_t digits) except -1:
        cdef Format format = self.format
        if format == TEXT:
            return True
        if format == CHOICE:
            return text_of(value) in self.choices
        if format == WHOLE or format == INT or format == DECIMAL:
            return is_number(value, format, digits)
        if format == TIMESTAMP:
            return is_timestamp(value)
        if format == CHAR or format == BOOLEAN:
            return value.size == 1 and (format == CHAR or at(value, 0) in (c"Y", c"N"))
        if format == DAY:
            return value.size <= 2 and 1 <= number(value, 0, value.size) <= 31
        if format == MONTH and value.size == 6:
            return starts_with_month(value)
        if format == MONTH or format == DATE:
            return value.size == 8 and starts_with_date(value)
        return format == CHOICES and self.choices.issuperset(text_of(value).split(" "))


cdef Field new_field(dictionary, tag, Py_ssize_t index):
    cdef Field field = Field()
    field.tag, field.number, field.index = tag, tag, index
    field.part = HEADER if tag in dictionary.header.tags else TRAILER if tag in dictionary.trailer.tags else BODY
    field.is_remark, field.is_data = tag in REMARKS, tag in dictionary.length_tags
    if tag in dictionary.fields and tag not in (8, 9, 10, 35):
        known = dictionary.fields[tag]
        field.choices = frozenset(known.values)
        field.format = (CHOICES if known.type in LISTS else CHOICE) if known.values else FORMATS.get(known.type, TEXT)
    return field


@cython.final
cdef class Level:
    """A message type's top level, or a group."""

    cdef bytes roles
    cdef dict groups
    cdef Py_ssize_t required
    cdef str msg_type
    cdef bint is_admin, is_application

    cdef inline int role(self, Field field) noexcept:
        return at(span_of_bytes(self.roles), field.index)


cdef Level new_level(section, dict indexes, set enclosing, set open):
    cdef Level level = Level()
    roles, level.groups, level.required = bytearray(len(indexes) + 1), {}, len(set(section.required))
    for role, tags in (
        (MEMBER, section.tags), (REQUIRED, section.required), (COUNT, section.groups), (NESTED, section.nested_tags()),
        (ENCLOSING, enclosing), (OPEN, open),
    ):
        for tag in tags:
            roles[indexes[tag]] |= role
    level.roles = bytes(roles)
    for tag, group in section.groups.items():
        level.groups[tag] = new_level(group, indexes, enclosing | section.tags, open | group.tags)
    return level


# Messages

@cython.final
cdef class Reader:
    """Reads for one dictionary. Each table is made when it is first needed."""

    cdef object dictionary, parse_plainly
    cdef bint is_strict
    cdef Py_ssize_t number_digits, group_entries
    cdef dict indexes, levels
    cdef list known  # The Field of each tag, up to the highest that the dictionary has.

    # The message in hand
    cdef Span raw
    cdef Level top
    cdef Message message
    cdef Py_ssize_t entries_due
    cdef Field field  # The current one; None at the end.
    cdef Span value
    cdef Py_ssize_t next_start

    def __init__(self, dictionary, strict, limits, parse_plainly):
        self.dictionary, self.is_strict, self.parse_plainly = dictionary, strict, parse_plainly
        self.number_digits, self.group_entries = limits.number_digits, limits.group_entries
        self.indexes = {tag: index for index, tag in enumerate(dictionary.fields, 1)}
        self.levels, self.known = {}, []

    def read(self, bytes raw not None):
        try:
            return self.read_message(raw)
        except Unusual:
            pass
        return self.parse_plainly(raw)

    def read_run(
        self, bytes buffer not None, Py_ssize_t start, Py_ssize_t body_limit, tuple header not None, seq,
        str earliest not None, str latest not None,
    ):
        cdef list run = []
        cdef Message message
        while len(run) < LONGEST_RUN and (raw := sound_frame(buffer, start, body_limit)) is not None:
            try:
                message = self.read_message(raw)
            except Unusual:
                break
            if not (
                self.top.is_application and message.has(header) and message.number_at(34) - len(run) == seq
                and compare(span_of_text(earliest), message.find(52)) <= 0
                and compare(span_of_text(latest), message.find(52)) >= 0
            ):
                break
            run.append(message)
            start += len(raw)
        return run

    cdef Message read_message(self, bytes raw):
        cdef Py_ssize_t required = 0
        cdef int reached = HEADER, role
        cdef Message message = Message.__new__(Message)
        cdef dict groups = None
        cdef Field field
        message.raw, self.message, self.raw, self.entries_due = raw, message, span_of_bytes(raw), 0
        self.top = self.level_of_type()
        self.next_start = 0
        self.advance()
        while (field := self.next_known_field(None)) is not None:
            role = self.top.role(field)
            if not role & MEMBER or field.part < reached:
                raise Unusual
            reached = field.part
            required += (role & REQUIRED) != 0
            self.check_value()
            if not message.add(field.number, self.value):
                raise Unusual
            groups = self.pass_field(self.top, groups)
        if required != self.top.required:
            raise Unusual
        message.msg_type, message.groups = self.top.msg_type, NO_GROUPS if groups is None else groups
        return message

    cdef Level level_of_type(self):
        cdef int tag
        self.next_start = 0
        for tag in (8, 9, 35):
            self.advance()
            if self.field is not self.field_of(tag):
                raise Unusual
        msg_type = text_of(self.value)
        cdef Level level = self.levels.get(msg_type)
        if level is None:
            if msg_type not in self.dictionary.messages:
                raise Unusual
            level = new_level(self.dictionary.messages[msg_type].top, self.indexes, set(), set())
            level.msg_type, level.is_admin = msg_type, self.dictionary.messages[msg_type].admin
            level.is_application = msg_type not in ADMIN_TYPES
            self.levels[msg_type] = level
        return level

    cdef inline int advance(self) except -1:
        """Move to the next field."""
        cdef Span raw = self.raw
        cdef Py_ssize_t start = self.next_start
        if start == raw.size:
            self.field = None
            return 0
        cdef Py_ssize_t equals = start, tag = 0
        while is_digit(at(raw, equals)) and equals - start < 9:
            tag = tag * 10 + at(raw, equals) - c"0"
            equals += 1
        cdef Py_ssize_t end = end_of_field(raw, equals)
        if tag == 0 or at(raw, equals) != c"=" or end <= equals + 1:
            raise Unusual
        self.field, self.value, self.next_start = self.field_of(tag), part(raw, equals + 1, end), end + 1
        if self.field.is_data:
            raise Unusual
        return 0

    cdef inline Field field_of(self, Py_ssize_t tag):
        if tag < len(self.known) and (known := self.known[tag]) is not None:
            return <Field>known
        return self.learn_field(tag)

    cdef Field learn_field(self, Py_ssize_t tag):
        cdef Field field = new_field(self.dictionary, tag, self.indexes.get(tag, 0))
        if tag < 1 << 15:
            self.known += [None] * (tag + 1 - len(self.known))
            self.known[tag] = field
        return field

    cdef inline int check_value(self) except -1:
        if not self.field.takes(self.value, self.number_digits):
            raise Unusual
        return 0

    cdef inline Field next_known_field(self, Level group):
        while self.field is not None:
            if self.top.role(self.field):
                if not (self.field.is_remark and group is not None and self.lies_in_entry(group)):
                    break
            else:
                self.message.add(self.field.number, self.value)
            self.check_value()
            if self.is_strict or self.top.is_admin:
                raise Unusual
            self.advance()
        return self.field

    cdef bint lies_in_entry(self, Level group) except -1:
        cdef Field remark = self.field
        cdef Span value = self.value
        cdef Py_ssize_t next_start = self.next_start
        if group.role(remark) & OPEN:
            return False
        cdef bint may_go_on, found = self.message.find(remark.number).size > 0
        while not found:
            self.advance()
            if self.field is None:
                break
            may_go_on = self.entries_due or not self.top.role(self.field) & MEMBER
            found = self.field is remark or (may_go_on and group.role(self.field) & OPEN)
        self.field, self.value, self.next_start = remark, value, next_start
        return found

    cdef inline dict pass_field(self, Level level, dict groups):
        """Move past the current field, and its entries if it counts a group. Gives the groups so far."""
        cdef Field field = self.field
        cdef Span value = self.value
        self.advance()
        if level.role(field) & COUNT:
            if groups is None:
                groups = {}
            groups[field.tag] = self.read_group(level.groups[field.tag], number(value, 0, value.size))
        return groups

    cdef list read_group(self, Level group, long long count):
        cdef list entries = []
        if not 0 <= count <= self.group_entries:
            raise Unusual
        self.entries_due += count
        cdef Field first = self.next_known_field(group), following = first
        while len(entries) < count:
            if following is None or following.index != first.index or not group.role(first) & MEMBER:
                raise Unusual
            self.entries_due -= 1
            entries.append(self.read_entry(group))
            following = self.field
        if following is not None and group.role(following) & (MEMBER | ENCLOSING) == MEMBER:
            raise Unusual
        return entries

    cdef read_entry(self, Level group):
        """A tag that the entry already has ends it. `read_group` finds out whether it may."""
        cdef Py_ssize_t required = 0
        cdef dict fields = {}, groups = None
        cdef Field field
        while (field := self.next_known_field(group)) is not None:
            if not group.role(field) & MEMBER or field.tag in fields:
                break
            required += (group.role(field) & REQUIRED) != 0
            self.check_value()
            fields[field.tag] = text_of(self.value)
            groups = self.pass_field(group, groups)
        if required != group.required:
            raise Unusual
        return Entry(fields, NO_GROUPS if groups is None else groups)
