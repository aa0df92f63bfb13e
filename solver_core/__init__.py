"""Static traffic assignment with link interactions. Only the names in `__all__` are public."""

from .api import solve
from .errors import InputError, StapError
from .results import Result
from .version import VERSION as __version__  # noqa: N811

__all__ = ["InputError", "Result", "StapError", "__version__", "solve"]
