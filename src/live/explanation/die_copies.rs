//! Further copies of dies, for a what-if to try.

use crate::live::{Command, Refusal, State};
use crate::model::{Die, DieId, DieList};

impl State {
    /// The command that adds a new copy of each of these dies, which can be heated at once. That of `D-7` is `D-7+1`.
    pub fn adding_copies_of<'a>(
        &self,
        originals: impl IntoIterator<Item = &'a str>,
    ) -> Result<Command, Refusal> {
        let mut dies: Vec<Die> = Vec::new();
        for original in originals {
            let known = self.die(original).ok_or_else(|| Refusal::UnknownDie(original.into()))?;
            let is_free = |id: &DieId| self.die(id.as_str()).is_none() && dies.iter().all(|it| it.id != *id);
            let mut ids = (1..).map(|number| DieId::from(format!("{original}+{number}")));
            let id = ids.find(is_free).unwrap_or_default();
            dies.push(Die { id, ready_time: None, used: 0, down: false, ..known.die.clone() });
        }
        Ok(Command::EditDies(DieList { dies, ..DieList::default() }))
    }
}
