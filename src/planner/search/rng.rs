//! The random choices of a search.

/// A seeded source of choices, the same on every platform.
#[derive(Clone, Debug)]
pub(super) struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A source for another thread.
    pub fn fork(&mut self) -> Self {
        Self(self.0.fork())
    }

    /// A number below `bound`, or 0 if there is none.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.u64(..)) * bound as u128) >> 64) as usize
    }

    #[inline]
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.below(choices.len())).copied()
    }

    /// Another index below `length`, with each doubling of the distance about as likely as the last.
    #[inline]
    pub fn near(&mut self, index: usize, length: usize) -> Option<usize> {
        let reach = 1 << self.below(length.checked_ilog2()? as usize + 1);
        let distance = 1 + self.below(reach);
        let other = if self.one_in(2) { index + distance } else { index.checked_sub(distance)? };
        (other < length).then_some(other)
    }

    /// A factor about 1, whose logarithm is at most `spread` either way.
    pub fn factor(&mut self, spread: f64) -> f64 {
        (spread * (2.0 * self.0.f64() - 1.0)).exp()
    }

    /// How much worse a move may make things at this temperature, by Metropolis's rule.
    #[inline]
    pub fn tolerance(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from((1.0 - self.0.f32()).ln())
    }
}
