//! Ranks that put batches in sequence. They have gaps, so that moving one batch rewrites no other.

use crate::live::BatchRecord;

const GAP: u64 = 1 << 10;

/// A batch keeps its rank where it can, so that it need not be written again.
pub(in crate::live) fn put_in_sequence(records: &mut [BatchRecord], ceiling: u64) {
    let mut ranks: Vec<_> = records.iter().map(|record| record.rank).collect();
    make_rise(&mut ranks, ceiling);
    records.iter_mut().zip(ranks).for_each(|(record, rank)| record.rank = rank);
}

/// Makes the ranks rise, and changes few of them. Zero stands for no rank yet.
///
/// The last ones stay below `ceiling` if there is room.
pub(in crate::live) fn make_rise(ranks: &mut [u64], ceiling: u64) {
    let mut first_loose = 0;
    let mut below = 0;
    for kept in longest_rise(ranks).into_iter().chain([ranks.len()]) {
        let steps = (kept - first_loose + 1) as u64;
        let top =
            if below + steps <= ceiling { ceiling.min(below + steps * GAP) } else { below + steps * GAP };
        let above = ranks.get(kept).copied().unwrap_or(top);
        let step = (above - below) / steps;
        // Without room below it, this rank must give way too.
        if step > 0 {
            ranks[first_loose..kept].iter_mut().zip(1..).for_each(|(rank, n)| *rank = below + n * step);
            (first_loose, below) = (kept + 1, above);
        }
    }
}

/// The places of a longest rising subsequence.
fn longest_rise(ranks: &[u64]) -> Vec<usize> {
    // For each length, the place of the lowest rank with which such a rise ends.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = vec![None; ranks.len()];
    for (place, &rank) in ranks.iter().enumerate().filter(|&(_, &rank)| rank > 0) {
        let length = ends.partition_point(|&end| ranks[end] < rank);
        previous[place] = ends[..length].last().copied();
        match ends.get_mut(length) {
            Some(end) => *end = place,
            None => ends.push(place),
        }
    }
    let mut rise: Vec<_> = std::iter::successors(ends.last().copied(), |&place| previous[place]).collect();
    rise.reverse();
    rise
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_that_moves_or_is_new_changes_no_other_rank() {
        let mut ranks = [5 * GAP, GAP, 0, 2 * GAP, 4 * GAP, 0];
        make_rise(&mut ranks, u64::MAX);
        assert_eq!(ranks, [GAP / 2, GAP, 3 * GAP / 2, 2 * GAP, 4 * GAP, 5 * GAP]);
    }

    #[test]
    fn the_last_batch_of_a_near_part_stays_ahead_of_the_far_part() {
        let mut ranks = [2 * GAP, 3 * GAP, GAP];
        make_rise(&mut ranks, 4 * GAP);
        assert_eq!(ranks, [2 * GAP, 3 * GAP, 7 * GAP / 2]);
    }

    #[test]
    fn crowded_ranks_rise_too_and_then_stay() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1_000 {
            let mut ranks: Vec<_> = (0..rng.usize(..12)).map(|_| rng.u64(..8)).collect();
            make_rise(&mut ranks, u64::MAX);
            assert!(!ranks.contains(&0) && ranks.is_sorted_by(|low, high| low < high), "{ranks:?}");
            let risen = ranks.clone();
            make_rise(&mut ranks, u64::MAX);
            assert_eq!(ranks, risen);
        }
    }
}
