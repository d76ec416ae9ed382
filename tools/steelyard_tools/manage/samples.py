"""Streams raw samples from a transmitter."""

import itertools
import time
from collections.abc import Iterator

from steelyard_tools.manage.client import Client, Refusal

_PAUSE_S = 0.05


class SampleStream:
    """Iterates over (seconds, counts). Time goes by the converter's own measured rate."""

    def __init__(self, client: Client) -> None:
        self.gaps = 0
        """How many samples are missing."""
        self.celsius: float | None = None
        """The latest, if a sensor gives one."""
        self._client = client

    def __iter__(self) -> Iterator[tuple[float, int]]:
        client = self._client
        page = client.call("samples")
        seconds = 0.0
        heard = time.monotonic()
        while True:
            lost = page["lost"]
            page = client.call("samples", next=page["next"])
            missing = page["missed"] + max(0, page["lost"] - lost)
            self.gaps += missing
            hundredths = page.get("temperature")
            self.celsius = None if hundredths is None else hundredths / 100
            period_s = page["period_us"] / 1e6
            seconds += missing * period_s
            for counts in itertools.accumulate(page["steps"]):
                yield seconds, counts
                seconds += period_s
            if page["steps"]:
                heard = time.monotonic()
            elif time.monotonic() - heard > client.timeout_s / 2:
                state = client.call("status")["state"]
                raise Refusal(f"No samples come: {state}. Try steelyard doctor.", 0)
            if len(page["steps"]) < 64:
                time.sleep(_PAUSE_S)
