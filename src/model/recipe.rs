//! How orders are aged.

use super::violation::Entry;
use super::{RecipeId, Span, Violations, limits};

/// How a batch is aged. Orders share a batch only if they share a recipe.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// Unique among the plant's recipes.
    pub id: RecipeId,
    /// The least time in the oven; zero if `unaged`.
    pub aging_time: Span,
    /// The longest time from the end of extrusion to the start of aging.
    pub max_wait: Option<Span>,
    /// A name such as `185C`; the recipe's id if absent. Batches share a load only at one temperature.
    pub temperature: Option<String>,
    /// The longest time in the oven, beside batches that need longer; `aging_time` if absent.
    pub max_aging_time: Option<Span>,
    /// The least time from the end of extrusion to the start of aging.
    pub min_wait: Span,
    /// Whether its batches are complete once extruded, and need no truck or oven.
    pub unaged: bool,
    /// The alloys and tempers that it is for, such as `6082-T6`. A `*` stands for any text.
    pub grades: Vec<String>,
}

impl Recipe {
    /// A recipe whose batches may wait for any time.
    pub fn new(id: impl Into<RecipeId>, aging_time: Span) -> Self {
        Self {
            id: id.into(),
            aging_time,
            max_wait: None,
            temperature: None,
            max_aging_time: None,
            min_wait: Span::ZERO,
            unaged: false,
            grades: Vec::new(),
        }
    }

    /// A recipe for a temper that is not aged, such as T4 or F.
    pub fn unaged(id: impl Into<RecipeId>) -> Self {
        Self { unaged: true, ..Self::new(id, Span::ZERO) }
    }

    /// Its temperature, or else its id.
    pub fn temperature_name(&self) -> &str {
        self.temperature.as_deref().unwrap_or(self.id.as_str())
    }

    /// The longest that its batches may stay in the oven.
    pub fn longest_aging(&self) -> Span {
        self.max_aging_time.unwrap_or(self.aging_time)
    }

    /// Every batch needs `transfer_time` to reach an oven.
    pub(super) fn violations(&self, transfer_time: Span) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        found.merge(self.grade_violations());
        if self.unaged {
            found.merge(self.fields_of_aging());
            return found;
        }
        found.check_positive("aging_time", self.aging_time);
        found.check_span("max_aging_time", self.max_aging_time.unwrap_or_default());
        found.check_span("min_wait", self.min_wait);
        found.check_span("max_wait", self.max_wait.unwrap_or_default());
        if let Some(temperature) = &self.temperature {
            found.check_id("temperature", temperature);
        }
        found.merge(self.contradictions(transfer_time));
        found
    }

    fn grade_violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_length("grades", self.grades.len(), limits::GRADES);
        for (index, grade) in self.grades.iter().enumerate().take(limits::GRADES) {
            let field = Entry("grades", index).to_string();
            if grade.len() <= limits::ID_BYTES && !grade.contains(['-', '*']) {
                let remedy = "write it like \"6082-T6\", or like \"*-T6\" for any alloy";
                found.add(field, format!("{grade:?} is not an alloy and a temper; {remedy}"));
            } else {
                found.check_id(&field, grade);
            }
        }
        found
    }

    fn fields_of_aging(&self) -> Violations {
        let Self { id: _, aging_time, max_wait, temperature, max_aging_time, min_wait, unaged: _, grades: _ } =
            self;
        let fields = [
            ("aging_time", *aging_time != Span::ZERO),
            ("max_wait", max_wait.is_some()),
            ("temperature", temperature.is_some()),
            ("max_aging_time", max_aging_time.is_some()),
            ("min_wait", *min_wait != Span::ZERO),
        ];
        let mut found = Violations::default();
        for (field, _) in fields.into_iter().filter(|&(_, is_given)| is_given) {
            found.add(field, "is given, but the recipe is unaged; remove one of the two");
        }
        found
    }

    fn contradictions(&self, transfer_time: Span) -> Violations {
        let mut found = Violations::default();
        let aging_time = self.aging_time;
        let min_wait = self.min_wait;
        if let Some(most) = self.max_aging_time.filter(|&most| most < aging_time) {
            let cause = format!("{most} is below the aging_time of {aging_time}");
            found.add("max_aging_time", format!("{cause}; raise it, or remove it"));
        }
        let Some(most) = self.max_wait.filter(|&most| most >= Span::ZERO) else { return found };
        if most < min_wait {
            found.add(
                "min_wait",
                format!("{min_wait} is above the max_wait of {most}; lower it, or raise that"),
            );
        }
        if most < transfer_time {
            let cause = format!("{most} is below the plant's transfer_time of {transfer_time}");
            found.add("max_wait", format!("{cause}; raise it, or no batch reaches an oven in time"));
        }
        found
    }
}
