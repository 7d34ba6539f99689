//! Ids that a spreadsheet program or a changed export has rewritten, such as `4711` for `000004711`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::live::{Archive, OrderRecord, State};
use crate::model::{Entry, OrderSpec, Violations, named_enum};

named_enum! {
    /// What a new id means if it differs only in zeros or case from a known one that the list does not have.
    pub enum SimilarIds {
        /// The list is refused.
        Ask = "ask",
        /// It is the known order.
        Same = "same",
        /// It is a new order.
        Different = "different",
    }
}

impl State {
    /// The same orders, each under the id by which the plant knows it.
    pub(in crate::live) fn under_known_ids<'a>(
        &self,
        specs: &'a [OrderSpec],
        similar: SimilarIds,
        archive: &Archive,
    ) -> Result<Cow<'a, [OrderSpec]>, Violations> {
        let mut orders = Cow::Borrowed(specs);
        if similar == SimilarIds::Different {
            return Ok(orders);
        }
        let listed: HashSet<_> = specs.iter().map(|spec| &spec.id).collect();
        let mut unlisted = HashMap::<_, Vec<&OrderRecord>>::new();
        let ended = archive.orders.values().filter(|record| self.order(&record.order.id).is_none());
        for record in self.orders().chain(ended).filter(|record| !listed.contains(&record.order.id)) {
            unlisted.entry(plain_form(record.order.id.as_str())).or_default().push(record);
        }
        let mut found = Violations::default();
        let new = specs.iter().enumerate().filter(|(_, spec)| self.find_order(&spec.id, archive).is_none());
        for (index, spec) in new {
            match unlisted.get(&plain_form(spec.id.as_str())).map(Vec::as_slice) {
                Some([known]) if similar == SimilarIds::Same => {
                    orders.to_mut()[index].id = known.order.id.clone()
                }
                Some([known, ..]) => {
                    let cause = format!(
                        "{:?} {LOOKS_LIKE} {:?}, which is {} and not in this file",
                        spec.id, known.order.id, known.state
                    );
                    found.add(
                        format!("{}.id", Entry("orders", index)),
                        format!("{cause}; is it the same order?"),
                    );
                }
                _ => {}
            }
        }
        found.into_result(orders)
    }
}

const LOOKS_LIKE: &str = "is new, but looks like";

impl SimilarIds {
    /// Whether a violation is the question that this setting answers.
    pub fn is_asked_by(description: &str) -> bool {
        description.contains(LOOKS_LIKE)
    }
}

/// In lower case, and without the zeros that a number loses: those that lead it, and those that end its fraction.
pub(super) fn plain_form(id: &str) -> String {
    let mut plain = String::with_capacity(id.len());
    for piece in id.split_inclusive(|character: char| !character.is_ascii_digit()) {
        let digits = piece.trim_end_matches(|character: char| !character.is_ascii_digit());
        let is_fraction = plain.ends_with('.');
        plain += if is_fraction { digits.trim_end_matches('0') } else { digits.trim_start_matches('0') };
        plain += &piece[digits.len()..];
    }
    plain.to_ascii_lowercase()
}

#[test]
fn ids_are_alike_if_a_spreadsheet_could_have_made_one_of_the_other() {
    for (one, other) in
        [("000004711", "4711"), ("004711-000010", "4711-10"), ("wo-07", "WO-7"), ("4711.10", "4711.1")]
    {
        assert_eq!(plain_form(one), plain_form(other));
    }
    for (one, other) in [("4711-10", "4711-1"), ("4701", "471"), ("4711.01", "4711.1"), ("Å-1", "A-1")] {
        assert_ne!(plain_form(one), plain_form(other));
    }
}
