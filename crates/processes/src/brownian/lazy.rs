use super::BrownianMotion;
use crate::storable;
use buffon_core::Result;
use buffon_core::internal::check;
use buffon_variates::{DefaultRng, Seed};
use std::collections::BTreeMap;

/// A Brownian path that is drawn on demand, at any times in any order, and remembers them all. Its
/// values depend on the seed and on that order.
///
/// ```
/// use buffon_processes::BrownianMotion;
///
/// let mut path = BrownianMotion::standard(1)?.lazy(1);
/// let (late, early) = (path.at(2.0)?[0], path.at(1.999_999)?[0]);
/// assert!((late - early).abs() < 0.01 && path.at(2.0)?[0] == late);
/// # Ok::<(), buffon_processes::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LazyBrownian {
    motion: BrownianMotion,
    rng: DefaultRng,
    /// By the bits of the time, which order as times from zero up do.
    known: BTreeMap<u64, Vec<f64>>,
}

impl LazyBrownian {
    pub(super) fn new(motion: BrownianMotion, seed: Seed) -> Self {
        Self { known: BTreeMap::from([(0, vec![0.0; motion.dimension])]), motion, rng: seed.rng() }
    }

    /// The position at `time`, drawn given its known neighbours if it is new.
    ///
    /// # Errors
    /// If `time` is negative or not finite, or the path would take more than about 2 GB.
    pub fn at(&mut self, time: f64) -> Result<&[f64]> {
        let key = (check::non_negative("time", time)? + 0.0).to_bits();
        let (&before, point) = self.known.range(..=key).next_back().expect("time 0 is known");
        if before != key {
            storable("times to store", self.known.len() as u64, self.motion.dimension + 8)?;
            let (from, mut point, noise) = (f64::from_bits(before), point.clone(), &mut Vec::new());
            match self.known.range(key..).next() {
                Some((&after, end)) => self.motion.between(
                    &mut point,
                    end,
                    [from, time, f64::from_bits(after)],
                    noise,
                    &mut self.rng,
                ),
                None => self.motion.scatter(&mut point, time - from, noise, &mut self.rng),
            }
            point.iter().try_for_each(|&x| check::representable("the position", x).map(drop))?;
            self.known.insert(key, point);
        }
        Ok(&self.known[&key])
    }
}
