//! The command line.

use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::groups::{GROUPS, Group};

const USAGE: &str = "\
Usage: quality [NAME...] [--work N] [--seeds N] [--threads N] [--record] [--quick]

  NAME         Only this kind or this row, such as oven or oven-50
  --work N     Steps of search on each thread, such as 5000000 or 5e6
  --seeds N    Runs of each problem
  --threads N  Threads of each run. With 1, the default, two runs go side by side.
  --record     Writes better values to best.tsv. With --quick, it also replaces those of quick.tsv.
  --quick      Searches less, and fails if plans are clearly worse than in quick.tsv";

const FULL_WORK: u64 = 10_000_000;
const QUICK_WORK: u64 = 2_000_000;
const SEEDS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

pub struct Arguments {
    names: Vec<String>,
    pub work: u64,
    pub seeds: NonZeroUsize,
    pub threads: NonZeroUsize,
    pub record: bool,
    pub quick: bool,
}

impl Arguments {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut names = Vec::new();
        let mut work: Option<f64> = None;
        let mut seeds = None;
        let mut threads = None;
        let mut record = false;
        let mut quick = false;
        while let Some(word) = words.next() {
            match word.as_str() {
                "--work" => work = Some(number(&word, words.next())?),
                "--seeds" => seeds = Some(number(&word, words.next())?),
                "--threads" => threads = Some(number(&word, words.next())?),
                "--record" => record = true,
                "--quick" => quick = true,
                flag if flag.starts_with('-') => return Err(USAGE.into()),
                _ => names.push(known_name(word)?),
            }
        }
        if quick && (work.is_some() || seeds.is_some() || threads.is_some()) {
            return Err(
                "--quick repeats the runs of quick.tsv; leave out --work, --seeds and --threads".into()
            );
        }
        let default_work = if quick { QUICK_WORK } else { FULL_WORK };
        Ok(Self {
            names,
            work: work.map_or(default_work, |steps| steps as u64),
            seeds: seeds.unwrap_or(SEEDS),
            threads: threads.unwrap_or(NonZeroUsize::MIN),
            record,
            quick,
        })
    }

    pub fn selects(&self, group: &Group) -> bool {
        self.names.is_empty() || self.names.iter().any(|name| group.answers_to(name))
    }
}

fn number<T: FromStr>(flag: &str, value: Option<String>) -> Result<T, String> {
    let parsed = value.and_then(|text| text.parse().ok());
    parsed.ok_or_else(|| format!("{flag} needs a positive number"))
}

fn known_name(name: String) -> Result<String, String> {
    if GROUPS.iter().any(|group| group.answers_to(&name)) {
        return Ok(name);
    }
    let known: Vec<_> = GROUPS.iter().map(Group::name).collect();
    Err(format!("{name:?} names no row; use one of {}", known.join(", ")))
}
