"""A radar that hails each plane it sees, and turns to follow it.

Run each of these in a terminal of its own, the server first:

    sddm serve
    sddm script airspace.jsonl --only plane --nats nats://127.0.0.1:4222
    python3 radar.py
"""

import argparse
from pathlib import Path

from federate import Federate, join

END = 100
REACH = 15


def look_at(radar: Federate, x: float) -> None:
    radar.call("subscription-region", name="beam", after=1,
               extents=[{"x": [x - REACH, x + REACH]}])


def watch(radar: Federate) -> None:
    look_at(radar, 50)
    radar.subscribe(1, "Plane", ["x"], region="beam")
    while radar.now < END:
        for event in radar.next(END):
            x = event.values["x"]
            print(f"at {event.at}: {event.subject} is at {x}")
            look_at(radar, float(x))
            radar.send(event.at + 1, "Hail", {"text": f"seen at {x}"})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nats", default="nats://127.0.0.1:4222")
    parser.add_argument("--sddm", default="sddm", help="the program to run")
    flags = parser.parse_args()
    script = Path(__file__).with_name("airspace.jsonl")
    declaration = script.read_text(encoding="utf-8").splitlines()[0]
    with join(declaration, "radar", flags.nats, flags.sddm) as radar:
        watch(radar)


if __name__ == "__main__":
    main()
