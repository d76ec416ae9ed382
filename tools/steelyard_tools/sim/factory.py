"""The settings that the simulated scale comes with: 10.000 kg by 0.001 kg."""

from steelyard_tools.sim.cell import CAPACITY_KG, DEAD_LOAD_MVV, RATED_MVV

SETTINGS = {
    "scale.decimals": 3,
    "scale.capacity": CAPACITY_KG * 1000,
    "calibration.zero_mvv": round(DEAD_LOAD_MVV * 10**9),
    "calibration.points": [[RATED_MVV * 10**9, CAPACITY_KG * 10**12]],
    "calibration.cell_capacity": CAPACITY_KG * 10**12,
}
