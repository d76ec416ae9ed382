def test_no_write_is_a_whole_number_of_packets_which_a_host_would_wait_on(world, stock):
    board = stock("pico", usb_port="com2")

    def script():
        from steelyard_firmware.micropython.usb_line import UsbLine

        yield
        line = UsbLine()
        world.cdc.added = world.cdc.dtr = True
        ticket = bytearray(128)
        assert [line.write(ticket, start, 128) for start in (0, 127)] == [127, 1]

    board.run(script())
