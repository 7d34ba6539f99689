//! What each of the paper's Figures 4 to 11 shows.

use crate::cli::view;
use crate::study::{ALGORITHMS, Case, Cell, Gaps, Scale, Study};

use super::chart::{Chart, Curve};
use super::{describe, label};

const FIRST_NUMBER: usize = 4;

pub struct Figure {
    number: usize,
    case: Case,
    scale: Scale,
    statistic: Statistic,
}

#[derive(Clone, Copy)]
struct Statistic {
    name: &'static str,
    of: fn(&Gaps) -> f64,
}

const STATISTICS: [Statistic; 2] = [
    Statistic { name: "Average", of: Gaps::average },
    Statistic { name: "Largest", of: |gaps| gaps.largest },
];

impl Figure {
    /// In the paper's order.
    pub fn all() -> impl Iterator<Item = Self> {
        let groups = Case::ALL.iter().flat_map(|&case| Scale::ALL.iter().map(move |&scale| (case, scale)));
        let subjects = groups.flat_map(|group| STATISTICS.map(|statistic| (group, statistic)));
        (FIRST_NUMBER..).zip(subjects).map(|(number, ((case, scale), statistic))| Self {
            number,
            case,
            scale,
            statistic,
        })
    }

    pub fn file_name(&self) -> String {
        let Self { number, case, scale, statistic } = self;
        format!("figure-{number:02}-{case}-{scale}-{}.svg", statistic.name.to_lowercase())
    }

    pub fn chart(&self, study: &Study, cells: &[Cell]) -> Chart {
        let orders = self.scale.orders();
        let cells = || cells.iter().filter(|cell| cell.case == self.case && orders.contains(&cell.orders));
        let curves = ALGORITHMS.iter().enumerate().map(|(index, &algorithm)| Curve {
            name: label(algorithm, self.case),
            percentages: cells().map(|cell| (self.statistic.of)(&cell.gaps[index])).collect(),
        });
        let capacity = match (study.capacities.start(), study.capacities.end()) {
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        };
        let runs = view::count(study.runs.get() as usize, "run", "runs");
        Chart {
            title: format!("{} gap to the paper's bound, {}", self.statistic.name, describe(self.case)),
            subtitle: format!(
                "After Figure {} of Pei et al. Capacity {capacity}, {runs} a point, seed {}. Lower is better.",
                self.number, study.seed
            ),
            x_title: "Orders",
            x_labels: orders.iter().map(usize::to_string).collect(),
            curves: curves.collect(),
        }
    }
}
