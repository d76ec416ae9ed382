from littlefs import LittleFS

from steelyard_tools.deploy import files
from steelyard_tools.deploy.wiring import of_board

PICO_W_BLOCKS = 848 // 4
ROOM_FOR_DATA = 50  # the alibi memory takes 32


def test_the_firmware_fits_a_pico_w_with_room_for_its_data():
    flash = LittleFS(
        block_size=4096, block_count=PICO_W_BLOCKS, prog_size=256, read_size=32, cache_size=1024
    )
    for path, data in files.build(of_board("pico_w"), 0x1306).items():
        flash.makedirs(path.rpartition("/")[0] or "/", exist_ok=True)
        with flash.open(path, "wb") as file:
            file.write(data)
    assert flash.used_block_count <= PICO_W_BLOCKS - ROOM_FOR_DATA
