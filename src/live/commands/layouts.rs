//! Saved layouts. They change no plan, and are here so that they are stored and logged like all else.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::live::{Context, EventKind, Refusal, State, Subject};
use crate::model::{Violations, excerpt};

const MOST_LAYOUTS: usize = 100;

/// Each layout by name: the names and the values of its settings.
pub type Layouts = BTreeMap<String, Vec<(String, String)>>;

impl State {
    pub fn layouts(&self) -> &Layouts {
        &self.layouts
    }

    pub fn layout(&self, name: &str) -> Result<&[(String, String)], Refusal> {
        let known = || self.layouts.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
        self.layouts
            .get(name)
            .map(Vec::as_slice)
            .ok_or_else(|| Refusal::UnknownLayout { name: excerpt(name).into(), known: known() })
    }

    pub(in crate::live) fn set_layout(
        &mut self,
        name: &str,
        settings: Option<&Vec<(String, String)>>,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let mut found = Violations::default();
        let known = self.layouts.get(name);
        found.check_id("name", name);
        found.check_length(
            "layouts",
            self.layouts.len() + usize::from(known.is_none() && settings.is_some()),
            MOST_LAYOUTS,
        );
        found.into_result(())?;
        if known != settings {
            let layouts = Arc::make_mut(&mut self.layouts);
            layouts.remove(name);
            layouts.extend(settings.map(|settings| (name.to_owned(), settings.clone())));
            self.pending.layouts = Some(Arc::clone(&self.layouts));
            let kind = if settings.is_some() { EventKind::LayoutSaved } else { EventKind::LayoutDeleted };
            self.log(kind, Subject { detail: name.to_owned(), ..Subject::default() }, context);
        }
        Ok(())
    }
}
