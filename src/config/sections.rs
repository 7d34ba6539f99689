//! The `[server]` and `[planner]` tables.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::live::Policy;
use crate::model::{Objective, Span, Violations};
use crate::planner::Algorithm;

use super::threads::CpuShare;
use super::written::written;
use super::{FromText, Threads};

/// Where the daemon listens, and where clients look for it, unless told otherwise.
pub(crate) const DEFAULT_ADDRESS: &str = "127.0.0.1:50051";

/// Where the daemon listens and keeps its state, and how it logs.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [server] table")]
pub(crate) struct ServerSection {
    #[serde(deserialize_with = "written")]
    pub listen: SocketAddr,
    #[serde(deserialize_with = "written")]
    pub database: PathBuf,
    #[serde(deserialize_with = "written")]
    pub log_format: LogFormat,
}

/// How the log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LogFormat {
    Text,
    /// One object a line.
    Json,
}

/// How and when the daemon plans.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [planner] table")]
pub(crate) struct PlannerSection {
    #[serde(deserialize_with = "written")]
    pub algorithm: Algorithm,
    #[serde(deserialize_with = "written")]
    pub objective: Objective,
    #[serde(deserialize_with = "written")]
    pub replan_interval: Duration,
    #[serde(deserialize_with = "written")]
    pub debounce: Duration,
    #[serde(deserialize_with = "written")]
    pub time_limit: Duration,
    #[serde(deserialize_with = "written")]
    pub firm_window: Span,
    #[serde(deserialize_with = "written")]
    pub safety_margin: Span,
    #[serde(deserialize_with = "written")]
    pub calm: u32,
    #[serde(deserialize_with = "written")]
    pub break_margin: Span,
    #[serde(deserialize_with = "written")]
    pub break_overrun: Span,
    #[serde(deserialize_with = "written")]
    pub threads: Threads,
    #[serde(deserialize_with = "written")]
    pub cpu_share: CpuShare,
}

impl Default for ServerSection {
    fn default() -> Self {
        Self {
            listen: ([127, 0, 0, 1], 50051).into(),
            database: "batchline.db".into(),
            log_format: LogFormat::Text,
        }
    }
}

impl FromText for LogFormat {
    const EXPECTED: &str = "a log format; use text or json";

    fn read(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "text" => Some(Self::Text),
            "json" => Some(Self::Json),
            _ => None,
        }
    }
}

impl Default for PlannerSection {
    fn default() -> Self {
        let Policy {
            algorithm,
            objective,
            firm_window,
            safety_margin,
            calm,
            break_margin,
            break_overrun,
            ..
        } = Policy::default();
        Self {
            algorithm,
            objective,
            replan_interval: Duration::from_secs(30),
            debounce: Duration::from_millis(200),
            time_limit: Duration::from_secs(2),
            firm_window,
            safety_margin,
            calm,
            break_margin,
            break_overrun,
            threads: Threads::spare(),
            cpu_share: CpuShare::HALF,
        }
    }
}

impl PlannerSection {
    /// The part that the live planner needs.
    pub fn policy(&self) -> Policy {
        Policy {
            algorithm: self.algorithm,
            objective: self.objective,
            firm_window: self.firm_window,
            safety_margin: self.safety_margin,
            calm: self.calm,
            break_margin: self.break_margin,
            break_overrun: self.break_overrun,
            threads: self.threads.0,
            ..Policy::default()
        }
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        if self.replan_interval.is_zero() {
            found.add("replan_interval", "is zero, which would never let the planner rest; try \"30s\"");
        }
        if self.calm > Policy::MOST_CALM {
            found.add("calm", format!("{} is too high; give 0 to {}", self.calm, Policy::MOST_CALM));
        }
        found
    }
}
