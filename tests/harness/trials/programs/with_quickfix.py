"""A QuickFIX responder, run in a folder that `spreadpit init` wrote. It keeps a market-data session too."""

import os
import time
import uuid
from pathlib import Path

import quickfix as fix

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost={SPREADPIT_HOST}
SocketConnectPort={SPREADPIT_FIX_PORT}
SocketNodelay=Y
TargetCompID=SPREADPIT
BeginString=FIX.4.4
DataDictionary=dictionaries/FIX44.xml
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
ResetOnLogon=Y
[SESSION]
SenderCompID={SPREADPIT_SESSION}
[SESSION]
SenderCompID={SPREADPIT_MD_SESSION}
"""


class Responder(fix.Application):
    def fromApp(self, message, session):
        is_ours = session.getSenderCompID().getValue() == os.environ["SPREADPIT_SESSION"]
        if message.getHeader().getField(35) != "R" or not is_ours:
            return
        notice = dict(reversed([field.split("=", 1) for field in message.toString().split("\x01") if field]))
        buys = notice["54"] == "1"
        price = (float(notice["132"]) + float(notice["133"])) / 2 + (0.02 if buys else -0.02)
        response = fix.Message()
        response.getHeader().setField(35, "AB")
        fields = {11: uuid.uuid4().hex[:16], 55: notice["55"], 167: "MLEG", 54: "2" if buys else "1", 38: notice["38"]}
        for tag, value in (fields | {40: "2", 44: f"{price:.2f}", 47: "M", 9370: notice["9370"]}).items():
            response.setField(tag, value)
        response.setField(fix.TransactTime())
        fix.Session.sendToTarget(response, session)

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            os._exit(9)

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toApp = fromAdmin = ignore


Path("trial.cfg").write_text(SETTINGS.format(**os.environ))
responder, store, settings = Responder(), fix.MemoryStoreFactory(), fix.SessionSettings("trial.cfg")
initiator = fix.SocketInitiator(responder, store, settings)
initiator.start()
time.sleep(3600)
