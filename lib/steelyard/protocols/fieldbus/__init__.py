"""The fieldbuses, which carry the process images of `steelyard.registers.images`."""
