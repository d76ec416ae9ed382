"""The run-time half of the linker, `steelyard_tools.compiler.link`. It is not linked itself."""
