"""Plays a press's tags as Kepware's IoT gateway publishes them: a rack counter, its pieces, and a fault flag.

README.md in this folder has the rules that read them.
"""

import argparse
import json
import random
import time

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion

COUNTER_RANGE = 65536
PATIENCE_SECONDS = 120


class Press:
    """A press waits for nobody. Its gateway keeps what it cannot send until the broker is back."""

    def __init__(self, host: str, port: int, name: str) -> None:
        self.name = name
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.reconnect_delay_set(1, 2)
        self.client.connect(host, port)
        self.client.loop_start()

    def publish(self, **tags: int | bool) -> MQTTMessageInfo:
        now = int(time.time() * 1000)
        values = [
            {"id": f"{self.name}.{tag}", "v": value, "q": True, "t": now} for tag, value in tags.items()
        ]
        payload = json.dumps({"timestamp": now, "values": values})
        return self.client.publish(f"plant/{self.name}", payload, qos=1, retain=True)

    def leave(self) -> None:
        """Messages go in order, so all have arrived once one more has."""
        while not self.client.is_connected():
            time.sleep(0.1)
        self.publish(Speed=0).wait_for_publish(PATIENCE_SECONDS)
        self.client.disconnect()


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1", help="the broker")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--press", default="P8", help="the name in its topic and its tags")
    parser.add_argument("--racks", type=int, default=10, help="how many to make")
    parser.add_argument(
        "--pieces", type=int, default=0, help="about how many fill one (default: not counted)"
    )
    parser.add_argument("--seconds", type=float, default=5, help="the time for each")
    parser.add_argument("--counter", type=int, default=0, help="where the counter begins")
    return parser.parse_args()


def main() -> None:
    arguments = read_arguments()
    press = Press(arguments.host, arguments.port, arguments.press)
    counter: int = arguments.counter
    press.publish(Racks=counter, Pieces=0, Fault=False)
    for _ in range(arguments.racks):
        # A loose contact, which must not become a stop.
        press.publish(Fault=True, Speed=random.randint(5, 9))
        press.publish(Fault=False)
        time.sleep(arguments.seconds)
        counter = (counter + 1) % COUNTER_RANGE
        pieces = round(arguments.pieces * random.uniform(0.9, 1.05))
        press.publish(Racks=counter, Pieces=pieces)
        print(f"rack {counter}: {pieces} pieces", flush=True)
    press.leave()


if __name__ == "__main__":
    main()
