"""A hardware-in-the-loop run as JSON, text and JUnit XML."""

import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sleepwarp.data.hil import HilResult, InstructionCounts
from sleepwarp.reports.text.wording import columns

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def hil_document(result: HilResult) -> dict[str, Any]:
    document = {"format": "sleepwarp-hil", "version": 1} | asdict(result)
    if result.instructions_per_epoch is None:  # the keys stay, so that scripts need no special case
        document["instructions_per_epoch"] = {
            field.name: None for field in fields(InstructionCounts)
        }
    return document


def hil_lines(result: HilResult) -> list[str]:
    r = result
    instructions = step = "not counted on this target"
    if counts := r.instructions_per_epoch:
        instructions = f"{counts.mean:,} mean, {counts.max:,} at most, over epochs with a signal"
        step = f"{counts.longest_step:,} instructions"
    stack = "stack not measured" if r.stack_bytes is None else f"peak stack {r.stack_bytes:,}"
    code_bytes = r.flash_bytes - r.model_bytes
    core = f"core {code_bytes:,}" if code_bytes else "core not measured"
    outcome = [
        ["Target", f"{r.target}: {r.device}" + ", emulated" * bool(r.emulated)],
        ["Model", r.model],
        ["Epochs", f"{r.epochs}, of which {r.scored_epochs} are scored"],
        ["Mismatches", f"{r.mismatches} in {r.values:,} values"],
        ["Compared", ", ".join(check.name for check in r.checks if check.values)],
        *([["Likely cause", r.likely_cause]] if r.likely_cause else []),
        *unexercised_rows(r.unexercised_inputs, r.unexercised_features),
    ]
    costs = [
        ["Instructions per epoch", instructions],
        ["Longest step call", step],
        ["RAM", f"{r.ram_bytes:,} bytes (arena {r.arena_bytes:,}, {stack})"],
        ["Flash", f"{r.flash_bytes:,} bytes ({core}, model {r.model_bytes:,})"],
    ]
    return columns(outcome + costs * (r.arena_bytes > 0))


def unexercised_rows(inputs: Sequence[str], features: Sequence[str]) -> list[list[str]]:
    return [
        [f"{what} not exercised", ", ".join(names) or "none"]
        for what, names in (("Inputs", inputs), ("Features", features))
    ]


def hil_junit(result: HilResult, seconds: float) -> str:
    suite = _suite(result.target, seconds)
    for check in result.checks:
        case = _case(suite, f"{result.model}: {check.name}")
        if check.first_mismatch:
            failure = SubElement(case, "failure", message=check.first_mismatch)
            failure.text = f"{check.mismatches} of {check.values} values differ"
            if result.likely_cause:
                failure.text += f". Likely cause: {result.likely_cause}"
        elif not check.values:
            SubElement(case, "skipped", message="the model gives no such values")
    SubElement(suite, "system-out").text = "\n".join(hil_lines(result))
    return _document(suite)


def failed_junit(target: str, message: str, seconds: float) -> str:
    """Of a run that did not get as far as comparing."""
    suite = _suite(target, seconds)
    SubElement(_case(suite, "run"), "error", message=message)
    return _document(suite)


def _suite(target: str, seconds: float) -> Element:
    return Element("testsuite", name=f"sleepwarp hil on {target}", time=f"{seconds:.3f}")


def _case(suite: Element, name: str) -> Element:
    return SubElement(suite, "testcase", classname="sleepwarp.hil", name=name)


def _document(suite: Element) -> str:
    paths = {"tests": "", "failures": "/failure", "errors": "/error", "skipped": "/skipped"}
    for name, path in paths.items():
        suite.set(name, str(len(suite.findall(f"testcase{path}"))))
    root = Element("testsuites")
    root.append(suite)
    indent(root)
    text = _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
