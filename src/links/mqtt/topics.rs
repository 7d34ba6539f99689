//! The daemon's own topics.

use percent_encoding::percent_decode_str;

use crate::model::StationId;

/// What a station's id cannot hold in a topic, and what stands for it.
const ESCAPES: [(char, &str); 4] = [('%', "%25"), ('/', "%2F"), ('+', "%2B"), ('#', "%23")];

#[derive(Clone)]
pub(super) struct Topics {
    prefix: String,
}

impl Topics {
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned() }
    }

    pub fn status(&self) -> String {
        format!("{}/status", self.prefix)
    }

    pub fn events(&self) -> String {
        format!("{}/events", self.prefix)
    }

    pub fn dispatch(&self, station: &StationId) -> String {
        let level = ESCAPES.iter().fold(station.to_string(), |id, &(sign, code)| id.replace(sign, code));
        format!("{}/stations/{level}/dispatch", self.prefix)
    }

    /// The filter for every station's reports.
    pub fn reports(&self) -> String {
        format!("{}/stations/+/report", self.prefix)
    }

    /// The station whose reports this topic takes, if it is such a topic.
    pub fn reporting_station(&self, topic: &str) -> Option<StationId> {
        let level = topic.strip_prefix(&self.prefix)?.strip_prefix("/stations/")?.strip_suffix("/report")?;
        (!level.contains('/')).then(|| percent_decode_str(level).decode_utf8_lossy().as_ref().into())
    }
}

#[test]
fn any_station_has_one_level_of_a_topic() {
    let topics = Topics::new("plant/1");
    let station = StationId::from("Ofen 1/2 #ä+5%");
    let dispatch = topics.dispatch(&station);
    assert_eq!(dispatch, "plant/1/stations/Ofen 1%2F2 %23ä%2B5%25/dispatch");
    assert_eq!(topics.reporting_station(&dispatch.replace("dispatch", "report")), Some(station));
    assert_eq!(topics.reporting_station("plant/1/stations/a/report/result"), None);
}
