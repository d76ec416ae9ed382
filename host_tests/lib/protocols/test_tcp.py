from host_tests.support.bench import Bench
from host_tests.support.master import hexes

REQUEST = hexes("1234 0000 0006 01 03 0000 0002")
REPLY = hexes("1234 0000 0007 01 03 04 0000 0FA0")


def connected(count):
    bench = Bench()
    bench.load(4)
    clients = [bench.network.connect() for _ in range(count)]
    bench.run(0.01, 500)
    return bench, clients


def ask(bench, client, request=REQUEST):
    client.incoming += request
    bench.run(0.05, 500)
    sent, client.sent = client.sent, b""
    return sent


def test_split_and_pipelined_requests_from_several_clients_are_all_served():
    """micropython-modbus 11."""
    bench, (split, piped, plain, _) = connected(4)
    for at in range(len(REQUEST)):
        split.incoming += REQUEST[at : at + 1]
        assert ask(bench, piped, REQUEST * 50) == REPLY * 50
        assert ask(bench, plain) == REPLY
    assert split.sent == REPLY


def test_a_newcomer_takes_the_place_of_the_client_silent_longest():
    """uModbus 106."""
    bench, clients = connected(4)
    for index in (2, 0, 3, 1, 2):
        ask(bench, clients[index])
    assert ask(bench, bench.network.connect()) == REPLY
    assert [client.closed for client in clients] == [True, False, False, False]
    assert ask(bench, bench.network.connect()) == REPLY
    assert [client.closed for client in clients] == [True, False, False, True]


def test_a_client_that_does_not_read_holds_up_only_itself_and_loses_nothing():
    bench, (slow, quick) = connected(2)
    slow.room = 5
    first = ask(bench, slow, REQUEST * 60)
    assert ask(bench, quick) == REPLY
    slow.room = 10000
    assert first + ask(bench, slow, b"") == REPLY * 60


def test_a_client_that_stops_sending_still_gets_its_replies():
    bench, (client,) = connected(1)
    client.hung_up = True
    assert ask(bench, client, REQUEST * 20) == REPLY * 20
    assert client.closed


def test_another_protocol_is_skipped_and_an_impossible_length_ends_the_connection():
    bench, (client,) = connected(1)
    assert ask(bench, client, hexes("0001 0001 0006 01 03 0000 0002") + REQUEST) == REPLY
    assert ask(bench, client, b"GET / HTTP/1.1\r\n") == b""
    assert client.closed


def test_the_unit_identifier_is_returned_whatever_it_is():
    bench, (client,) = connected(1)
    for unit in (b"\x00", b"\xff"):
        assert ask(bench, client, REQUEST[:6] + unit + REQUEST[7:]) == REPLY[:6] + unit + REPLY[7:]
