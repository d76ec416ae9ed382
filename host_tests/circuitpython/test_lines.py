import pytest
from umodbus.client.serial import rtu


def test_a_uart_without_rs485_is_given_time_to_empty_its_fifo_before_it_is_reopened(new_board):
    board = new_board()
    board.install()

    def script():
        from steelyard_firmware.circuitpython.lines import UartLine

        yield
        for uart in board.runtime.uarts.values():
            uart.deinit()
        wiring = board.wiring.lines["com0"]
        line = UartLine({"tx": wiring["tx"], "rx": wiring["rx"]})
        line.configure(9600, 8, "E", 1)
        before_ns = board.world.now_ns
        line.configure(19200, 8, "E", 1)
        assert board.world.now_ns - before_ns >= 32 * 11 / 9600 * 1e9

    board.run(script())


def as_an_esp32_hands_it_over(board, uart, frame, baud):
    """120 bytes at a time, and the rest after ten characters of silence."""
    for start in range(0, len(frame), 120):
        batch = frame[start : start + 120]
        yield from board.wait((len(batch) + 10 * (len(batch) < 120)) * 11 / baud)
        uart.incoming += batch


@pytest.mark.parametrize("baud", [1200, 9600, 19200, 38400])
def test_a_frame_that_an_esp32_hands_over_in_batches_is_answered(new_board, baud):
    board = new_board("esp32_s3")
    board.install(com0__baud=baud, com0__profile="laumas")
    # 11, 119, 121, 255, 120 and 240 bytes. Each earns an exception.
    requests = [rtu.write_multiple_registers(1, 60000, [0] * n) for n in (1, 55, 56, 123)]
    requests += [rtu.write_multiple_coils(1, 60000, [0] * 8 * n) for n in (111, 231)]

    def script():
        yield
        uart = board.runtime.uarts[board.wiring.lines["com0"]["tx"]]
        for request in requests:
            uart.writes.clear()
            yield from as_an_esp32_hands_it_over(board, uart, request, baud)
            unfinished = len(request) >= 120 and len(request) % 120 <= 16
            yield from board.wait(0.01 + (145 if unfinished else 5) * 11 / baud)
            assert [reply[:2] for reply in uart.writes] == [bytes([1, request[1] | 0x80])]

    board.run(script())
