"""The server, with small segments, made to die at one exact step of its work on the folder's files.

python -m tests.server.crash.dying STEP now|signal serve ...

It kills itself as it is about to take that many steps, counted from its start or from a SIGUSR1.
"""

import os
import signal
import sys

from gateway.cli import main
from gateway.sequencer.journal import writer
from gateway.sequencer.journal.folder import Folder

steps_left, is_armed, server_pid = int(sys.argv[1]), sys.argv[2] == "now", os.getpid()


def arm(*_):
    global is_armed
    is_armed = True


def fatally(step):
    def take(*arguments):
        global steps_left
        if is_armed and os.getpid() == server_pid:
            steps_left -= 1
            if not steps_left:
                frame, callers = sys._getframe(), set()
                while frame := frame.f_back:
                    callers.add(frame.f_code.co_name)
                os.write(2, b"died in a %s\n" % (b"roll" if "_make_room" in callers else b"snapshot or trim"))
                os.kill(server_pid, signal.SIGKILL)
        return step(*arguments)

    return take


writer._SEGMENT_BYTES = 100_000
Folder.rename, Folder.remove = fatally(Folder.rename), fatally(Folder.remove)
writer.Segment = fatally(writer.Segment)  # Just after a segment, or what is kept, has taken its name.
signal.signal(signal.SIGUSR1, arm)
main(sys.argv[3:])
