"""The flash that saving the belt's totals wears, on littlefs as a Pico has it."""

from host_tests.support.flash import Flash
from steelyard.applications.belt.ledger import Ledger
from steelyard.settings.files import FileStore

SAVES = 3000


def test_saves_erase_little_and_spread_it():
    flash = Flash(24)
    flash.mount()
    store = FileStore("/flash/data")
    store.write("settings", bytes(1500))
    ledger = Ledger(store)
    for total in ledger.totals:
        total.set(10**24)
    ledger.batch_set = ledger.learnt = 10**19
    for _ in range(SAVES):
        ledger.save()
    print("bytes:", len(store.read("belt")), "erases:", sum(flash.erases), flash.erases)
    assert sum(flash.erases) < SAVES * 0.26
    assert max(flash.erases) <= 110
