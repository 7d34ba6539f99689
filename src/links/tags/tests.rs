//! What the rules make of the messages that gateways send, the awkward ones above all.

use crate::config::Config;
use crate::model::Span;

use super::*;

const COUNTER: &str = "{ station = 'line-1', topic = 't', counts = 'extrusion-finished' }";
const STOP: &str = "{ station = 'line-1', topic = 't', rises = 'down', falls = 'up' }";
const KEPWARE: &str = "{ station = 'line-1', topic = 't', counts = 'extrusion-finished', \
    value = 'values[id=P8.Racks].v', pieces.value = 'values[id=P8.Pieces].v', die.topic = 'die' }";

/// Rules with a clock, and the positions that a daemon would have stored.
struct Gateway {
    rules: Vec<TagRule>,
    tags: Tags,
    now: Moment,
    stored: BTreeMap<String, String>,
}

impl Gateway {
    fn new(rules: &str) -> Self {
        let rules = Config::new(&format!("mqtt.tags = [{rules}]"), []).unwrap().mqtt.tags;
        let now = Moment::from_millis(1_800_000_000_000);
        Self { tags: Tags::new(&rules, &BTreeMap::new(), now), rules, now, stored: BTreeMap::new() }
    }

    fn restart(&mut self) {
        self.tags = Tags::new(&self.rules, &self.stored, self.now);
    }

    fn deliver(&mut self, topic: &str, payload: &str, delivery: Delivery) -> Vec<String> {
        let effects = self.tags.take(topic, payload.as_bytes(), delivery, self.now);
        self.carry_out(effects)
    }

    fn send(&mut self, payload: &str) -> Vec<String> {
        self.deliver("t", payload, Delivery::New)
    }

    fn wait(&mut self, seconds: i64) -> Vec<String> {
        self.now = self.now + Span::from_secs(seconds);
        let effects = self.tags.settle(self.now);
        self.carry_out(effects)
    }

    /// Plays values, of which `r5` is retained and `d5` repeated. `+9` waits so many seconds, and `!` restarts.
    fn play(&mut self, script: &str) -> Vec<String> {
        let act = |word: &str| match word.split_at(1) {
            ("!", _) => {
                self.restart();
                Vec::new()
            }
            ("+", seconds) => self.wait(seconds.parse().unwrap()),
            ("r", value) => self.deliver("t", value, Delivery::Retained),
            ("d", value) => self.deliver("t", value, Delivery::Repeated),
            _ => self.send(word),
        };
        script.split(' ').flat_map(act).collect()
    }

    fn carry_out(&mut self, effects: Vec<Effect>) -> Vec<String> {
        self.stored.extend(effects.iter().filter_map(|effect| effect.position.clone()));
        let describe = |effect: Effect| match effect.action {
            Action::Report(StationReport { step, pieces, die, .. }) => {
                let details = pieces.map(|it| it.to_string()).into_iter().chain(die.map(|it| it.to_string()));
                Some(Vec::from_iter([step.to_string()].into_iter().chain(details)).join(" "))
            }
            Action::Down(_) => Some("down".to_owned()),
            Action::Up(_) => Some("up".to_owned()),
            Action::Unusable { reason, .. } => Some(reason.to_owned()),
            Action::Remember(_) => None,
        };
        effects.into_iter().filter_map(describe).collect()
    }
}

fn kepware(values: &[(&str, u32, i64)]) -> String {
    let entry = |&(tag, value, second): &(&str, u32, i64)| serde_json::json!({ "id": format!("P8.{tag}"), "v": value, "q": true, "t": 1_799_990_000_000 + second * 1000 });
    serde_json::json!({ "timestamp": 0, "values": Vec::from_iter(values.iter().map(entry)) }).to_string()
}

#[test]
fn a_counter_counts_each_rack_once() {
    for (what, script, racks) in [
        ("the first value is where it counts from", "57", 0),
        ("each rise is a rack", "57 58 59.0 \"60\"", 3),
        ("a value that is sent again", "57 58 58 r58 d58 ! r58 58", 1),
        ("an older message that the broker repeats", "5 6 7 d6 d7 8", 3),
        ("a message that was cut off before it counted", "5 d6", 1),
        ("older messages that a gateway sends again", "5 6 7 5 6 7 8", 3),
        ("an older message, and the last value much later", "6 7 6 +600 7 +600 8", 2),
        ("a stale retained value", "5 6 7 ! r5 +600 8", 3),
        ("it rose while the daemon was away", "5 ! r9", 4),
        ("a reset", "57 0 1 2", 2),
        ("a reset after each short order", "0 1 0 1 2 0 1 2", 5),
        ("a reset to one", "2 1 +600 2", 1),
        ("a reset that was missed", "57 ! r3 +600 4", 1),
        ("a zero while the machine is out of reach", "57 0 +600 ! 57 58", 1),
        ("a rack while the machine is out of reach", "57 0 58", 1),
        ("a wild value", "3 65535 3 4", 1),
        ("a counter that is set", "3 5000 5001", 1),
        ("a wrap", "65534 65535 0 1", 3),
        ("a wrap while the daemon was away", "65534 ! r1", 3),
        ("a wrap of a signed counter", "32767 -32768 -32767", 2),
        ("a wrap of a byte", "255 0", 1),
        ("a reset near the top of a byte", "250 0", 0),
    ] {
        let reports = Gateway::new(COUNTER).play(script);
        assert_eq!(reports.iter().filter(|it| *it == "extrusion-finished").count(), racks, "{what}");
    }
}

