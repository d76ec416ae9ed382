"""MT-SICS levels 0 and 1, the command set of Mettler Toledo's balances."""
