"""Host tools: the `steelyard` command, the simulator and the emulator rig."""
