"""The Dini Argeo DGT1SX, DGT1SP and DGT1P."""
