"""What `steelyard deploy --set` leaves on the drive, for the next start to apply.

The computer does not write the settings themselves: it cannot see their copy in `nvm`.
"""

from steelyard.portable import const
from steelyard.settings import envelope, text
from steelyard.settings.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from steelyard.hardware import Store

FORMAT = const(1)
"""The content is a list with an entry for each deploy: its pairs of key and text."""


def apply(content: bytes, store: "Store") -> Settings:
    """Saves nothing. Raises Refused, ValueError or NewerFormat."""
    settings = Settings(store)
    for assignments in envelope.unwrap(content, FORMAT):
        text.apply(settings, assignments)
    return settings
