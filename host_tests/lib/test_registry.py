"""Every name in the registry leads to what its accessor promises."""

import inspect

import pytest

from steelyard import registry
from steelyard.protocols.continuous.stream import Stream
from steelyard.protocols.session import Session
from steelyard.registers.images import Image
from steelyard.registers.map import RegisterMap


@pytest.mark.parametrize(
    ("find", "names", "base"),
    [
        (registry.profile, registry.PROFILES, RegisterMap),
        (registry.stream, registry.names(registry.STREAMS), Stream),
        (registry.dialogue, registry.names(registry.DIALOGUES), Session),
        (registry.image, registry.IMAGES, Image),
    ],
)
def test_each_class_has_the_promised_base(find, names, base):
    assert [name for name in names if not issubclass(find(name), base)] == []


@pytest.mark.parametrize(
    ("find", "names", "count"),
    [
        (registry.dialogue, registry.names(registry.DIALOGUES), 2),
        (registry.stream, registry.names(registry.STREAMS), 4),
        (registry.application, registry.APPLICATIONS, 1),
        (registry.part, registry.PARTS, 1),
        (registry.operation, registry.OPERATIONS, 2),
    ],
)
def test_each_takes_the_promised_arguments(find, names, count):
    assert {len(inspect.signature(find(name)).parameters) for name in names} == {count}


@pytest.mark.parametrize("kind", registry.APPLICATIONS)
def test_each_application_has_a_face(kind):
    view, commands, tables = registry.face(kind)
    assert all(map(callable, [view, *(each[0] for each in commands.values()), *tables.values()]))
