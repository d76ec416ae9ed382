import json

from host_tests.support.bench import Bench
from host_tests.support.fakes import FakeConnection
from host_tests.support.master import REQ
from steelyard import refusal
from steelyard.instrument.actions import alibi
from steelyard.settings.settings import Settings
from steelyard.ui.api import Api


def opened(settings=None, physical=True, **options):
    bench = Bench(settings, **options)
    bench.load(1)
    api = Api(bench.transmitter.instrument, physical)

    def ask(op, **request):
        """The result, or the reason for the refusal."""
        reply = json.loads(json.dumps(api.answer(dict(request, op=op))))
        return reply.get("result", reply.get("reason"))

    return bench, ask


def test_status_has_no_weight_when_there_is_none_to_show():
    bench, ask = opened()
    assert ask("command", name="tare") == {"waiting": False}
    for kg, weight, state in (
        (3, 2000, "valid"),
        (12, None, "overload"),
        (30, None, "signal above range"),
    ):
        bench.load(kg)
        status = ask("status")
        assert (status["weight"], status["state"], status["tare"]) == (weight, state, 1000)


def test_a_draft_changes_nothing_until_it_is_saved_and_a_bad_page_leaves_it_as_it_was():
    bench, ask = opened()
    staged = ask("stage", values={"filter.level": "7", "scale.unit": "kg"})
    assert staged == {"changes": [["filter.level", "4", "7"]]}
    assert ask("stage", values={"scale.decimals": "1", "tare.keep": "maybe"}) == refusal.BAD_VALUE
    assert bench.settings["filter.level"] == 4
    assert ask("save") == {}
    stored = Settings(bench.store)
    assert (stored["filter.level"], stored["scale.decimals"]) == (7, 3)


def test_a_calibration_can_be_abandoned_at_any_step():
    for finish, weight in (("cancel", 3000), ("save", 500)):
        bench, ask = opened()
        ask("stage", values={"scale.unit": "g", "scale.decimals": "0", "scale.capacity": "2kg"})
        assert ask("capture", point=0) == {"advice": []}
        assert ask("capture", point=1, weight="1kg") == refusal.TOO_LITTLE_SIGNAL
        assert bench.load(5).gross == 5000
        assert ask("capture", point=1, weight="1kg") == {"advice": [], "counts_per_d": 1717}
        ask(finish)
        assert bench.load(3).gross == weight


def test_a_doubtful_point_comes_with_advice():
    bench, ask = opened()
    ask("capture")
    bench.load(0.99)
    advice = " ".join(ask("capture", point=1, weight="0.5")["advice"])
    assert all(words in advice for words in ("reversed", "tenth of the capacity", "only 8 counts"))


def test_remote_locks_hold_unless_physical_and_the_switch_holds_always():
    locks = {"lock.remote_basic": False, "zero.remote": False, "password.basic": 7}
    for physical, reason in ((False, refusal.LOCKED), (True, None)):
        _, ask = opened(locks, physical)
        results = [
            ask("stage", values={"filter.level": "1"}),
            ask("stage", values={"lock.remote_calibration": "true"}),
            ask("stage", values={"password.basic": "7"}),
            ask("capture"),
            ask("command", name="zero"),
            ask("settings", secrets=True),
        ]
        assert [result if type(result) is int else None for result in results] == [reason] * 6
    bench, ask = opened({"lock.calibration_switch": True})
    assert ask("capture") == refusal.SWITCH_LOCKED
    assert ask("stage", values={"lock.calibration_switch": "false"}) == refusal.SWITCH_LOCKED
    bench.switch = True
    ask("capture")
    bench.switch = False
    assert ask("save") == refusal.SWITCH_LOCKED
    assert bench.reading.gross == 1000


def test_a_password_opens_a_group():
    _, ask = opened({"password.calibration": 7}, physical=False)
    assert (ask("unlock", password=7), ask("capture")) == ({}, {"advice": []})


def test_settings_come_in_pages_without_secrets_unless_asked():
    values = {f"comparator{n}.value1": n for n in range(1, 9)}
    values["password.basic"] = 4711
    _, ask = opened(values)
    for secrets, shown in ((False, None), (True, "4711")):
        seen = {}
        page = {"next": 0}
        while page["next"] is not None:
            page = ask("settings", start=page["next"], secrets=secrets)
            seen.update(page["values"])
        assert (len(seen), seen["password.basic"], seen["comparator8.value1"]) == (14, shown, "8")


def test_raw_samples_are_handed_over_in_order_and_those_missed_are_counted():
    bench, ask = opened()
    chip = bench.scale.converter.chip
    page = ask("samples")
    bench.forced = [5, -7, 8388607]
    bench.run(0.0375)
    page = ask("samples", next=page["next"])
    assert (page["steps"], page["missed"]) == ([5, -12, 8388614], 0)
    bench.run(7.5)
    page = ask("samples", next=page["next"])
    assert (len(page["steps"]), page["missed"]) == (128, 88)
    bench.run(11)
    assert bench.scale.converter.chip is chip
    assert ask("samples", next=page["next"])["missed"] >= 800


def test_the_last_frames_of_a_port():
    bench, ask = opened()
    assert ask("frames", port="com0") == {"frames": []}
    for _ in range(5):
        bench.exchange(REQ[:3], 0.001)
        bench.exchange(REQ[3:])
    frames = ask("frames", port="com0")["frames"]
    assert frames == [["in", "010300000002c40b", 8], ["out", "010304000003e8fa8d", 9]] * 3


def test_records_come_as_pages_of_csv():
    bench, ask = opened()
    for _ in range(9):
        alibi(bench.transmitter.instrument).weigh(bench.scale)
    first = ask("records", name="alibi")
    assert first["csv"].split("\r\n")[:2] == [
        "rewrite,id,gross,tare,unit,tare_kind",
        "0,0,1.000,0.000,kg,weighed",
    ]
    last = ask("records", name="alibi", start=first["next"])
    assert last == {"csv": "0,8,1.000,0.000,kg,weighed\r\n", "next": None}
    assert ask("records", name="totals")["csv"].endswith("0,0.000,kg\r\n")


def test_the_console_answers_every_line_however_wrong():
    bench = Bench()
    terminal = FakeConnection()
    bench.transmitter.serve_console(terminal)
    wrong = [b"hello", b"\xff\xfe", b"[1]", b'{"op": 5}', b'{"op": "stage", "values": {"a": 1}}']
    wrong += [
        b"x" * 3000,
        b"[" * 1000,
        b'{"op": "command", "name": []}',
        b'{"op": "capture", "point": 99}',
    ]
    terminal.incoming = b"\r\n".join(wrong + [b'{"op": "info", "id": 7}', b""])
    bench.run(0.5, 500)
    replies = [json.loads(line.decode()) for line in terminal.sent.split(b"\r\n")[:-1]]
    assert ["error" in reply for reply in replies] == [True] * len(wrong) + [False]
    assert (replies[-1]["id"], replies[-1]["result"]["nominal_hz"]) == (7, 80)


def test_a_start_beyond_a_boards_word_is_refused():
    api = Api(Bench().transmitter.instrument, physical=True)
    for start in (10**25, -(10**25)):
        assert api.answer({"op": "settings", "start": start})["reason"] == refusal.BAD_VALUE
