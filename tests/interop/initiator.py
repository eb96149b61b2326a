"""A QuickFIX initiator as a program, run in a folder that `spreadpit init` wrote.

Each line of input is a whole message, which QuickFIX parses by its dictionary and sends on the session that it names.
Each line of output is a message that QuickFIX has validated and accepted, or a Reject that it sent.
"""

import os
import sys

import quickfix as fix


def show(message):
    os.write(sys.stdout.fileno(), message.toString().encode() + b"\n")


class Relay(fix.Application):
    def __init__(self):
        super().__init__()
        self.logons = {}

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":  # Until onLogon, QuickFIX would send nothing.
            self.logons[session.toString()] = fix.Message(message)
        else:
            show(message)

    def onLogon(self, session):
        show(self.logons[session.toString()])

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            show(message)

    def fromApp(self, message, session):
        show(message)

    def ignore(self, *_):
        pass

    onCreate = onLogout = toApp = ignore


def main(settings_file, dictionary_file):
    relay, settings, store = Relay(), fix.SessionSettings(settings_file), fix.MemoryStoreFactory()
    dictionary = fix.DataDictionary(dictionary_file)
    initiator = fix.SocketInitiator(relay, store, settings)
    initiator.start()
    for line in sys.stdin:
        fix.Session.sendToTarget(fix.Message(line.rstrip("\n"), dictionary, False))
    os._exit(0)  # `stop` would take seconds.


if __name__ == "__main__":
    main(*sys.argv[1:])
