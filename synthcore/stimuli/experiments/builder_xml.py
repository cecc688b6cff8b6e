"""The elements of a PsychoPy Builder file. Builder gives each parameter that is left out its default."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

FORMAT_VERSION = "2024.1.0"
"""The release that the file names as its writer. Builder warns of a file that is newer than itself."""


class Param(NamedTuple):
    """A parameter's value, how Builder reads it, and when the running experiment sets it anew."""

    value: object
    type: str = "code"
    updates: str = "None"


def element(tag: str, params: Mapping[str, Param], **attributes: str) -> Element:
    node = Element(tag, attributes)
    for name, param in params.items():
        entries = {"val": str(param.value), "valType": param.type, "updates": param.updates, "name": name}
        node.append(Element("Param", entries))
    return node


def component(kind: str, name: str, params: Mapping[str, Param]) -> Element:
    return element(f"{kind}Component", {"name": Param(name), **params}, name=name, plugin="None")


def routine(name: str, *components: Element, skip_if: str = "") -> Element:
    settings = {"skipIf": Param(skip_if, updates="constant"), "saveStartStop": Param(False, "bool")}
    node = Element("Routine", name=name)
    node.extend([component("RoutineSettings", name, settings), *components])
    return node


def loop(name: str, conditions: str, repetitions: int | str, *routines: Element) -> list[Element]:
    """Return a loop that shuffles the rows of its conditions file anew for each repetition.

    Without a file it only repeats, and adds no rows to the data.
    """
    params = {
        "name": Param(name),
        "loopType": Param("random", "str"),
        "nReps": Param(repetitions),
        "conditionsFile": Param(conditions, "file"),
        "isTrials": Param(bool(conditions), "bool"),
    }
    start = element("LoopInitiator", params, loopType="TrialHandler", name=name)
    return [start, *routines, Element("LoopTerminator", name=name)]


def document(settings: Mapping[str, Param], flow: Iterable[Element]) -> str:
    """Return a whole file. `flow` holds the routines and the ends of the loops, in the order of running."""
    routines, order = Element("Routines"), Element("Flow")
    for node in flow:
        order.append(Element("Routine", node.attrib) if node.tag == "Routine" else node)
        if node.tag == "Routine":
            routines.append(node)
    root = Element("PsychoPy2experiment", encoding="utf-8", version=FORMAT_VERSION)
    root.extend([element("Settings", settings), routines, order])
    ElementTree.indent(root)
    return f'<?xml version="1.0" ?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def python_literal(value: object) -> str:
    """Return Python's form of a value, without the spelling that Builder would turn into a line break."""
    return repr(value).replace("&#10;", r"\x26#10;")


def shown_text(text: str) -> str:
    """Return the value that makes a Text component show a text as it is. A bare $ would make it code."""
    if "&#10;" in text or any(letter < " " or letter > "\ufffd" for letter in text.replace("\n", "")):
        return "$" + python_literal(text).replace("$", r"\x24")
    return text.replace("$", r"\$")
