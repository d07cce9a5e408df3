"""A federate in Python, which speaks JSON Lines to `sddm script -`.

docs/scripts.md describes the calls and the events.
"""

import contextlib
import json
import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Union

Json = Union[str, float, bool, Sequence["Json"], Mapping[str, "Json"]]


class FederateError(Exception):
    """A call was refused, or the federation has failed."""


@dataclass(frozen=True)
class Event:
    kind: str  # reflect, receive, enter or leave
    at: int
    sender: str
    subject: str  # the object, or the class of the interaction
    values: Mapping[str, str]


class Federate:
    def __init__(self, name: str, calls: IO[str], events: IO[str]) -> None:
        self.name = name
        self.now = -1  # until the first grant
        self._calls = calls
        self._events = events

    def call(self, op: str, **keys: Json) -> None:
        """Makes a call. A refusal is raised by the next request for time."""
        line = json.dumps({"fed": self.name, "op": op, **keys})
        print(line, file=self._calls, flush=True)

    def advance(self, to: int) -> list[Event]:
        """Moves to a time, and returns the events up to it."""
        self.call("advance", to=to)
        return self._await_grant()

    def next(self, limit: int) -> list[Event]:
        """Moves to the next events and returns them, or else to limit."""
        self.call("next", to=limit)
        return self._await_grant()

    def _await_grant(self) -> list[Event]:
        events: list[Event] = []
        for line in self._events:
            e = json.loads(line)
            if e["event"] == "error":
                raise FederateError(e["message"])
            if e["event"] == "grant":
                self.now = e["at"]
                return events
            subject = e.get("object") or e["interaction"]
            values = e.get("values", {})
            events.append(
                Event(e["event"], e["at"], e["from"], subject, values))
        raise FederateError("sddm has ended without a grant")


@contextlib.contextmanager
def join(declaration: str, name: str, url: str,
         sddm: str = "sddm") -> Iterator[Federate]:
    """Joins the federation that a script's first line declares.

    The end of the block resigns. An exception fails the federation instead,
    so that the others do not take half a run for a whole one.
    """
    process = subprocess.Popen(
        [sddm, "script", "-", "--only", name, "--transport", "nats"],
        env={**os.environ, "NATS_URL": url},  # a URL may hold a secret
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
    with process:
        assert process.stdin and process.stdout
        try:
            print(declaration.strip(), file=process.stdin, flush=True)
            yield Federate(name, process.stdin, process.stdout)
        except BaseException:
            process.terminate()
            process.wait()  # before the end of its input can resign it
            raise
        last_events, _ = process.communicate()
    if process.returncode != 0:
        raise FederateError(
            f"sddm ended with status {process.returncode} {last_events}")
