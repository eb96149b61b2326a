"""Roles, EFIDs, strict sessions and resends."""

from tests.fix.roles.market import A, B, expect, one_version

STRICT = {"sessions": {"FIRM1": {"strict": True}}}
NOW = "60=20270104-15:00:00"


@one_version
async def test_a_session_acts_only_in_its_role(market):
    messages = {
        "D": f"11=o|55={A}|54=1|38=1|40=2|44=1|47=F",
        "i": f"117=q|296=1|302=1|295=1|299=1|55={A}",
        "V": "262=m|263=0|146=1|55=XYZ7",
        "S": f"55={A}|132=1|133=2",
        "8": "11=1|39=0|150=0",
    }
    allowed = {"FIRM1": "Di", "QUOTE1": "Di", "DROP1": "", "MD1": "V", "FEED1": "S", "STOCK1": "8", "PAR1": "8"}
    for name, types in allowed.items():
        for msg_type, body in messages.items():
            refusals = [answer for answer in await market.ask(name, msg_type, body) if answer.type == "j"]
            expect(refusals, *[f"372={msg_type}|380=3|58=A: *role*"] * (msg_type not in types))


async def test_on_behalf_of_selects_an_efid_and_comes_back(open_market):
    market = await open_market({"sessions": {"FIRM1": {"efids": ["E1", "E2"]}}})
    await market.quote_legs()
    await market.join("DROP1")
    expect(await market.order("FIRM1", "11=a"), "150=0|128=")
    expect(await market.order("FIRM1", "11=b|115=E2"), "150=0|128=E2")
    expect(await market.order("FIRM1", "11=c|115=FIRM2"), "150=8|58=A: OnBehalfOfCompID (115)*")
    expect(await market.news("DROP1"), "128=E1", "128=E2", "128=E1")
    expect(await market.ask("FIRM1", "G", "115=E1|11=d|41=b"), "35=9|128=E1|58=*(115) cannot be changed*")
    order = f"115=E2|11=e|38=1|40=2|44=2.20|47=F|9303=BL|{market.spread}"
    expect(await market.ask("FIRM1", "AB", order), *["128=E2"] * 4)


async def test_sub_ids_are_echoed(market):
    peer = market.peers["FIRM1"] = await market.venue.log_on("FIRM1", market.version)
    order = f"50=desk|57=TEST|11=o|55={A}|54=1|38=1|40=2|44=1|47=F"
    expect(await peer.ask("D", order), "150=0|50=TEST|57=desk")


async def test_an_unknown_tag_is_ignored_unless_the_session_is_strict(open_market):
    market = await open_market(STRICT)
    expect(await market.order("FIRM2", "5555=x"), "150=0|5555=")
    expect(await market.complex("FIRM2", "11=p", market.legs((A, 1, "609=OPT"), (B, -1, "609=OPT"))), "150=0")
    expect(await market.order("FIRM1", f"{NOW}|77=O|5555=x"), "35=3|371=5555")


async def test_what_a_strict_session_demands(open_market):
    market = await open_market(STRICT)
    await market.quote_legs()
    expect(await market.order("FIRM1", "77=O"), "150=8|58=Z: TransactTime (60) is required")
    expect(await market.order("FIRM1", NOW), "150=8|58=Z: OpenClose (77) is required")
    expect(await market.order("FIRM1", f"{NOW}|77=O"), "150=0")
    for character in ' ,;@"é':
        expect(await market.order("FIRM1", f"{NOW}|77=O|11=a{character}b"), "150=8|58=Z: ClOrdID (11)*")
    for capacity in "MN":
        expect(await market.order("FIRM1", f"{NOW}|11={capacity}|47={capacity}"), "150=0")
    for effect in ("", "564=X"):
        legs = market.legs((A, 1, "564=O"), (B, -1, effect))
        expect(await market.complex("FIRM1", f"{NOW}|11=p", legs), "150=8|58=Z: LegPositionEffect (564)*")
    expect(await market.complex("FIRM1", f"{NOW}|11=p", market.legs((A, 1, "564=O"), (B, -1, "564=C"))), "150=0")
    expect(await market.cross("FIRM1", NOW, "22019=OO"), *["150=8|58=*(564)*"] * 2)
    expect(await market.cross("FIRM1", NOW, "22019=OO", ["22019=CX"]), *["150=8|58=*(22019)*"] * 2)
    expect(await market.cross("FIRM1", f"{NOW}|44=2.11", "22019=OO", ["22019=CC"]), "150=0", "150=0")
    expect(await market.ask("FIRM1", "F", "11=c|41=o"), "35=9|58=Z: TransactTime (60) is required")


async def test_a_resent_report_with_legs_is_the_same_and_notices_are_gap_filled(quoted):
    await quoted.join("MM1")
    await quoted.complex("MM1", "44=2.20|9303=BS")
    await quoted.venue.advance(100)
    await quoted.news("MM1")
    peer = quoted.peers["MM1"]
    assert {"R", "UAE"} < {message.type for message in peer.received}
    originals = [message for message in peer.received if message.type == "8"]

    def body(message):
        return [field for field in message.fields if field[0] not in (43, 52, 122)]

    assert len(originals) == 4
    assert list(map(body, await peer.resend())) == list(map(body, originals))


async def test_a_resend_follows_a_change_of_version(quoted):
    await quoted.complex("FIRM1", "44=2.20")
    old = quoted.peers.pop("FIRM1")
    await old.log_out()
    old.version, old.received = "4.4" if quoted.version == "4.2" else "4.2", []
    quoted.peers["FIRM1"] = await quoted.venue.log_on(old)
    state, opening = ("150=F|20=", 600) if old.version == "4.4" else ("150=2|20=0", 654)
    resent = await old.resend()
    expect(resent, "150=0", state, state, state)
    assert resent[1].group(555)[0].fields[0][0] == opening


@one_version
async def test_a_rate_limit_refuses_each_type_in_its_own_way(open_market):
    market = await open_market({"sessions": {"FIRM1": {"max_messages_per_second": 1}}})
    await market.join("FIRM1")
    peer = market.peers["FIRM1"]
    order = f"55={A}|54=1|38=1|40=2|44=1|47=F"
    messages = [("D", f"11=a|{order}"), ("D", f"11=b|{order}"), ("G", "11=p|41=a|38=2"), ("c", "320=d"), ("H", "11=a")]
    peer.writer.write(b"".join(peer.encode(*message) for message in messages))
    expect(await peer.sync(), "150=0", "150=8|58=K: *", "35=9|58=K: *", "35=d|323=5|58=K: *", "35=j|58=K: *")
