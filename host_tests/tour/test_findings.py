"""Each fault that a report has a line for is found, when a board on CPython is given it."""

import pytest
from click.testing import CliRunner

from host_tests.tour.host_target import HostTarget
from steelyard.protocols.modbus.crc import crc16
from steelyard_tools.deploy.wiring import of_board
from steelyard_tools.emulator.bench import Violation
from steelyard_tools.tour.__main__ import main
from steelyard_tools.tour.run import NoSuchStep, tour
from steelyard_tools.tour.target import Heap

STEP = "console/calibrate"


def toured(mishap, at_ms=300, only=(STEP,), rounds=2, **settings):
    class Unlucky(HostTarget):
        def run_for(self, duration_ms):
            if self.now_ms == at_ms:
                mishap(self)
            super().run_for(duration_ms)

    return tour(Unlucky, of_board("pico"), settings, rounds=rounds, only=only)


def test_a_board_that_takes_no_time_has_no_fault_and_is_timed_often():
    report = toured(lambda board: None, only=["sat2weight/holding-*"])
    assert report.faults(margin_bytes=50_000) == []
    assert report.outputs.count > report.step_ms.total() / 80
    assert report.outputs.worst_ms == 0
    assert 1.75 <= report.reads.worst_ms < 3


def test_a_stall_delays_the_output_and_the_reply_and_names_its_step():
    report = toured(lambda board: board.stall(95), only=["console/taps"], rounds=12)
    assert 95 - 50 <= report.outputs.worst_in("console/taps") <= 95
    assert 95 - 45 <= report.reads.worst_in("console/taps") <= 98
    assert "Sample to output" in report.faults()[0]
    assert report.faults(timed=False) == []


def test_a_stall_for_an_erase_is_counted_apart():
    report = toured(lambda board: board.stall(95, erasing=True), only=["console/taps"], rounds=12)
    assert report.outputs_in_erase.worst_ms >= 45
    assert report.reads_in_erase.worst_ms >= 50
    assert report.faults() == []


def test_a_reply_to_a_request_that_was_given_up_is_stale():
    def answer_late(board):
        line = board.lines["com0"]
        write, held = line.write, []

        def delaying(buffer, start, end):
            held.append(bytes(buffer[start:end]))
            assert not crc16(held[-1], 0, end - start)
            if len(held) == 2:
                line.write = write
                write(held[0], 0, len(held[0]))
            return end - start

        line.write = delaying

    report = toured(answer_late)
    assert report.stale_replies.count == 1


@pytest.mark.parametrize(("error", "counts"), [(MemoryError(), (1, 0)), (KeyError("x"), (0, 1))])
def test_logged_errors_are_told_apart(error, counts):
    report = toured(lambda board: board.board.log("error 1 in com0", error))
    assert (report.memory_errors.count, report.errors.count) == counts


def test_a_board_that_goes_silent_is_given_up():
    report = toured(lambda board: board.stall(10**9), rounds=50)
    assert any("given up" in text for text in report.unanswered.first)


def test_resets_and_lost_samples_are_counted():
    def mishap(board):
        board.resets, board.samples_missed = 1, 3

    report = toured(mishap)
    assert (report.resets.count, report.lost_samples.count) == (1, 3)


def test_the_heap_is_watched_inside_a_step():
    def shrink(board):
        board.heap = lambda: Heap(9000, 700) if board.now_ms < 420 else Heap(90_000, 7000)

    report = toured(shrink)
    assert (report.free.size, report.largest.size) == (9000, 700)
    assert report.faults(margin_bytes=700) == []
    assert STEP in report.faults(margin_bytes=701)[0]


def test_a_stack_that_is_nearly_used_up_is_a_fault():
    report = toured(lambda board: setattr(board, "heap", lambda: Heap(9000, 7000, 255)))
    assert "The stack had 255 bytes left" in report.faults()[0]


def test_a_processor_that_halts_ends_the_tour_with_a_report():
    def halt(board):
        raise Violation("the processor halted")

    assert "the processor halted" in toured(halt).faults()[1]


def test_a_save_just_before_a_cut_off_is_found():
    class Erasing(HostTarget):
        def start(self):
            super().start()
            write = self.board.store.write
            self.board.store.write = lambda *what: (write(*what), self.stall(45, erasing=True))

        def set_counts(self, counts):
            if self._counts < 2.9 * 429_497 <= counts < 3 * 429_497:
                self.board.store.write("something", b"")
            super().set_counts(counts)

    settings = {"application.kind": "batching"}
    report = tour(Erasing, of_board("pico"), settings, only=["batching/batch"])
    assert report.erases_at_cut_off.count >= 1


def test_the_seed_alone_chooses_the_order():
    def order(seed):
        report = tour(HostTarget, of_board("pico"), {}, seed, only=["sat2weight/holding-*"])
        return list(report.step_ms.items())

    assert order(1) == order(1)
    assert [name for name, _ in order(1)] != [name for name, _ in order(2)]


def test_an_unknown_step_is_refused_with_those_there_are():
    with pytest.raises(NoSuchStep, match="console/look"):
        tour(HostTarget, of_board("pico"), {}, only=["web"])


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [("filter.level=4", "needs it to time an output"), ("colour=red", "no setting"), ("x", "KEY=")],
)
def test_the_command_names_what_is_wrong_with_a_setting(assignment, cause):
    result = CliRunner().invoke(main, ["--set", assignment])
    assert result.exit_code
    assert cause in result.output
