"""The server, with small segments, made to die at one exact step of its work on the folder's files.

python -m tests.server.crash.dying STEP now|signal serve ...

It kills itself as it is about to take that many steps, counted from its start or from a SIGUSR1. After a SIGUSR2 it
counts the commands that come between two pieces of long work instead. Its pieces are tiny, so that many do.
"""

import os
import signal
import sys

from gateway.cli import main
from gateway.sequencer import backlog, starting
from gateway.sequencer.between import Between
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


def die_between_pieces(*_):
    """The last command is carried out, but not journalled."""
    global steps_left
    close, steps_left = Between.close, 1 + steps_left // 4

    def fatal_close(between):
        global steps_left
        if between.is_open and between._engine.unfinished is not None:
            steps_left -= 1
            if not steps_left:
                os.write(2, b"died in a command between two pieces\n")
                os.kill(server_pid, signal.SIGKILL)
        return close(between)

    Between.close = fatal_close


starting.PIECE, backlog._TURN_S = 3, 1e-4
writer._SEGMENT_BYTES = 100_000
Folder.rename, Folder.remove = fatally(Folder.rename), fatally(Folder.remove)
writer.Segment = fatally(writer.Segment)  # Just after a segment, or what is kept, has taken its name.
signal.signal(signal.SIGUSR1, arm)
signal.signal(signal.SIGUSR2, die_between_pieces)
main(sys.argv[3:])
