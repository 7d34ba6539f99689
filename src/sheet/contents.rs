//! Orders or a die list, for those who take either.

use crate::live::{Command, ImportChoices, Missing, Outcome};
use crate::model::Violations;

use super::{DieFile, Faults, Import, Report};

/// What a file of either content gave.
#[derive(Clone, Debug)]
pub enum Contents {
    Orders(Import),
    Dies(DieFile),
}

impl Contents {
    pub fn report(&self) -> &Report {
        match self {
            Self::Orders(import) => &import.report,
            Self::Dies(file) => &file.report,
        }
    }

    /// The command that brings the plant into line with the file. No die is held, and a missing one is always kept.
    pub fn update(&self, choices: ImportChoices) -> Command {
        match self {
            Self::Orders(import) => Command::Import(import.update(choices)),
            Self::Dies(file) => Command::ImportDies(file.list.clone()),
        }
    }

    /// What that command did in one sentence, and then the file's warnings.
    pub fn summary(&self, outcome: &Outcome, missing: Missing) -> String {
        let done = match self {
            Self::Orders(_) => outcome.import.summary(missing),
            Self::Dies(_) => outcome.dies.summary(),
        };
        self.report().marked_warnings().fold(done, |summary, warning| format!("{summary} {warning}"))
    }

    /// Finds the cells behind the fields that the daemon refused.
    pub fn locate_all(&self, found: &Violations) -> Faults {
        let faults = found.as_slice().iter().map(|it| match self {
            Self::Orders(import) => import.locate(&it.field, &it.description),
            Self::Dies(file) => file.locate(&it.field, &it.description),
        });
        Faults(faults.collect())
    }
}
