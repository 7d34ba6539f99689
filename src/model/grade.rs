//! An order's alloy and temper, and the recipe that ages them.

use super::admission::listed;
use super::violation::excerpt;
use super::{Labels, OrderSpec, PlantSpec, pattern};

/// The label that holds an order's alloy, such as `6082`.
pub(crate) const ALLOY_LABEL: &str = "alloy";
/// The label that holds its temper, such as `T6`.
pub(crate) const TEMPER_LABEL: &str = "temper";

impl OrderSpec {
    /// Its labels `alloy` and `temper` as in `6082-T6`, if it has both.
    pub fn grade(&self) -> Option<String> {
        let label = |name| self.labels.get(name).filter(|value| !value.is_empty());
        Some(format!("{}-{}", label(ALLOY_LABEL)?, label(TEMPER_LABEL)?))
    }
}

impl Labels {
    /// The labels `alloy` and `temper` of a grade such as `6082-T6` or `6082 T6`.
    pub(crate) fn of_grade(grade: &str) -> Result<Self, String> {
        let parts = grade
            .trim()
            .rsplit_once(['-', ' '])
            .map(|(alloy, temper)| (alloy.trim_end_matches(['-', ' ']), temper));
        match parts {
            Some((alloy, temper)) if !alloy.is_empty() && !temper.is_empty() => {
                Ok([(ALLOY_LABEL.into(), alloy.into()), (TEMPER_LABEL.into(), temper.into())].into())
            }
            _ => Err(format!(
                "{:?} is not a grade; give an alloy and a temper, such as 6082-T6",
                excerpt(grade)
            )),
        }
    }
}

impl PlantSpec {
    /// Whether an order's grade chooses its recipe.
    pub(crate) fn has_grades(&self) -> bool {
        self.recipes.iter().any(|recipe| !recipe.grades.is_empty())
    }

    /// Where the recipe is for an order that names none: the first for its grade, or the very first if it has none.
    pub(super) fn default_recipe_position(&self, order: &OrderSpec) -> Option<usize> {
        let Some(grade) = order.grade().filter(|_| self.has_grades()) else { return Some(0) };
        self.recipes.iter().position(|recipe| recipe.grades.iter().any(|it| pattern::matches(it, &grade)))
    }

    /// Says so if an order names no recipe, and none is for its grade.
    pub(super) fn unknown_grade(&self, order: &OrderSpec) -> Option<String> {
        if order.recipe.is_some() || self.default_recipe_position(order).is_some() {
            return None;
        }
        let cause = format!("no recipe is for the grade {:?}", excerpt(&order.grade()?));
        let known = listed(self.recipes.iter().flat_map(|recipe| &recipe.grades));
        Some(format!("{cause}; add it to a recipe's grades, or use {known}"))
    }
}
