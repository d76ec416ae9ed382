"""Makes a bench's turn long, with interjections in it as a board's timer would give."""

TICK_US = 6250


def tick(bench):
    bench.time_us += TICK_US
    bench.transmitter.interject()


def stall(bench, seconds, each=lambda: None):
    """One turn that lasts this long."""

    done = []

    def chore(now):
        for _ in range(round(seconds * 1e6 / TICK_US)):
            tick(bench)
            each()
        done.append(now)
        return False

    bench.transmitter.instrument.add_chore(chore)
    bench.transmitter.step()
    assert done
