"""Batching's file on real littlefs: what a save wears, and a power cut in the middle of one."""

import gc

from host_tests.support.flash import Flash
from steelyard.applications.batching.ledger import FILE, Ledger
from steelyard.applications.batching.plan import write_formula
from steelyard.refusal import Refused
from steelyard.settings.envelope import wrap
from steelyard.settings.files import FileStore
from steelyard.settings.settings import Settings

TONNE = 10**15


def fresh(blocks):
    flash = Flash(blocks)
    return flash, power_on(flash)


def power_on(flash):
    flash.mount()
    return Ledger(FileStore("/flash/data"))


def test_a_save_erases_no_more_than_the_manual_reckons_with():
    for formulas, products, most in ((1, 1, 0.7), (40, 14, 1.3), (99, 14, 2.3)):
        flash, ledger = fresh(16)
        for n in range(formulas):
            ledger.count(n + 1, n % products + 1, 50_000 * TONNE, 1_000_000)
        steps = [[n + 1, n + 1, 100_000, 100_000, []] for n in range(products)]
        ledger.batch = {"steps": steps, "the rest": "x" * 130}
        flash.erases = [0] * 16
        for _ in range(200):
            ledger.save()
        print(len(ledger.store.read(FILE)), "bytes:", sum(flash.erases) / 200, "erases a save")
        assert sum(flash.erases) <= most * 200
        flash = ledger = None


def test_a_power_cut_leaves_the_old_totals_or_the_new():
    flash, ledger = fresh(8)
    cuts = 0
    for budget in range(0, 1600, 7):
        before = ledger.formula(1)[1]
        ledger.count(1, 1, TONNE, 1)
        flash.budget = budget
        try:
            ledger.save()
            allowed = (before + 1,)
        except Refused:
            allowed = (before, before + 1)
            cuts += 1
        ledger = power_on(flash)
        made, cycles = ledger.formula(1)
        assert (ledger.problem, made, ledger.product(1)[0]) == ("", cycles * TONNE, made)
        assert cycles in allowed
    assert 50 < cuts < 228


def test_all_formulas_and_totals_are_saved_though_no_gap_in_the_heap_would_hold_them():
    ledger = Ledger(FileStore("scattered"))  # the fake flash itself needs gaps of 4 KB
    settings = Settings(ledger.store)
    formulas = {f"batch_formula{n + 1}.steps": "1:2500/2200 2:1400/1200 3:400" for n in range(99)}
    settings.update(formulas)
    for n in range(99):
        ledger.count(n + 1, n % 14 + 1, 50_000 * TONNE, 1_000_000)
    held = [None] * 500
    gc.collect()
    try:
        for n in range(len(held)):
            held[n] = bytes(2500)
    except MemoryError:
        pass
    held.sort(key=id)
    for n in range(0, len(held), 2):
        held[n] = None
    assert not isinstance(wrap(1, formulas), bytes)
    write_formula(settings, 7, [[1, 5, 0]])
    ledger.save()
    held = None
    assert len(ledger.store.read(FILE)) > 4200
    assert Ledger(ledger.store).formula(99) == [50_000 * TONNE, 1_000_000]
    assert Settings(ledger.store)["batch_formula7.steps"] == "1:5"
