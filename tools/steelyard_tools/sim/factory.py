"""The settings that the simulated scale comes with: 10.000 kg by 0.001 kg."""

from steelyard.profiles.laumas import factory as laumas
from steelyard_tools.sim.cell import CAPACITY_KG, DEAD_LOAD_MVV, RATED_MVV

SETTINGS = {
    "scale.decimals": 3,
    "scale.capacity": CAPACITY_KG * 1000,
    "calibration.zero_mvv": round(DEAD_LOAD_MVV * 10**9),
    "calibration.points": [[RATED_MVV * 10**9, CAPACITY_KG * 10**12]],
    "calibration.cell_capacity": CAPACITY_KG * 10**12,
}


def settings(cells: int, second_scale: bool) -> "dict[str, object]":
    """Each cell of a platform can take the whole load, so together they give less signal."""
    values: dict[str, object] = dict(SETTINGS)
    values["calibration.points"] = [[RATED_MVV * 10**9 // cells, CAPACITY_KG * 10**12]]
    values["calibration.cell_capacity"] = cells * CAPACITY_KG * 10**12
    if second_scale:
        values["scale2.cells"] = 1
        values["scale2.zero_mvv"] = SETTINGS["calibration.zero_mvv"]
        values["scale2.points"] = SETTINGS["calibration.points"]
    return values


def of_maker(profile: str) -> "dict[str, object]":
    """What a new instrument of that make has besides."""
    if profile == "ramsey":
        return {"application.kind": "belt"}
    return dict(laumas.SETTINGS) if profile == "laumas" else {}
