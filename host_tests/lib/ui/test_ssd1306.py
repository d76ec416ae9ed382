from host_tests.support.panel import PanelBench
from host_tests.support.ssd1306 import SSD1306Model
from steelyard_firmware.drivers.ssd1306 import SSD1306

LARGE_FOUR_AND_POINT = [
    "........................",
    "......##................",
    "....####................",
    "..##..##................",
    "##....##................",
    "##########..............",
    "......##......####......",
    "......##......####......",
]
SMALL_G = [".###.", "#...#", "#....", "#.###", "#...#", "#...#", ".####"]


def wired(height=32, present=True):
    model = SSD1306Model(height)
    model.present = present
    bench = PanelBench({"motion.range_d": 0}, SSD1306(model, 0x3C, height), kg=4)
    bench.run(1, 500)
    return bench, model


def test_both_sizes_draw_the_weight_on_a_clean_screen():
    rows = wired(32)[1].pixels()
    assert [row[1:6] for row in rows[:7]] == SMALL_G
    assert [row[49:73] for row in rows[8:24:2]] == LARGE_FOUR_AND_POINT
    assert not any("#" in row[:49] or row[127] == "#" for row in rows[8:24])
    tall = wired(64)[1].pixels()
    assert tall[::2] == tall[1::2] == rows


def test_a_turn_sends_seven_bytes_at_most_and_only_what_changed():
    bench, model = wired()
    before = model.pixel_bytes
    bench.run(2, 500)
    assert model.pixel_bytes == before
    bench.kg = 4.001
    transfers = model.transfers
    for _ in bench.turns(2, 500):
        assert model.transfers - transfers <= 1
        transfers = model.transfers
    assert model.pixel_bytes - before == 4 * 6  # one large digit
    assert model.longest == 7


def test_a_missing_display_is_seldom_asked_for_and_is_set_up_when_it_comes():
    expected = wired()[1].pixels()
    bench, model = wired(present=False)
    assert bench.reading.gross == 4000
    assert model.transfers <= 3
    for _ in range(2):
        model.present = True
        bench.run(2, 500)
        assert model.pixels() == expected
        model.present = False
        model.power_up()
        bench.run(1.5, 500)


def test_it_goes_dark_when_the_firmware_stops():
    bench, model = wired()
    assert model.on
    bench.transmitter.close()
    assert not model.on
