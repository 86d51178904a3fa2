"""A dashboard for EEG and leg EMG recorded during walking.

The names in `__all__` are the public API. Every submodule is private and may change in any release.
"""

import typing as _typing

from gaitdash._version import __version__

__all__ = ["InputError", "Results", "__version__", "analyze", "inspect", "view"]

if _typing.TYPE_CHECKING:
    from gaitdash._api import InputError, Results, analyze, inspect, view
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'gaitdash' has no attribute {name!r}")
        # Imported on first use, so that `gaitdash --help` does not wait for pandas.
        import gaitdash._api

        return getattr(gaitdash._api, name)


def __dir__() -> list[str]:
    return list(__all__)
