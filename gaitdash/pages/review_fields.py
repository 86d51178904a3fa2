"""The fields of the Review page. Each holds one setting of a recording's setup."""

from typing import Any, get_args

import dash_mantine_components as dmc
from dash import html

from gaitdash.figures.style import kind_colour
from gaitdash.model import roles, units
from gaitdash.model.errors import Question
from gaitdash.model.events import KIND_TITLES, STOP_ONSET_HINT
from gaitdash.model.recording import Channel, ChannelType
from gaitdash.model.settings import Settings
from gaitdash.pages.tables import plain_table
from gaitdash.views import review
from gaitdash.views.review import Label, Reading

_MOST_LABELS = 300
_TYPE_TITLES = {"eeg": "EEG", "emg": "EMG", "marker": "Marker", "angle": "Angle", "accel": "Acceleration"}


def field_id(setting: object, shown: object, place: object = "table") -> dict[str, object]:
    """The id holds the value first shown, so that only what the user changed is stored."""
    return {"part": "review-field", "setting": setting, "shown": shown, "place": place}


def question_field(index: int, question: Question, setup: dict[str, Any]) -> html.Div:
    if not review.is_editable(question.setting):
        return html.Div(html.Span(question.text))
    listed = "roles-emg" if question.setting.startswith("channels.") else None
    shown, place = review.stored_text(setup, question.setting), f"question-{index}"
    if question.choices:
        options = {choice: roles.role_title(choice) for choice in question.choices}
        answer = select_field(question.setting, shown, options, question.text, place)
    else:
        answer = _text(question.setting, shown, listed, place)
    return html.Div(html.Label([html.Span(question.text), answer]))


def channels_section(found: Reading, setup: dict[str, Any]) -> html.Section:
    types = {name: _TYPE_TITLES.get(name, name.capitalize()) for name in get_args(ChannelType)}

    def cells(channel: Channel) -> list[Any]:
        name = channel.name
        role = channel.role or review.stored_text(setup, f"channels.{name}")
        meaning = roles.role_title(role) if channel.type == "emg" and roles.role_title(role) != role else ""
        return [
            html.Span(name, title=channel.description or None),
            select_field(f"types.{name}", channel.type, types, f"Type of {name}"),
            _text(
                f"channels.{name}",
                role,
                f"roles-{channel.type if channel.type != 'other' else 'emg'}",
                label=f"Role of {name}",
            ),
            _text(f"units.{name}", channel.unit or "", f"units-{channel.type}", label=f"Unit of {name}"),
            f"{channel.rate_hz:g} Hz",
            html.Span(meaning, className="muted"),
        ]

    # EMG is where guesses go wrong, and it would lie below thirty electrodes.
    ordered = sorted(found.channels, key=lambda channel: channel.type == "eeg" and channel.role is not None)
    help = "A role is an electrode (C3) or a muscle with its side (TA_L, GC_R). The role “ignore” leaves a channel out."
    return section(
        "Channels", help, plain_table(("Name", "Type", "Role", "Unit", "Rate", ""), map(cells, ordered))
    )


def labels_section(found: Reading, setup: dict[str, Any]) -> html.Section:
    def cells(label: Label) -> list[Any]:
        dot = html.Span(className="dot", style={"background": kind_colour(label.kind)})
        kind = _text(f"labels.{label.text}", label.kind, "kinds", label=f"Kind of {label.text}")
        return [
            label.text,
            f"{label.count:,}",
            kind,
            html.Span([dot, KIND_TITLES.get(label.kind, "your own")], className="muted"),
        ]

    task = _text("task", review.stored_text(setup, "task"), "tasks", "task")
    body: list[Any] = [
        html.Label(["What the person did, if the annotations do not say", task], className="choice")
    ]
    if found.labels:
        body.append(plain_table(("Label", "Events", "Kind", ""), map(cells, found.labels[:_MOST_LABELS])))
    if len(found.labels) > _MOST_LABELS:
        body.append(
            html.P(f"{len(found.labels) - _MOST_LABELS:,} more labels are not listed.", className="muted")
        )
    help = f"Each label has a kind; “ignore” leaves its events out. {STOP_ONSET_HINT}"
    return section(
        "Events", help if found.labels else "There are no events. Add an annotation file below.", *body
    )


def options_section(setup: dict[str, Any]) -> html.Section:
    rows = []
    for table in review.SECTIONS:
        for key, field in type(getattr(Settings(), table)).model_fields.items():
            setting = f"{table}.{key}"
            text = _text(setting, review.stored_text(setup, setting), None, label=setting)
            rows.append(
                [
                    f"{'Signals' if table == 'read' else 'Annotations'}: {field.title}",
                    text,
                    html.Span(field.description, className="muted"),
                ]
            )
    options = plain_table(("Option", "Value", ""), rows)
    return html.Section(
        html.Details([html.Summary("Options for files that do not describe themselves"), options]),
        className="card",
    )


def suggestion_lists() -> html.Div:
    lists: dict[str, dict[str, str]] = {
        "kinds": KIND_TITLES | {roles.IGNORE: "Leave these events out"},
        "tasks": dict.fromkeys(("walking", "standing", "tapping"), ""),
    }
    for type in get_args(ChannelType):
        offered = (*roles.ROLES_BY_TYPE.get(type, ()), roles.IGNORE)
        lists[f"roles-{type}"] = {role: roles.role_title(role) for role in offered}
        lists[f"units-{type}"] = dict.fromkeys(units.units_for(type) or units.units_for("emg"), "")
    return html.Div(
        [
            html.Datalist([html.Option(title, value=value) for value, title in options.items()], id=name)
            for name, options in lists.items()
        ]
    )


def section(title: str, help: str, *body: Any) -> html.Section:
    return html.Section([html.H2(title), html.P(help, className="how-to-read"), *body], className="card")


def _text(
    setting: str, shown: str, suggestions: str | None, place: str = "table", label: str | None = None
) -> Any:
    named = {"list": suggestions, "aria-label": label, "autoComplete": "off"}
    return dmc.TextInput(id=field_id(setting, shown, place), value=shown, size="xs", inputProps=named)


def select_field(setting: str, shown: str, options: dict[str, str], label: str, place: str = "table") -> Any:
    data: Any = [{"value": value, "label": title} for value, title in options.items()]
    return dmc.Select(
        id=field_id(setting, shown, place),
        value=shown or None,
        placeholder="Choose",
        data=data,
        size="xs",
        allowDeselect=False,
        comboboxProps={"keepMounted": False},
        **{"aria-label": label},
    )
