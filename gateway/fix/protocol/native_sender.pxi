# The twin of `sender.py`.

cdef class Sender:
    cdef public str version, comp_ids, sub_ids
    cdef public object clock, store, outbox, divert, traffic, next_out
    cdef public Py_ssize_t messages_out
    cdef public bint touched
    cdef list all_touched
    cdef object note_traffic

    def __init__(self, version, comp_ids, clock, store, recent, touched):
        self.version, self.comp_ids, self.sub_ids, self.clock, self.store = version, comp_ids, "", clock, store
        self.next_out, self.traffic, self.all_touched = 1, deque(maxlen=recent), touched
        self.note_traffic = self.traffic.append

    def send(self, str msg_type not None, str body not None, bint resend=True):
        self.send_one(msg_type, "", body, resend)

    def send_each(self, str msg_type not None, bodies, str opening not None=""):
        for body in bodies:
            self.send_one(msg_type, opening, <str?>body or "", True)

    def touch(self):
        self.note_touch()

    cdef inline int note_touch(self) except -1:
        if not self.touched:
            self.touched = True
            self.all_touched.append(self)
        return 0

    cdef int send_one(self, str msg_type, str opening, str body, bint resend) except -1:
        if self.divert is not None and msg_type not in ADMIN_TYPES:
            self.divert(msg_type, opening + body, resend)
            return 0
        if self.outbox is None and not resend:
            return 0
        cdef Buffer out = new_buffer()
        out.put_literal(b"35=")
        out.put_text(msg_type)
        out.put_literal(b"\x0134=")
        out.put_value(self.next_out)
        out.put(SOH)
        out.put_value(self.comp_ids)
        out.put_literal(b"52=")
        out.put_value(self.clock.sending_time)
        out.put(SOH)
        out.put_value(self.sub_ids)
        out.put_text(opening)
        out.put_text(body)
        raw = framed(self.version or "", out)
        if resend:
            (<dict?>self.store.sent)[self.next_out] = raw
        if self.outbox is not None:
            (<list?>self.outbox.tail).append(raw)
            self.note_traffic(raw)
            self.messages_out += 1
        self.next_out += 1
        return self.note_touch()
