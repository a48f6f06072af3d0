use super::toolkit::*;
use crate::alias::Alias;
use crate::fill::fill_mapped;
use buffon_core::CompensatedSum;
use buffon_core::ndarray::AsArray;

/// The law of an index, with chances in proportion to weights.
///
/// Building it takes time in proportion to the weights, and a draw takes constant time, by Walker's
/// alias method. Chances are met to about 2⁻⁶⁴.
///
/// ```
/// use buffon_variates::{Categorical, Law};
///
/// assert_eq!(Categorical::new(&[1.0, 0.0, 3.0])?.survival(0), 0.75);
/// # Ok::<(), buffon_variates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Categorical {
    weights: Vec<f64>,
    /// For each index, the weight up to and including it, and the weight after it.
    tails: Vec<[f64; 2]>,
    ends: (usize, usize),
    alias: Alias,
}

impl Categorical {
    /// The law with these weights, which need not sum to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, none is positive, or there are 2³² or more.
    pub fn new<'a>(weights: impl AsArray<'a, f64>) -> Result<Self> {
        let weights = weights.into();
        check::at_most("weights", weights.len() as u64, u32::MAX.into())?;
        let weights = check::scaled_weights(weights)?;
        let (mut tails, mut below, mut above) =
            (vec![[0.0; 2]; weights.len()], CompensatedSum::new(), CompensatedSum::new());
        for (index, mirror) in (0..weights.len()).zip((0..weights.len()).rev()) {
            below.push(weights[index]);
            (tails[index][0], tails[mirror][1]) = (below.value(), above.value());
            above.push(weights[mirror]);
        }
        let is_used = |weight: &f64| *weight > 0.0;
        let ends = (
            weights.iter().position(is_used).unwrap_or(0),
            weights.iter().rposition(is_used).unwrap_or(0),
        );
        Ok(Self { alias: Alias::new(&weights), weights, tails, ends })
    }

    /// The chance of each index.
    pub fn chances(&self) -> impl ExactSizeIterator<Item = f64> {
        self.weights.iter().map(|weight| weight / self.total())
    }

    fn total(&self) -> f64 {
        self.tails[self.ends.1][0]
    }
}

impl Distribution<usize> for Categorical {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        self.alias.pick(rng.next_u64())
    }
}

impl Fill<usize> for Categorical {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, out: &mut [usize]) {
        let mut words = [0; 512];
        for chunk in out.chunks_mut(words.len()) {
            fill_mapped(rng, &mut words[..chunk.len()], |words| self.alias.map(words, 0));
            chunk.iter_mut().zip(&words).for_each(|(index, &word)| *index = word as usize);
        }
    }
}

impl Formulas for Categorical {
    type Value = usize;

    fn ends(&self) -> (usize, usize) {
        self.ends
    }

    fn ln_density_inside(&self, index: usize) -> f64 {
        ln(self.weights[index] / self.total())
    }

    fn tail(&self, index: usize, side: Side) -> f64 {
        self.tails[index][side.pick(0, 1)] / self.total()
    }

    fn point(&self, side: Side, chance: f64) -> usize {
        search::point_near(self, side, chance, self.ends.0)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let expect = |f: &dyn Fn(f64) -> f64| {
            let terms = self.chances().enumerate().map(|(index, chance)| chance * f(index as f64));
            terms.collect::<CompensatedSum>().value()
        };
        let mean = expect(&|index| index);
        Ok((mean, expect(&|index| (index - mean) * (index - mean))))
    }
}
