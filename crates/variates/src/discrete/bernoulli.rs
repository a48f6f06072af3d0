use super::toolkit::*;

/// The Bernoulli law: `true` with chance p, exactly, however small that is.
///
/// ```
/// use buffon_variates::{Bernoulli, Law};
///
/// assert!(!Bernoulli::new(0.4)?.quantile(0.6)?);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bernoulli {
    p: f64,
}

impl Bernoulli {
    /// The law with this chance of `true`.
    ///
    /// # Errors
    /// Unless p is from 0 to 1.
    #[inline]
    pub fn new(p: f64) -> Result<Self> {
        Ok(Self { p: check::chance("p", p)? })
    }

    /// Whether a uniform number whose first 53 bits come from `word` is below p. More bits are drawn
    /// only while they tie with p's.
    #[inline]
    fn decide<R: Rng + ?Sized>(&self, mut word: u64, rng: &mut R) -> bool {
        const SCALE: f64 = (1_u64 << 53) as f64;
        let mut rest = self.p;
        // An f64 has at most 1,074 binary places.
        for _ in 0..21 {
            let (digits, drawn) = ((rest * SCALE) as i64, (word >> 11) as i64);
            if drawn != digits {
                return drawn < digits;
            }
            (rest, word) = (rest * SCALE - digits as f64, rng.next_u64());
        }
        false
    }
}

impl Distribution<bool> for Bernoulli {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> bool {
        self.decide(rng.next_u64(), rng)
    }
}

impl Fill<bool> for Bernoulli {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [bool]) {
        let mut words = [[0; 8]; 256];
        for chunk in out.chunks_mut(words.len()) {
            rng.fill_bytes(words[..chunk.len()].as_flattened_mut());
            chunk
                .iter_mut()
                .zip(words)
                .for_each(|(draw, word)| *draw = self.decide(u64::from_le_bytes(word), rng));
        }
    }
}

impl Formulas for Bernoulli {
    type Value = bool;

    fn ends(&self) -> (bool, bool) {
        (self.p == 1.0, self.p > 0.0)
    }

    fn ln_density_inside(&self, x: bool) -> f64 {
        if x { ln(self.p) } else { ln_1p(-self.p) }
    }

    fn tail(&self, _: bool, side: Side) -> f64 {
        side.pick(1.0 - self.p, self.p)
    }

    fn point(&self, side: Side, chance: f64) -> bool {
        search::count_point(self, side, chance)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        Ok((self.p, self.p * (1.0 - self.p)))
    }
}
