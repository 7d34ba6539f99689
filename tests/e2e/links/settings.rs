//! A link that is wrongly configured is refused before the daemon starts.

use std::fs;

use super::PLANT;
use crate::shell::{Run, command};

#[test]
fn each_fault_names_its_key_and_its_remedy() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("short"), "whsec_abcd").unwrap();
    let tag = |rule: &str| format!("mqtt.tags = [{{ station = 'press', topic = 't', {rule} }}]");
    let webhook = |keys: &str| format!("webhooks = [{{ name = 'erp', secret_file = 'short', {keys} }}]");
    for (settings, mentions) in [
        (tag("counts = 'aging-started'"), ["mqtt.tags[0].counts", "use one of extrusion-started"]),
        (tag("counts = 'extrusion-finished', rises = 'down'"), ["mqtt.tags[0].counts", "keep one kind"]),
        (tag("rises = 'stop'"), ["mqtt.tags[0].rises", "down, up, or a step"]),
        (tag("rises = 'down', value = 'a..b'"), ["mqtt.tags[0].value", "a path such as"]),
        (tag("rises = 'down', die.topic = 'd'"), ["mqtt.tags[0].die", "leave it out"]),
        (tag("rises = 'down'").replace("'t'", "'plant/#'"), ["mqtt.tags[0].topic", "wildcard"]),
        (tag("rises = 'down'").replace("press", "saw"), ["mqtt.tags[0].station", "use one of press, oven"]),
        (tag("rises = 'down'") + "\nmqtt.role = 'viewer'", ["mqtt.role", "may not report"]),
        ("mqtt = { broker = 'mqtt://b', ca = 'short' }".into(), ["mqtt.ca", "asks for no TLS"]),
        (
            "mqtt = { broker = 'mqtt://b', username = 'u', password_file = 'p' }".into(),
            ["mqtt.password_file", "cannot read"],
        ),
        (webhook("url = 'ftp://erp', events = ['order-held']"), ["webhooks[0].url", "a URL such as"]),
        (webhook("url = 'http://erp', events = ['late']"), ["webhooks[0].events", "order-at-risk"]),
        (
            webhook("url = 'http://erp', events = ['order-held']"),
            ["webhooks[0].secret_file", "24 random bytes"],
        ),
        ("export.folder = 'erp'\nimport.folder = 'erp'".into(), ["export.folder", "name another"]),
    ] {
        fs::write(folder.path().join("plant.toml"), format!("{settings}\n{PLANT}")).unwrap();
        command("config check plant.toml").current_dir(&folder).run().fails(1, &mentions);
    }
}
