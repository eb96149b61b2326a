"""A responder on a bare socket, which answers EDGE cents beyond the middle: `plain.py HABIT [EDGE]`.

Its habit is a way of working, or of going wrong at its fifth auction.
"""

import itertools
import os
import queue
import re
import socket
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime

HABIT, EDGE = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 2
TARGET = os.environ["SPREADPIT_TARGET"]


class Session:
    def __init__(self, name):
        self.name, self.numbers, self.lock = name, itertools.count(1), threading.Lock()
        self.connect(reset="Y")

    def connect(self, reset):
        self.socket = socket.create_connection((os.environ["SPREADPIT_HOST"], int(os.environ["SPREADPIT_FIX_PORT"])))
        self.unread = b""
        self.send("A", f"98=0|108=1|141={reset}|")

    def send(self, kind, body):
        with self.lock:
            now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
            rest = f"35={kind}|34={next(self.numbers)}|49={self.name}|56={TARGET}|52={now}|{body}"
            data = f"8=FIX.4.4|9={len(rest)}|{rest}".replace("|", "\x01").encode()
            self.socket.sendall(data + b"10=%03d\x01" % (sum(data) % 256))

    def messages(self):
        while True:
            while (end := self.unread.find(b"\x0110=")) < 0 or len(self.unread) < end + 8:
                self.unread += self.socket.recv(65536) or sys.exit("the exchange hung up")
            raw, self.unread = self.unread[: end + 7], self.unread[end + 8 :]
            fields = dict(reversed([field.split("=", 1) for field in raw.decode().split("\x01")]))
            fields["prices"] = re.findall(r"\x01270=([^\x01]*)", raw.decode())
            if fields["35"] == "1":
                self.send("0", f"112={fields['112']}|")
            else:
                yield fields


def respond(notice):
    sign, middle = 1 if notice["54"] == "1" else -1, round(50 * (float(notice["132"]) + float(notice["133"])))
    tick = 5 if "SPX" in notice.get("600", "") else 1
    price = round((middle + sign * EDGE) / tick) * tick / 100
    terms = f"54={2 if sign > 0 else 1}|38={notice['38']}|40=2|44={price:.2f}|47=M|"
    terms += f"117={notice['131']}|" if HABIT == "standard" else f"167=MLEG|9370={notice['9370']}|"
    session.send("AB", f"11={os.urandom(4).hex()}|55={notice['55']}|{terms}60=20270104-15:00:00|")


def work():
    while True:
        notice = notices.get()
        time.sleep(0.002)
        respond(notice)


def go_wrong():
    if HABIT == "crash" or (HABIT == "crash-on-day-2" and os.environ["SPREADPIT_DAY"] == "2"):
        print("<script>alert(1)</script> \x1b[2J [bold]last words")
        raise RuntimeError("planted")
    if HABIT == "stumble":
        thread = threading.Thread(target=lambda: 1 / 0)
        thread.start()
        thread.join()
    if HABIT == "leave":
        sys.exit()
    if HABIT == "hang" or (HABIT == "hang-on-day-2" and os.environ["SPREADPIT_DAY"] == "2"):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        with open("pids.draft", "w") as file:  # noqa: PTH123
            print(os.getpid(), child.pid, os.getppid(), file=file)
        os.rename("pids.draft", "pids")  # noqa: PTH104
        print("thinking")
        time.sleep(600)
    while HABIT == "flood":
        session.send("H", "11=none|54=1|55=XYZ|")


if HABIT == "absent":
    print("still loading")
    time.sleep(600)
session, notices, seen = Session("FIRM2" if HABIT == "misnamed" else os.environ["SPREADPIT_SESSION"]), queue.Queue(), 0
data = Session(os.environ["SPREADPIT_MD_SESSION"]) if HABIT in ("blocking", "standard") else None
threading.Thread(target=work, daemon=True).start()
for message in session.messages():
    if HABIT == "echo" and seen:
        session.send("H", "11=none|54=1|55=XYZ|")
    if message["35"] != "R":
        continue
    if (seen := seen + 1) == 5:
        go_wrong()
    if HABIT == "reconnect" and seen % 5 == 0:
        session.socket.close()
        time.sleep(0.05)
        session.connect(reset="N")
    if data:
        data.send("V", f"262=q{seen}|263=0|264=1|267=2|269=S|269=T|146=1|55={message['55']}|")
        message["132"], message["133"] = next(each for each in data.messages() if each["35"] == "W")["prices"]
    if HABIT == "wrong":
        session.send("AB", "11=<b>x|55=S1|")
        session.send("F", "11=a|41=none|54=1|55=XYZ|60=20270104-15:00:00|")
    (notices.put if HABIT == "threads" else respond)(message)
