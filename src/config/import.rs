//! The `[import]` table.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::live::Missing;
use crate::model::Unknown;

use super::written::{given, written};

/// The folder that the daemon watches for an ERP's exports, and how it imports them.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an [import] table")]
pub(crate) struct ImportSection {
    #[serde(deserialize_with = "given")]
    pub folder: Option<PathBuf>,
    #[serde(deserialize_with = "given")]
    pub layout: Option<String>,
    #[serde(deserialize_with = "given")]
    pub die_layout: Option<String>,
    #[serde(deserialize_with = "written")]
    pub unknown: Unknown,
    #[serde(deserialize_with = "written")]
    pub missing: Missing,
    #[serde(deserialize_with = "written")]
    pub hold: bool,
    #[serde(deserialize_with = "written")]
    pub file_wins: bool,
    /// A file counts as whole once it has stayed the same for this long.
    #[serde(deserialize_with = "written")]
    pub quiet_time: Duration,
}

impl Default for ImportSection {
    fn default() -> Self {
        Self {
            folder: None,
            layout: None,
            die_layout: None,
            unknown: Unknown::Refuse,
            missing: Missing::Keep,
            hold: false,
            file_wins: false,
            quiet_time: Duration::from_secs(10),
        }
    }
}
