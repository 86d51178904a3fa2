"""Component ids. assets/selection.js and assets/upload.js name some of them too."""

from enum import StrEnum


class Id(StrEnum):
    ROUTE = "route"
    PAGE = "page"
    CONTROLS = "controls"
    COMMAND = "command"
    JOBS_CLOCK = "jobs-clock"
    JOBS_BUTTON = "jobs-button"
    JOBS_LIST = "jobs-list"
    NOTICE = "notice"
    DROPPED = "dropped"
    ADDED = "added"


class Part(StrEnum):
    """The parts that every block has. Their ids are patterns, so one callback serves all."""

    BLOCK_QUERY = "block-query"
    BLOCK_CLOCK = "block-clock"
    BLOCK = "block"

    def of(self, name: object) -> dict[str, object]:
        return {"part": self.value, "name": name}


def control_id(field: object, default: object = "", part: str = "control") -> dict[str, object]:
    """An input with this id keeps a field of the selection, and the field is left out at its default."""
    return {"part": part, "field": field, "default": default}


def switch_id(field: object, default: object = "false") -> dict[str, object]:
    """Likewise for an input whose value is `checked`."""
    return control_id(field, default, "switch")