#[test]
fn a_kill_amid_catching_up_loses_no_rack() {
    let mut gateway = Gateway::new(COUNTER);
    gateway.play("65534");
    let mut effects = gateway.tags.take("t", b"2", Delivery::Retained, gateway.now);
    effects.truncate(1);
    assert_eq!(gateway.carry_out(effects).len() + gateway.play("! r2").len(), 4);
}

#[test]
fn what_cannot_be_used_says_why_and_changes_nothing() {
    let mut gateway = Gateway::new(COUNTER);
    assert_eq!(
        gateway.play("5 many 5.5 1e99 6 500"),
        ["BAD_VALUE", "BAD_VALUE", "BAD_VALUE", "extrusion-finished", "COUNTER_LEAPT"]
    );

    let mut gateway =
        Gateway::new("{ station = 'line-1', topic = 't', value = 'value', counts = 'extrusion-finished' }");
    let script = r#"{"value":5} {"Value":6} [ {"value":0,"quality":"Bad_NotConnected"} {"value":null} {"value":6,"quality":192}"#;
    assert_eq!(
        gateway.play(script),
        ["NO_VALUE", "NO_VALUE", "BAD_QUALITY", "BAD_QUALITY", "extrusion-finished"]
    );
}

#[test]
fn a_flag_counts_once_it_has_lasted() {
    for (what, script, actions) in [
        ("the first value is no change", "1 +60", ""),
        ("a stop", "0 1 +5 1 +60 0 +5", "down up"),
        ("a blip", "0 1 +4 0 +60", ""),
        ("a flicker and then a stop", "false true false true false true +1 false true +5", "down"),
        ("a flicker during a stop", "0 1 +5 0 +1 1 0 +1 1 +60", "down"),
        ("a restart before it has lasted", "0 1 +2 ! r1 +5", "down"),
        ("a restart, and a message that takes it back", "0 1 ! 0 +60", ""),
        ("a retained value that is known", "0 1 +5 ! r1 +60", "down"),
        ("a change that was missed", "0 ! r1 +60 0 +5", "CHANGE_MISSED up"),
    ] {
        assert_eq!(Gateway::new(STOP).play(script).join(" "), actions, "{what}");
    }
}

#[test]
fn a_pulse_counts_at_once_and_its_bounce_does_not() {
    let mut gateway = Gateway::new("{ station = 'line-1', topic = 't', rises = 'extrusion-finished' }");
    assert_eq!(gateway.play("0 1"), ["extrusion-finished"]);
    assert_eq!(gateway.play("0 1 0 +1 1 0 +600"), [""; 0]);
    assert_eq!(gateway.play("1 0"), ["extrusion-finished"]);
}

#[test]
fn changes_that_were_queued_count_by_the_gateways_times() {
    let mut gateway = Gateway::new(
        "{ station = 'oven-1', topic = 't', value = 'values[id=P8.Hot].v', rises = 'aging-started', falls = 'aging-finished' }",
    );
    let queued = kepware(&[
        ("Hot", 0, 0),
        ("Hot", 1, 10),
        ("Hot", 0, 20),
        ("Hot", 1, 21),
        ("Hot", 0, 900),
        ("Hot", 1, 1000),
    ]);
    assert_eq!(gateway.send(&queued), ["aging-started", "aging-finished"]);
    assert_eq!(gateway.send(&queued), [""; 0]);
    assert_eq!(gateway.wait(5), ["aging-started"]);
}

#[test]
fn a_count_has_the_last_pieces_and_die_across_a_restart() {
    let mut gateway = Gateway::new(KEPWARE);
    assert_eq!(gateway.tags.topics(), ["die", "t"]);
    gateway.deliver("die", "\"0123-1 \"", Delivery::Retained);
    assert_eq!(gateway.send(&kepware(&[("Racks", 7, 0), ("Speed", 3, 0)])), [""; 0]);
    assert_eq!(gateway.send(&kepware(&[("Speed", 4, 1)])), [""; 0]);
    assert_eq!(
        gateway.send(&kepware(&[("Racks", 8, 2), ("Pieces", 120, 3)])),
        ["extrusion-finished 120 0123-1"]
    );

    gateway.restart();
    let caught_up = gateway.send(&kepware(&[("Racks", 10, 4)]));
    assert_eq!(caught_up, ["extrusion-finished", "extrusion-finished 120 0123-1"]);
    let gathered = kepware(&[("Racks", 11, 5), ("Racks", 12, 6), ("Pieces", 90, 5), ("Pieces", 0, 6)]);
    assert_eq!(gateway.send(&gathered), ["extrusion-finished 90 0123-1", "extrusion-finished 0123-1"]);
}

#[test]
fn a_path_picks_a_value_from_any_shape_of_payload() {
    for (path, payload) in [
        ("payload.racks", r#"{"payload":{"racks":N}}"#),
        ("[Press 8.Racks]", r#"{"Press 8.Racks":N}"#),
        ("[1].value", r#"[{},{"value":"N"}]"#),
        ("metrics[name=ns=3;s=Racks[2]].value", r#"{"metrics":[{"name":"ns=3;s=Racks[2]","value":N}]}"#),
    ] {
        let mut gateway = Gateway::new(&COUNTER.replace('}', &format!(", value = '{path}' }}")));
        gateway.send(&payload.replace('N', "1"));
        assert_eq!(gateway.send(&payload.replace('N', "2")), ["extrusion-finished"], "{path}");
    }
}
