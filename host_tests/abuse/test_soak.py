import sys
import weakref

import pytest

from host_tests.abuse import soaking
from host_tests.support.bench import Bench


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the clients count on Linux's loopback, which delivers at once")
    path = tmp_path_factory.mktemp("soak")
    soaking.install(path)
    return path


@pytest.mark.parametrize("setup", soaking.SETUPS)
def test_every_port_is_served_at_once_with_a_flat_heap_and_no_sample_lost(folder, setup):
    # The browser is the slowest client: it takes 3,500 requests in all to visit everything once.
    tally = soaking.run(folder, setup, 8000 if "web" in setup else 4000, 8, 0)
    assert (tally["lost"], tally["errors"], tally["flat"]) == (0, 0, True), tally
    assert min(tally["vanished"], tally["wraps"], *tally["answered"].values()) > 0


def test_a_port_lets_go_of_its_old_session_before_it_builds_the_new_one():
    bench = Bench()
    port = bench.transmitter.instrument.ports[0]
    old, make, alive = weakref.ref(port._session), port._open_session, []
    port._open_session = lambda *arguments: alive.append(old()) or make(*arguments)
    bench.settings.update({"com0.baud": 9600})
    bench.run(0.1)
    assert alive == [None]
