"""The links with real peers: `BINARY=target/debug/batchline python -m unittest discover tests/links`."""

import csv
import json
import re
import ssl
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client
from peers import BINARY, Broker, Daemon, Erp, Listener, until

PRESS_TAGS = Path(__file__).parents[2] / "examples/python/press_tags.py"
PRESSES = ["P7", "P8"]
RACKS_PER_PRESS = 20

PLANT = """
[planner]
objective = "cost"
time_limit = "50ms"
cpu_share = "0%"

[plant]
tolerance = "5%"
lines = [{ id = "P7" }, { id = "P8" }]
ovens = [{ id = "OV1", capacity = 8, shared = true, hourly_cost = 40 }]
recipes = [{ id = "T6", aging_time = "4h" }]
"""
PRESS_RULES = """
[[mqtt.tags]]
station = "PRESS"
topic = "plant/PRESS"
value = "values[id=PRESS.Racks].v"
counts = "extrusion-finished"
pieces.value = "values[id=PRESS.Pieces].v"

[[mqtt.tags]]
station = "PRESS"
topic = "plant/PRESS"
value = "values[id=PRESS.Fault].v"
rises = "down"
falls = "up"
"""
OVEN_RULES = """
[[mqtt.tags]]
station = "OV1"
topic = "plant/OV1/heating"
rises = "aging-started"
falls = "aging-finished"
settle = "50ms"

[[mqtt.tags]]
station = "OV1"
topic = "plant/OV1/fault"
rises = "down"
falls = "up"
settle = "50ms"
"""
TO_ERP = """
[export]
folder = "out"
interval = "200ms"

[[webhooks]]
name = "erp"
url = "URL"
secret_file = "erp.secret"
events = ["order-completed"]
"""


