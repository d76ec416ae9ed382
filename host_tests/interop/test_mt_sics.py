"""The simulator as a balance, judged by labmcp-mettler-toledo's driver."""

from contextlib import closing

import pytest
from labmcp import InstrumentProtocolError
from labmcp.transports import open_transport
from labmcp_mettler_toledo.driver import MTSICSBalance, Weight

from host_tests.support.simulator import Sim, eventually


@pytest.mark.parametrize(("port", "runtime"), [("com1", "cpython"), ("tcp", "micropython")])
def test_a_weighing_session(port, runtime):
    settings = {f"{port}__protocol": "mt-sics", "scale__unit": "g", "scale__decimals": 0}
    with Sim(runtime=runtime, motion__time_ms=200, **settings) as sim:
        address = {"com1": "serial://", "tcp": "tcp://127.0.0.1:"}[port] + str(sim.ports[port])
        transport = open_transport(address, read_termination="\r\n", write_termination="\r\n")
        with closing(MTSICSBalance(transport)) as balance:
            identity = balance.identify()
            assert identity["balance_data"] == "Steelyard 10000 g"
            assert (identity["mt_sics_level"], identity["serial"]) == ("01", balance.reset())
            assert balance.zero()

            sim.say("load 1.5")
            eventually(balance.weight, Weight(1500, "g", True))
            assert balance.tare() == balance.tare_value() == Weight(1500, "g", True)
            assert balance.preset_tare(2000.0, "g").value == 2000
            assert balance.weight(stable=False).value == -500
            balance.clear_tare()
            assert balance.tare(immediately=True).value == 1500
            balance.zero(immediately=True)
            assert balance.weight().value == balance.tare_value().value == 0
            balance.display_text("Add 5 g")
            balance.display_weight()
            with pytest.raises(InstrumentProtocolError, match="syntax error"):
                balance.internal_adjustment()

            sim.say("load 13")
            eventually(lambda: transport.query("SI").strip(), "S +")
            with pytest.raises(InstrumentProtocolError, match="overload"):
                balance.weight()
