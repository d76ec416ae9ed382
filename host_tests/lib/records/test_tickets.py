from host_tests.support.bench import Bench, refusal_of
from host_tests.support.master import Master
from steelyard import refusal
from steelyard.instrument.actions import print_ticket


def with_printer(settings=None):
    values = {"com1.protocol": "printer", "com1.baud": 9600}
    values.update(settings or {})
    bench = Bench(values)
    bench.load(1)
    bench.scale.tare()
    bench.load(0.75)
    return bench, Master(bench)


def printed(bench):
    bench.run(0.6, 2000)
    return bench.lines["com1"].take().decode().split("\r\n")[:-1]


def test_the_ticket_of_the_manuals_example():
    bench, master = with_printer()
    assert master.write(8200, ">4H", 2, 1, 3, 0) == 0
    for line, text in ((2, b"------TEST------"), (5, b"------END1------")):
        assert master.write(8205, ">17H", line, *text) == 0
        assert bytes(master.read(8206, ">16H")) == text
    assert master.write_word(8605, 1) == 0
    assert printed(bench) == [
        "----------------",
        "------TEST------",
        "No. 000000001",
        "Display weight",
        "NT -0.250 kg",
        "------END1------",
        "",
        "",
        "",
    ]


def test_each_content():
    bare = {"ticket.header_lines": 0, "ticket.footer_lines": 0, "ticket.gap_lines": 0}
    bench, master = with_printer(bare)
    gross, net, flow = "GS 0.750 kg", "NT -0.250 kg", "FR 0.000 kg/h"
    contents = ([gross], [net], [flow], [net, gross], [gross, flow], [gross, net, flow])
    for code, lines in enumerate(contents, 1):
        assert master.write_word(8203, code) == 0
        assert master.write_coil(5) == 0
        assert printed(bench) == [f"No. 00000000{code}"] + lines
    bench.settings.update({"ticket.content": "net+tare"})
    master.write_word(8605, 1)
    assert printed(bench)[1:] == [net, "TR 1.000 kg"]


def test_a_number_is_never_used_twice_even_across_a_power_cut():
    bench, master = with_printer()
    master.write_word(8605, 1)
    bench.restart()
    bench.load(1)
    Master(bench).write_word(8605, 1)
    assert "No. 000000002" in printed(bench)


def test_inputs_print_and_an_output_is_on_meanwhile():
    bench, master = with_printer(
        {
            "input1.function": "print",
            "input2.function": "blank-line",
            "output1.function": "printing",
        }
    )
    bench.pins.inputs = 2
    assert printed(bench) == [""]
    bench.pins.inputs = 3
    bench.run(0.02, 500)
    assert (bench.pins.outputs, master.word(10)) == (1, 1 << 9)
    assert len(printed(bench)) == 7
    assert (bench.pins.outputs, master.word(10)) == (0, 0)


def test_nothing_doubtful_is_printed():
    for kg, reason in (
        (lambda t: t % 1, refusal.UNSTABLE),
        (11, refusal.OVERLOAD),
        (30, refusal.CLIPPED_HIGH),
    ):
        bench, _ = with_printer()
        bench.load(kg)
        assert refusal_of(print_ticket, bench.transmitter.instrument) == reason
        assert printed(bench) == []
    master = Master(Bench())
    assert master.write_word(8605, 1) == 7
    assert master.word(21322) == refusal.NO_PRINTER


def test_four_jobs_wait_at_most_and_none_is_lost():
    bench, _ = with_printer()
    reasons = [refusal_of(print_ticket, bench.transmitter.instrument) for _ in range(5)]
    assert reasons == [None] * 4 + [refusal.PRINTER_BUSY]
    assert [line[-1] for line in printed(bench) if line.startswith("No.")] == list("1234")


def test_text_cannot_hold_printer_commands():
    bench, master = with_printer()
    assert master.write_word(8206, 65) == 7
    assert master.write(8205, ">HH", 1, 27) == 3
    assert master.word(8205) == 0
    for text in ("\x1b@", "a\nb", "x" * 17):
        assert refusal_of(bench.settings.update, {"ticket.header1": text}) == refusal.BAD_VALUE
