"""Tests of the client. They need a running server: `sddm serve`."""

import argparse
import json
import unittest

from federate import Event, FederateError, Refusal, admit, join

DECLARATION = json.dumps({"federation": {
    "open": True,
    "dimensions": {"x": [0, 100]},
    "classes": {"Car": {"attributes": ["pos"], "retained": ["pos"]}},
    "interactions": {"Ping": {"parameters": ["n"]}},
    "federates": {"host": {"lookahead": 100}},
}})


class OptionsTest(unittest.TestCase):
    url = "nats://127.0.0.1:4222"
    sddm = "sddm"

    def test_a_joiner_uses_the_options(self) -> None:
        with join(DECLARATION, "host", self.url, self.sddm) as host:
            host.register(0, "Car", "taxi")
            for at in (2, 20, 21, 22, 23):
                host.update(at, "taxi", {"pos": str(at)})
            host.release_object(30, "taxi")
            host.advance(10)
            with admit(DECLARATION, "guest", self.url, self.sddm,
                       scope=True, self=True, matches=True) as guest:
                self.assertEqual(10, guest.now)
                guest.call("subscription-region", name="all", extents=[{}], at=11)
                guest.subscribe(11, "Car", ["pos"], region="all", every=2, where="time < 23")
                guest.subscribe_interaction(11, "Ping")
                guest.send(15, "Ping", {"n": "timer"}, recipients=["guest"])
                guest.send(16, "Ping", {"n": "lost"}, recipients=[])
                guest.release_region(35, "all")
                self.assertEqual([
                    Event("enter", 11, "host", "taxi", {"pos": "2"}, ["pos"], {"pos": 2}),
                    Event("receive", 15, "guest", "Ping", {"n": "timer"}, regions=[]),
                    Event("reflect", 21, "host", "taxi", {"pos": "21"}, regions=["all"]),
                    Event("leave", 30, "host", "taxi", {}, ["pos"]),
                ], guest.advance(40))
                host.call("advance", to=50)  # so that the guest may leave

            with self.assertRaises(FederateError):
                with admit(DECLARATION, "guest", self.url, self.sddm):
                    self.fail("a name was used twice")

    def test_a_federate_goes_on_after_a_refusal(self) -> None:
        with join(DECLARATION.replace('"lookahead": 100', '"self": true'),
                  "host", self.url, self.sddm) as host:
            host.subscribe_interaction(0, "Ping")
            host.send(5, "Ping", {})
            host.subscribe(0, "Car", ["pos"], where="time + 1")
            with self.assertRaisesRegex(Refusal, "boolean") as refused:
                host.advance(10)
            self.assertEqual([Event("receive", 5, "host", "Ping", {})], refused.exception.events)
            with self.assertRaises(Refusal):
                host.advance(9)
            self.assertEqual(([], 20), (host.advance(20), host.now))

    def test_a_refusal_after_the_last_request_is_raised_too(self) -> None:
        with self.assertRaisesRegex(Refusal, "Lorry"):
            with join(DECLARATION, "host", self.url, self.sddm) as host:
                host.register(0, "Lorry", "first")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nats", default=OptionsTest.url)
    parser.add_argument("--sddm", default=OptionsTest.sddm, help="the program to run")
    flags = parser.parse_args()
    OptionsTest.url, OptionsTest.sddm = flags.nats, flags.sddm
    unittest.main(argv=[parser.prog])
