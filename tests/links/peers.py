"""The daemon and its peers, each on loopback: mosquitto, an MQTT client, and an ERP that takes webhooks."""

import base64
import json
import os
import queue
import secrets
import socket
import subprocess
import threading
import time
import urllib.request
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from standardwebhooks.webhooks import Webhook

BINARY = Path(os.environ["BINARY"]).resolve()
PATIENCE_SECONDS = 60


def until(is_done: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_done():
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.05)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


class Broker:
    """It keeps its sessions and retained messages across a restart."""

    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        self.port = free_port()
        self.config = folder / "mosquitto.conf"
        # Started as root, mosquitto would otherwise become a user who cannot enter the folder.
        general = f"user root\npersistence true\npersistence_location {folder}/\nlog_dest none\n"
        self.config.write_text(
            f"{general}max_queued_messages 0\nlistener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.start()

    def start(self) -> None:
        self.process = subprocess.Popen(["mosquitto", "-c", self.config], stderr=subprocess.DEVNULL)
        until(self.is_listening, "the broker")

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def is_listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Daemon:
    def __init__(self, folder: Path, config: str) -> None:
        self.folder = folder
        (folder / "plant.toml").write_text(config)
        self.start()

    def start(self) -> None:
        serve: list[str | Path] = [BINARY, "serve", "--listen", "127.0.0.1:0", "--config", "plant.toml"]
        environment = {"BATCHLINE_LOG": "warn"}
        self.process = subprocess.Popen(serve, cwd=self.folder, env=environment, stdout=subprocess.PIPE)
        assert self.process.stdout
        with self.process.stdout as output:
            self.address = output.readline().split()[-1].decode()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def run(self, words: str) -> str:
        command: list[str | Path] = [BINARY, *words.split()]
        environment = {"BATCHLINE_SERVER": self.address}
        return subprocess.check_output(command, cwd=self.folder, env=environment, text=True)

    def page(self, path: str) -> str:
        return self.fetch(urllib.request.Request(f"http://{self.address}{path}"))

    def call(self, method: str, **request: object) -> dict[str, Any]:
        url = f"http://{self.address}/batchline.v1.{method}"
        post = urllib.request.Request(url, json.dumps(request).encode(), {"Content-Type": "application/json"})
        return dict(json.loads(self.fetch(post)))

    def events(self) -> list[dict[str, Any]]:
        events: list[dict[str, Any]] = []
        while page := self.call("OrderService/ListEvents", afterRevision=len(events)).get("events"):
            events += page
        return events

    @staticmethod
    def fetch(request: urllib.request.Request) -> str:
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with without_proxy.open(request, timeout=PATIENCE_SECONDS) as reply:
            return str(reply.read().decode())


class Listener:
    """A client whose session the broker keeps, as a system that must miss nothing would have."""

    def __init__(self, port: int, prepare: Callable[[Client], object] = lambda _: None) -> None:
        self.messages: list[MQTTMessage] = []
        subscribed: queue.Queue[None] = queue.Queue()
        self.client = Client(CallbackAPIVersion.VERSION2, secrets.token_hex(8), clean_session=False)
        self.client.on_message = lambda _, __, message: self.messages.append(message)
        self.client.on_subscribe = lambda *_: subscribed.put(None)
        self.client.reconnect_delay_set(1, 1)
        prepare(self.client)
        self.client.connect("127.0.0.1", port)
        self.client.subscribe("batchline/#", qos=1)
        self.client.loop_start()
        subscribed.get(timeout=PATIENCE_SECONDS)

    def on(self, topic: str) -> list[str]:
        return [it.payload.decode() for it in list(self.messages) if it.topic == f"batchline/{topic}"]

    def latest(self, topic: str) -> str:
        return (self.on(topic) or [""])[-1]

    def publish(self, topic: str, payload: str, retain: bool = False) -> None:
        until(self.client.is_connected, "a connection")
        self.client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(PATIENCE_SECONDS)

    def stop(self) -> None:
        self.client.disconnect()
        self.client.loop_stop()


class Erp:
    """It takes only the webhooks whose signature the scheme's own library accepts."""

    def __init__(self, folder: Path) -> None:
        secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        (folder / "erp.secret").write_text(secret + "\n")
        self.taken: list[tuple[str, dict[str, Any]]] = []
        erp = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body = self.rfile.read(int(self.headers["Content-Length"]))
                erp.taken.append(
                    (self.headers["webhook-id"], Webhook(secret).verify(body, dict(self.headers)))
                )
                self.send_response(204)
                self.end_headers()

            def log_message(self, *_: object) -> None:
                pass

        self.server = HTTPServer(("127.0.0.1", 0), Handler)
        self.port = self.server.server_port

    def start(self) -> None:
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def stop(self) -> None:
        self.server.shutdown()
        self.server.server_close()
