//! A file of recorded values, with a name and a number on each line. Lower is better.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Records {
    path: PathBuf,
    values: BTreeMap<String, f64>,
}

impl Records {
    /// Reads a file that lies beside this package's manifest.
    pub fn read(file: &str) -> Result<Self, String> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
        let text = fs::read_to_string(&path).map_err(|cause| format!("cannot read {file}: {cause}"))?;
        let mut values = BTreeMap::new();
        for line in text.lines() {
            let (name, value) =
                entry(line).ok_or(format!("{file}: {line:?} is not a name, a tab and a number"))?;
            values.insert(name.to_owned(), value);
        }
        Ok(Self { path, values })
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied()
    }

    pub fn set(&mut self, name: &str, value: f64) {
        self.values.insert(name.to_owned(), value);
    }

    /// Takes the value, unless a lower one is recorded.
    pub fn lower(&mut self, name: &str, value: f64) {
        let recorded = self.get(name).unwrap_or(value);
        self.set(name, recorded.min(value));
    }

    pub fn write(&self) -> Result<(), String> {
        let text: String = self.values.iter().map(|(name, value)| format!("{name}\t{value:.2}\n")).collect();
        fs::write(&self.path, text).map_err(|cause| format!("cannot write {}: {cause}", self.path.display()))
    }
}

fn entry(line: &str) -> Option<(&str, f64)> {
    let (name, value) = line.split_once('\t')?;
    Some((name, value.parse().ok()?))
}
