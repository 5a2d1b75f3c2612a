"""Stored fault trees."""

import pytest

import hyperstore as hs
from tests.formats.faulttrees.test_fault_trees import ABOUT_THE_TOP, NEGATED
from tests.formats.samples import save


def test_a_negated_house_event_cannot_be_switched_in_silence(store, tmp_path):
    store.load(hs.read(save(tmp_path, "tree.xml", NEGATED)), index=True, replace=True)
    with store.edit() as edit:
        edit.update_node("free", given=True)
    assert all(question(store) for question in ABOUT_THE_TOP)
    with store.edit() as edit:
        edit.update_node("off", given=True)
    for question in ABOUT_THE_TOP:
        with pytest.raises(hs.InvalidInput, match="house event 'off' was false"):
            question(store)