class Links(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start_broker(self) -> Listener:
        self.broker = Broker(self.folder)
        self.addCleanup(self.broker.stop)
        listener = Listener(self.broker.port)
        self.addCleanup(listener.stop)
        return listener

    def start_daemon(self, links: str, scheme: str = "mqtt") -> Daemon:
        daemon = Daemon(
            self.folder, f'{PLANT}[mqtt]\nbroker = "{scheme}://127.0.0.1:{self.broker.port}"\n{links}'
        )
        self.addCleanup(daemon.kill)
        for press in PRESSES:
            die = f"{press}-die --profile {press}-bar --grams-per-metre 1000 --pieces-per-rack 100"
            daemon.run(f"dies add {die} --rate 1200 --lines {press}")
        orders = [
            {"id": f"{press[1]}001-{item}", "profile": f"{press}-bar", "pieces": 280, "cutLength": 6000}
            for press in PRESSES
            for item in range(10, 130, 10)
        ]
        daemon.call("OrderService/SubmitOrders", orders=orders)
        daemon.call("PlanService/Replan")
        return daemon

    def play_press(self, press: str, flags: str) -> subprocess.Popen[str]:
        words = f"--port {self.broker.port} --press {press} --pieces 100 {flags}".split()
        process = subprocess.Popen([sys.executable, PRESS_TAGS, *words], stdout=subprocess.PIPE, text=True)
        self.addCleanup(process.kill)
        return process

    def confirmations(self) -> list[dict[str, str]]:
        files = sorted(self.folder.glob("out/confirmations-*.csv"))
        return [row for file in files for row in csv.DictReader(file.read_text().splitlines())]

    def test_a_shift_runs_with_nobody_at_a_terminal_through_a_kill_and_a_restart_of_the_broker(self) -> None:
        listener = self.start_broker()
        erp = Erp(self.folder)
        erp.start()
        self.addCleanup(erp.stop)
        rules = "".join(PRESS_RULES.replace("PRESS", press) for press in PRESSES) + OVEN_RULES
        daemon = self.start_daemon(rules + TO_ERP.replace("URL", f"http://127.0.0.1:{erp.port}/hook"))
        until(lambda: listener.latest("status") == "online", "the daemon")

        def count(step: str) -> int:
            return sum(it["kind"] == "EVENT_KIND_STEP_TAKEN" and it["step"] == step for it in daemon.events())

        def age_a_load() -> None:
            until(lambda: count("STEP_EXTRUSION_FINISHED") > count("STEP_AGING_STARTED"), "a rack")
            listener.publish("plant/OV1/heating", "true", retain=True)
            until(lambda: count("STEP_AGING_STARTED") > count("STEP_AGING_FINISHED"), "a load")
            listener.publish("plant/OV1/heating", "false", retain=True)
            until(lambda: count("STEP_AGING_STARTED") == count("STEP_AGING_FINISHED"), "an empty oven")

        listener.publish("plant/OV1/heating", "false", retain=True)
        flags = f"--racks {RACKS_PER_PRESS} --seconds 0.5 --counter 65530"
        presses = {press: self.play_press(press, flags) for press in PRESSES}
        age_a_load()
        daemon.kill()
        until(lambda: listener.latest("status") == "offline", "the last will")
        assert presses["P7"].stdout
        made_meanwhile = "".join(presses["P7"].stdout.readline() for _ in range(5))
        daemon.start()
        age_a_load()
        self.broker.stop()
        until(lambda: 'link_away{link="mqtt"} 1' in daemon.page("/metrics"), "word of the broker")
        self.assertIn("has been away since", daemon.page("/"))
        daemon.run("orders hold 7001-120")
        made_meanwhile += "".join(presses["P7"].stdout.readline() for _ in range(5))
        self.broker.start()
        while count("STEP_AGING_FINISHED") < RACKS_PER_PRESS * len(PRESSES):
            age_a_load()

        until(lambda: len(self.confirmations()) >= RACKS_PER_PRESS * len(PRESSES), "the confirmations")
        for press, process in presses.items():
            assert process.stdout
            with process.stdout as output:
                printed = (made_meanwhile if press == "P7" else "") + output.read()
            self.assertEqual(process.wait(), 0)
            rows = [row for row in self.confirmations() if row["press"] == press]
            self.assertCountEqual([row["good_pieces"] for row in rows], re.findall(r"(\d+) pieces", printed))

        log = daemon.events()
        self.assertEqual({it["actor"] for it in log if it["kind"] == "EVENT_KIND_STEP_TAKEN"}, {"mqtt"})
        self.assertNotIn("EVENT_KIND_STATION_DOWN", [it["kind"] for it in log])
        self.assertNotRegex(daemon.page("/metrics"), r"unusable_messages_total\{.*\} [1-9]")
        until(lambda: len(set(listener.on("events"))) >= len(log), "the events")
        self.assertEqual([json.loads(it) for it in dict.fromkeys(listener.on("events"))][: len(log)], log)
        completed = [it for it in log if it["kind"] == "EVENT_KIND_ORDER_COMPLETED"]
        self.assertGreaterEqual(len(completed), 8)
        until(lambda: len(dict(erp.taken)) >= len(completed), "the webhooks")
        self.assertEqual([it["data"] for it in dict(erp.taken).values()], completed)

        late_comer = Listener(self.broker.port)
        self.addCleanup(late_comer.stop)
        until(lambda: late_comer.latest("status") == "online", "the retained status")

        def has_the_list() -> bool:
            retained = json.loads(late_comer.latest("stations/P8/dispatch") or "{}")
            return bool(
                retained.get("batches") == daemon.call("DispatchService/GetDispatch", station="P8")["batches"]
            )

        until(has_the_list, "the retained list")

    def report(self, listener: Listener, station: str, payload: str, retain: bool = False) -> dict[str, Any]:
        results = f"stations/{station}/report/result"
        before = len(listener.on(results))
        listener.publish(f"batchline/stations/{station}/report", payload, retain)
        until(lambda: len(listener.on(results)) > before, "an answer")
        return dict(json.loads(listener.latest(results)))

    def test_each_report_has_an_answer_and_an_unusable_one_shows_at_its_station(self) -> None:
        listener = self.start_broker()
        daemon = self.start_daemon('name = "gateway"\n' + OVEN_RULES)
        until(lambda: listener.latest("status") == "online", "the daemon")
        rack = '{"requestId": "1", "step": "STEP_EXTRUSION_FINISHED", "pieces": 97, "orderId": "8001-120"}'
        answer = self.report(listener, "P8", rack, retain=True)
        part = answer["batch"]["parts"][0]
        self.assertEqual((answer["requestId"], part["orderId"], part["pieces"]), ("1", "8001-120", 97))

        daemon.kill()
        daemon.start()
        again = self.report(listener, "P8", rack)
        self.assertEqual((again["batch"]["id"], again["unchanged"]), (answer["batch"]["id"], True))
        for station, payload, reason in [
            ("P8", "rack full", "INVALID_FIELDS"),
            ("P8", rack.replace('"1"', '"2", "station": "P7"'), "INVALID_FIELDS"),
            ("P9", rack, "STATION_NOT_FOUND"),
            ("P8", rack.replace('"1"', '"2"').replace("8001-120", "9999"), "NO_WORK"),
        ]:
            self.assertEqual(self.report(listener, station, payload)["reason"], reason)
        self.assertIn("the plan has no order &quot;9999&quot;", daemon.page("/stations/P8"))
        self.assertIn('unusable_messages_total{station="P8",reason="NO_WORK"} 1', daemon.page("/metrics"))
        steps = [it for it in daemon.events() if it["kind"] == "EVENT_KIND_STEP_TAKEN"]
        self.assertEqual([it["actor"] for it in steps], ["gateway"] * 2)

    def test_a_flag_ends_its_own_stop_and_not_a_planners(self) -> None:
        listener = self.start_broker()
        daemon = self.start_daemon(OVEN_RULES)
        until(lambda: listener.latest("status") == "online", "the daemon")

        def is_down() -> bool:
            return bool(json.loads(listener.latest("stations/OV1/dispatch") or "{}").get("down"))

        listener.publish("plant/OV1/fault", "0")
        # A gateway's message may be far larger than the client's own default allows.
        listener.publish("plant/OV1/fault", "1".ljust(500_000))
        until(is_down, "the stop")
        listener.publish("plant/OV1/fault", "0")
        until(lambda: not is_down(), "its end")

        daemon.kill()
        daemon = Daemon(
            self.folder, (self.folder / "plant.toml").read_text().replace('settle = "50ms"', 'settle = "0s"')
        )
        self.addCleanup(daemon.kill)
        daemon.call("PlantService/TakeDown", station="OV1", reason="Maintenance")
        for value in ["1", "0", "1", "0", "broken"]:
            listener.publish("plant/OV1/fault", value)
        until(lambda: "&quot;broken&quot; is not true" in daemon.page("/stations/OV1"), "the last value")
        self.assertTrue(daemon.call("DispatchService/GetDispatch", station="OV1")["down"])

    def test_the_commissioning_command_shows_the_rules_at_work_and_reports_nothing(self) -> None:
        listener = self.start_broker()
        rules = PRESS_RULES.replace("PRESS", "P8") + OVEN_RULES
        (self.folder / "plant.toml").write_text(
            f'{PLANT}[mqtt]\nbroker = "mqtt://127.0.0.1:{self.broker.port}"\n{rules}'
        )
        command: list[str | Path] = [BINARY, "tags", "--config", "plant.toml", "--for", "2m"]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=self.folder, stdout=pipe, stderr=pipe, text=True) as tags:
            assert tags.stdout and tags.stderr
            self.assertIn("Nothing is reported", tags.stderr.readline())
            printed = self.play_press("P8", "--racks 1 --seconds 0").communicate()[0]
            shown = next(line for line in tags.stdout if "would" in line)
            tags.terminate()
            self.assertIn("OV1 plant/OV1/heating: no value has come", tags.stdout.read())
        self.assertIn(f"would report extrusion-finished, {printed.split(': ')[1]}", shown)
        self.assertEqual(listener.messages, [])

    def test_tls_and_a_password_and_a_role_that_may_not_report(self) -> None:
        new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 1"
        signed = (
            "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1"
        )
        for command in [
            f"{new} -subj /CN=ca -keyout ca.key -out ca.pem",
            f"{new} -subj /CN=other -keyout other.key -out other.pem",
            f"{new} -subj /CN=peer -keyout peer.key -out peer.pem {signed}",
            "mosquitto_passwd -c -b passwords plant right",
        ]:
            subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)
        files = {"certfile": "peer.pem", "keyfile": "peer.key", "password_file": "passwords"}
        self.broker = Broker(
            self.folder, "\n".join(f"{key} {self.folder / name}" for key, name in files.items())
        )
        self.addCleanup(self.broker.stop)

        def sign_in(client: Client) -> None:
            client.tls_set(str(self.folder / "ca.pem"))
            client.username_pw_set("plant", "right")

        listener = Listener(self.broker.port, sign_in)
        self.addCleanup(listener.stop)
        erp = Erp(self.folder)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.folder / "peer.pem", self.folder / "peer.key")
        erp.server.socket = tls.wrap_socket(erp.server.socket, server_side=True)
        erp.start()
        self.addCleanup(erp.stop)

        (self.folder / "password").write_text("wrong\n")
        mqtt = 'role = "viewer"\nusername = "plant"\npassword_file = "password"\nca = "ca.pem"\n'
        webhook = TO_ERP.replace("URL", f"https://127.0.0.1:{erp.port}").replace("completed", "accepted")
        daemon = self.start_daemon(f'{mqtt}{webhook}ca = "other.pem"', "mqtts")
        until(lambda: "check mqtt.username and its password" in daemon.page("/"), "word of the password")
        until(lambda: "invalid peer certificate" in daemon.page("/"), "word of the certificate")
        self.assertEqual((listener.messages, erp.taken), ([], []))

        daemon.kill()
        (self.folder / "password").write_text("right\r\n")
        config = self.folder / "plant.toml"
        config.write_text(config.read_text().replace("other.pem", "ca.pem"))
        daemon.start()
        until(lambda: listener.latest("status") == "online" and len(erp.taken) == 24, "both links")
        answer = self.report(listener, "P8", '{"requestId": "1", "step": "STEP_EXTRUSION_STARTED"}')
        self.assertEqual(answer["reason"], "WRONG_ROLE")
