//! The two lower bounds in section 4.2 of Pei et al. [`Series::bound`] is never below them.

use crate::model::{Problem, Span, Violations};

use crate::planner::{Instance, Series};

/// The paper's lower bound on the makespan: LB1 where T >= P, and LB2 otherwise.
///
/// A problem that is not the paper's is refused, with the ways in which it differs.
pub fn paper_bound(problem: &Problem) -> Result<Span, Violations> {
    let series = Series::of_paper(&Instance::of(problem))?;
    Ok(if series.round_trip >= series.aging { series.lb1() } else { series.lb2() })
}

impl Series {
    /// The truck never idles after its first departure.
    fn lb1(&self) -> Span {
        self.earliest_departure() + self.round_trip * (self.fewest_batches() - 1) + self.one_way + self.aging
    }

    /// The oven never idles after the first arrival.
    fn lb2(&self) -> Span {
        self.earliest_departure() + self.one_way + self.aging * self.fewest_batches()
    }

    /// That of the shortest order, alone in its batch.
    fn earliest_departure(&self) -> Span {
        self.setup + self.jobs.first().map_or(Span::ZERO, |&(extrusion, _)| extrusion)
    }

    fn fewest_batches(&self) -> usize {
        *self.batch_counts().start()
    }
}
