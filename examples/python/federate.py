"""A federate in Python, which speaks JSON Lines to `sddm script -`.

docs/scripts.md describes the calls and the events.
"""

import contextlib
import json
import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Optional, Union

Json = Union[str, float, bool, Sequence["Json"], Mapping[str, "Json"]]


class FederateError(Exception):
    """The federate cannot do what was asked."""


@dataclass(frozen=True)
class Event:
    kind: str  # reflect, receive, enter or leave
    at: int
    sender: str
    subject: str  # the object, or the class of the interaction
    values: Mapping[str, str]  # of an enter, the retained ones
    attributes: Sequence[str] = ()  # those that enter or leave
    stamps: Mapping[str, int] = field(default_factory=dict)  # of retained values
    regions: Sequence[str] = ()  # those that took it, with the option matches


class Refusal(FederateError):
    """Calls were refused. The federate can go on.

    Unless the request for time was among them, it has been granted, and these are its events.
    """

    def __init__(self, messages: Sequence[str], events: list[Event]) -> None:
        super().__init__("; ".join(messages))
        self.events = events


class Federate:
    def __init__(self, name: str, calls: IO[str], events: IO[str]) -> None:
        self.name = name
        self.now = -1  # until the first grant, or admission
        self._calls = calls
        self._events = events
        self._lines = 1  # written so far; the first is the declaration

    def call(self, op: str, /, **keys: Optional[Json]) -> None:
        """Makes any call, leaving out the keys that are None.

        A Refusal is raised by the next request for time.
        """
        given = {key: value for key, value in keys.items() if value is not None}
        line = json.dumps({"fed": self.name, "op": op, **given})
        print(line, file=self._calls, flush=True)
        self._lines += 1

    def subscribe(self, at: int, object_class: str, attributes: Sequence[str], *,
                  region: Optional[str] = None, every: Optional[int] = None,
                  where: Optional[str] = None) -> None:
        """Subscribes to attributes: to every Nth update, if where is true of it."""
        self.call("subscribe", at=at, attributes=attributes, region=region,
                  every=every, where=where, **{"class": object_class})

    def subscribe_interaction(self, at: int, interaction: str, *, region: Optional[str] = None,
                              where: Optional[str] = None) -> None:
        self.call("subscribe", at=at, interaction=interaction, region=region, where=where)

    def register(self, at: int, object_class: str, name: str) -> None:
        self.call("register", at=at, object=name, **{"class": object_class})

    def update(self, at: int, name: str, values: Mapping[str, str]) -> None:
        self.call("update", at=at, object=name, values=values)

    def send(self, at: int, interaction: str, values: Mapping[str, str], *,
             regions: Optional[Sequence[str]] = None,
             recipients: Optional[Sequence[str]] = None) -> None:
        """Sends an interaction. An empty list of recipients reaches nobody."""
        self.call("send", at=at, interaction=interaction, values=values,
                  regions=regions, recipients=recipients)

    def release_object(self, at: int, name: str) -> None:
        self.call("release", at=at, object=name)

    def release_region(self, at: int, name: str) -> None:
        self.call("release", at=at, region=name)

    def join(self, /, **options: Json) -> None:
        """Waits to be admitted to an open federation; now is then its start."""
        self.call("join", **options)
        self._await_time()

    def advance(self, to: int) -> list[Event]:
        """Moves to a time, and returns the events up to it."""
        self.call("advance", to=to)
        return self._await_time()

    def next(self, limit: int) -> list[Event]:
        """Moves to the next events and returns them, or else to limit."""
        self.call("next", to=limit)
        return self._await_time()

    def _await_time(self) -> list[Event]:
        """Reads the whole answer to the last call, so that none of it is taken for the next's."""
        events: list[Event] = []
        refusals: list[str] = []
        for line in self._events:
            e = json.loads(line)
            if e["event"] in ("grant", "joined"):
                self.now = e["at"]
                break
            if e["event"] != "error":
                subject = e.get("object") or e["interaction"]
                events.append(Event(
                    e["event"], e["at"], e["from"], subject, e.get("values", {}),
                    e.get("attributes", ()), e.get("stamps", {}), e.get("regions", ())))
                continue
            refusals.append(e["message"])
            if e["line"] == self._lines:
                break
        else:
            raise FederateError("; ".join([*refusals, "sddm has ended without an answer"]))
        if refusals:
            raise Refusal(refusals, events)
        return events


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
            print(" ".join(declaration.split("\n")), file=process.stdin, flush=True)
            yield Federate(name, process.stdin, process.stdout)
        except BaseException:
            process.terminate()
            process.wait()  # before the end of its input can resign it
            raise
        process.stdin.close()
        last_events = [json.loads(line) for line in process.stdout]
    if process.returncode not in (0, 1):  # 1 says that a call was refused
        raise FederateError(f"sddm ended with status {process.returncode}")
    if refusals := [e["message"] for e in last_events if e["event"] == "error"]:
        raise Refusal(refusals, [])


@contextlib.contextmanager
def admit(declaration: str, name: str, url: str, sddm: str = "sddm",
          **options: Json) -> Iterator[Federate]:
    """Is join for a federate that an open federation has not declared.

    The options are lookahead, scope, self, matches and observer.
    """
    with join(declaration, name, url, sddm) as federate:
        federate.join(**options)
        yield federate
