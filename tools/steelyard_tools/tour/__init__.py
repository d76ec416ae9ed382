"""Does everything that an owner and the masters can do with a board, from outside it."""
