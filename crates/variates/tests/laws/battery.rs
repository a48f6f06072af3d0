//! One set of checks for all laws, on both `sample` and `fill`.

use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::{DefaultRng, Distribution, Fill, Normal, Uniform, math};

pub const DRAWS: usize = 1 << 21;

/// Draws by `sample`, and by fills of many lengths and alignments.
pub fn both_paths<T: Copy + Default>(law: &impl Fill<T>, count: usize) -> [(&str, Vec<T>); 2] {
    let mut rng = DefaultRng::new(seed(1));
    let sampled = (0..count).map(|_| law.sample(&mut rng)).collect();
    let mut filled = vec![T::default(); count];
    let mut lengths = [1, 7, 0, 8, 33, 1023, 2049, 20_000].into_iter().cycle();
    let mut rest = &mut filled[..];
    while !rest.is_empty() {
        let (piece, after) = rest.split_at_mut(lengths.next().unwrap().min(rest.len()));
        law.fill(&mut rng, piece);
        rest = after;
    }
    [("sample", sampled), ("fill", filled)]
}

/// What a continuous law should be, from a closed form.
pub struct Truth<Cdf> {
    pub cdf: Cdf,
    pub mean: f64,
    pub sd: f64,
}

impl<Cdf: Fn(f64) -> f64> Truth<Cdf> {
    pub fn judge_law(&self, law: &impl Fill<f64>) -> Verdict {
        both_paths(law, DRAWS).into_iter().try_for_each(|(path, draws)| {
            self.judge(&draws).map_err(|failure| format!("{path}: {failure}"))
        })
    }

    fn judge(&self, draws: &[f64]) -> Verdict {
        let shares: Vec<f64> = draws.iter().map(|&x| (self.cdf)(x)).collect();
        let cell = |share: f64, cells: usize| ((share * cells as f64) as usize).min(cells - 1);
        for chance in [1e-5, 1e-4, 1e-3] {
            let count = |test: &dyn Fn(f64) -> bool| shares.iter().filter(|&&u| test(u)).count();
            stats::count("lower tail", count(&|u| u < chance), draws.len(), chance)?;
            stats::count("upper tail", count(&|u| u > 1.0 - chance), draws.len(), chance)?;
        }
        let scores = draws.iter().map(|x| x / self.sd - self.mean / self.sd);
        stats::mean("mean", scores.clone(), 0.0)?;
        stats::mean("variance", scores.map(|score| score * score), 1.0)?;
        stats::uniform("fit", &shares)?;
        equally_likely("fit", 4096, shares.iter().map(|&share| cell(share, 4096)))?;
        // Neighbours in a vector, and in a generator's lane.
        for lag in [1, 8] {
            let pairs = shares.chunks_exact(2 * lag).flat_map(|run| run.iter().zip(&run[lag..]));
            equally_likely("pairs", 1024, pairs.map(|(&a, &b)| 32 * cell(a, 32) + cell(b, 32)))?;
        }
        // The last few bits are skewed by rounding where a shift cancels, so look just above.
        equally_likely("low bits", 64, draws.iter().map(|x| (x.to_bits() >> 16) as usize % 64))
    }
}

pub fn equally_likely(what: &str, cells: usize, values: impl Iterator<Item = usize>) -> Verdict {
    let mut counts = vec![0; cells];
    values.for_each(|cell| counts[cell] += 1);
    stats::chi_square(what, &counts, |_| 1.0 / cells as f64)
}

pub fn normal_truth(mean: f64, sd: f64) -> Truth<impl Fn(f64) -> f64> {
    Truth { cdf: move |x| buffon_core::special::normal_cdf((x - mean) / sd), mean, sd }
}

#[test]
fn wrong_samplers_fail() {
    let mut rng = DefaultRng::new(seed(2));
    let good: Vec<f64> = Normal::standard().sample_iter(&mut rng).take(DRAWS).collect();
    let spoil = |fault: &dyn Fn(usize, f64) -> f64| {
        let draws: Vec<f64> = good.iter().enumerate().map(|(at, &x)| fault(at, x)).collect();
        normal_truth(0.0, 1.0).judge(&draws).expect_err("the fault went unseen")
    };
    assert!(spoil(&|_, x| x.clamp(-3.5, 3.5)).contains("tail"));
    assert!(spoil(&|_, x| x + 0.01).contains("mean"));
    assert!(spoil(&|_, x| if x.abs() < 3.0 { x * 1.01 } else { x }).contains("variance"));
    assert!(spoil(&|_, x| x + 0.001 * math::sin(200.0 * x)).contains("fit"));
    assert!(spoil(&|at, x| if at % 32 == 8 { good[at - 8] } else { x }).contains("pairs"));
    assert!(spoil(&|_, x| f64::from(x as f32)).contains("low bits"));
    assert!(normal_truth(0.5, 0.3).judge_law(&Uniform::standard()).is_err());
}
