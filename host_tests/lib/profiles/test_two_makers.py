"""One scale, with a Laumas master on com0 and a Dini Argeo master on com1."""

from host_tests.support.bench import Bench
from host_tests.support.master import Master

LAUMAS_NET_MODE = 1 << 10
DINI_TARED = 1 << 5


def test_a_tare_on_one_port_shows_on_the_other():
    bench = Bench({"com0.profile": "laumas", "com1.profile": "dini"})
    laumas, dini = Master(bench, "com0"), Master(bench, "com1")

    def seen():
        """Gross, net and whether there is a tare, on which the two must agree."""
        status, gross, net = laumas.read(6, ">Hii")
        dini_gross, dini_net, dini_status = dini.read(0, ">iiH", 4)
        assert (gross, net) == (dini_gross, dini_net)
        assert bool(status & LAUMAS_NET_MODE) == bool(dini_status & DINI_TARED)
        return gross, net, bool(dini_status & DINI_TARED)

    bench.load(1)
    assert laumas.write(5, ">H", 7) == 0
    bench.load(3)
    assert seen() == (3000, 2000, True)
    assert laumas.write(5, ">H", 9) == 0
    assert seen() == (3000, 3000, False)
    assert dini.write_word(0, 2) == 0
    bench.load(3.5)
    assert seen() == (3500, 500, True)
