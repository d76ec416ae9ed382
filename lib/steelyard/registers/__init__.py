"""What every map is made of: rows, writes, process images, and Steelyard's own block."""
