"""ELAN's own files."""

import pytest

from gaitdash.model.errors import InputError
from tests.readers.annotations.marks import found, read_real
from tests.real_data import real


def eaf(tiers, origin=0, prolog=""):
    times = {"t1": 1000, "t2": 4000, "t3": 6000, "t4": 7000}
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="{key}" TIME_VALUE="{ms}"/>' for key, ms in times.items())

    def annotation(key, value, first, second=None):
        tag = "ALIGNABLE_ANNOTATION" if first[0] == "t" else "REF_ANNOTATION"
        place = f'TIME_SLOT_REF1="{first}" TIME_SLOT_REF2="{second}"'
        if tag == "REF_ANNOTATION":
            place = f'ANNOTATION_REF="{first}"' + (f' PREVIOUS_ANNOTATION="{second}"' if second else "")
        inner = f"<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE>"
        return f'<ANNOTATION><{tag} ANNOTATION_ID="{key}" {place}>{inner}</{tag}></ANNOTATION>'

    def tier(path, marks):
        parent, _, name = path.rpartition("/")
        return f'<TIER TIER_ID="{name}" PARENT_REF="{parent}">{"".join(annotation(*m) for m in marks)}</TIER>'

    return (
        f'{prolog}<ANNOTATION_DOCUMENT><HEADER><MEDIA_DESCRIPTOR TIME_ORIGIN="{origin}"/></HEADER>'
        f'<TIME_ORDER>{slots}<TIME_SLOT TIME_SLOT_ID="tx"/></TIME_ORDER>'
        f"{''.join(tier(*each) for each in tiers.items())}</ANNOTATION_DOCUMENT>"
    )


def test_eaf_unaligned_slots_and_referring_tiers(read):
    tiers = {
        "task/parts": [("a5", "second", "a1", "a4"), ("a4", "first", "a1")],
        "task/steps": [("a2", "left", "t1", "tx"), ("a3", "right", "tx", "t2")],
        "task": [("a1", "walk", "t1", "t2"), ("a6", "lost", "t3", "t9")],
    }
    annotations = read(eaf(tiers))
    halves = [(1, 1.5, "first"), (1, 1.5, "left"), (2.5, 1.5, "right"), (2.5, 1.5, "second")]
    assert sorted(found(annotations)) == sorted([(1, 3, "walk"), *halves])
    assert (
        "left out 1 annotation" in annotations.warnings[0] and "of 4 annotations" in annotations.warnings[1]
    )


def test_eaf_with_a_media_offset_asks_which_clock(read):
    text = eaf({"FOG": [("a1", "", "t1", "t2")]}, origin=2500)
    assert found(read(text)) == [(1, 3, "fog")] and read(text).doubts[0].setting == "annotations.elan_clock"
    assert found(read(text, elan_clock="media")) == [(3.5, 3, "fog")]


def test_a_tier_called_fog_holds_freezes_unless_it_denies_them(read):
    events = read(eaf({"FOG": [("a1", "turn", "t1", "t2"), ("a2", "no FOG", "t3", "t4")]})).events
    assert [event.kind == "fog" for event in events] == [True, False]


def test_two_raters_in_one_eaf(read):
    text = eaf({"Ann": [("a1", "FOG", "t1", "t2")], "Ben": [("a2", "FOG", "t1", "t3")]})
    assert read(text).doubts[0].choices == ("Ann", "Ben")
    assert found(read(text, tiers=["ben"])) == [(1, 5, "fog")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [(eaf({}, prolog='<!DOCTYPE a [<!ENTITY b "c">]>'), "document type"), (eaf({})[:-9], "line 1: the XML")],
)
def test_unusable_xml(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "a.eaf")


def test_a_real_eaf():
    sample = "annotations/sample_2.8.eaf"
    text = real(sample).read_text()
    filled = text.count("<ANNOTATION_VALUE>") - text.count("<ANNOTATION_VALUE></")
    assert len(read_real(sample).events) == filled
