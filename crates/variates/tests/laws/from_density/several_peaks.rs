//! Mixtures of two normals, far apart or unlike in width. The right share of each is its weight.

use super::LINE;
use buffon_testkit::{seed, stats};
use buffon_variates::from_density::*;
use buffon_variates::math::{exp, ln, ln_1p, powf, powi};
use buffon_variates::{DefaultRng, Distribution, Result, Uniform};

const SECOND_WEIGHT: f64 = 0.3;

/// A standard normal and a second one, in any dimension.
#[derive(Clone, Debug)]
struct TwoPeaks {
    mean: Vec<f64>,
    sd: f64,
    /// Whether the densities are added as they are, so that the sum is 0 between the peaks.
    underflows: bool,
}

impl TwoPeaks {
    fn on_a_line(mean: f64, sd: f64, underflows: bool) -> Self {
        Self { mean: vec![mean], sd, underflows }
    }

    fn ln_terms(&self, point: &[f64]) -> [f64; 2] {
        let first: f64 = point.iter().map(|x| -0.5 * x * x).sum();
        let term = |(x, mean): (&f64, &f64)| -0.5 * powi((x - mean) / self.sd, 2) - ln(self.sd);
        let second: f64 = point.iter().zip(&self.mean).map(term).sum();
        [first + ln(1.0 - SECOND_WEIGHT), second + ln(SECOND_WEIGHT)]
    }

    fn ln_density(&self, point: &[f64]) -> f64 {
        let [a, b] = self.ln_terms(point);
        if self.underflows { ln(exp(a) + exp(b)) } else { a.max(b) + ln_1p(exp(-(a - b).abs())) }
    }

    fn is_in_second(&self, point: &[f64]) -> bool {
        let [first, second] = self.ln_terms(point);
        second > first
    }

    #[track_caller]
    fn assert_share<'a>(&self, draws: impl ExactSizeIterator<Item = &'a [f64]>) {
        let total = draws.len();
        let in_second = draws.filter(|point| self.is_in_second(point)).count();
        stats::count(&format!("{self:?}"), in_second, total, SECOND_WEIGHT).unwrap();
    }
}

#[test]
fn inversion_finds_a_far_peak_without_being_told() -> Result<()> {
    let mut rng = DefaultRng::new(seed(31));
    let mut decades =
        |low, high| Uniform::new(low, high).map(|law| powf(10.0, law.sample(&mut rng)));
    for index in 0..60 {
        let underflows = index % 2 == 0;
        let sd = decades(-2.0, 2.0)?;
        let distance = sd * decades(3.0, if underflows { 4.5 } else { 4.9 })?;
        let mean = if index % 4 < 2 { distance } else { -distance };
        let peaks = TwoPeaks::on_a_line(mean, sd, underflows);

        let unit = decades(-12.0, 12.0)?;
        let start = if index % 3 == 0 { mean * unit } else { 0.0 };
        if index % 3 == 0 && underflows && distance > 3e4 {
            // From there the first peak is too narrow for the search.
            continue;
        }
        let sampler = NumericalInversion::new(|x| peaks.ln_density(&[x / unit]), LINE, start);
        match sampler {
            Ok(sampler) => {
                let ln_area = ln(unit * std::f64::consts::TAU.sqrt());
                assert!((sampler.ln_area() - ln_area).abs() < 1e-9, "{peaks:?}");
            }
            Err(error) => {
                assert!(distance > 1e5 && error.to_string().contains("shift"), "{peaks:?}: {error}")
            }
        }
    }
    Ok(())
}

#[test]
fn the_ratio_of_uniforms_covers_a_far_peak_or_names_the_cure() -> Result<()> {
    let mut rng = DefaultRng::new(seed(32));
    for (mean, sd) in [(1e4, 1.0), (-700.0, 0.1), (3000.0, 20.0), (8.0, 1e-3)] {
        for underflows in [false, true] {
            let peaks = TwoPeaks::on_a_line(mean, sd, underflows);
            let mut draws = [0.0; 300];
            RatioOfUniforms::new(|x| peaks.ln_density(&[x]), LINE, 0.0)?
                .fill(&mut rng, &mut draws)?;
            peaks.assert_share(draws.chunks(1));
        }
    }

    for mean in [1e6, -1e9, 1e12] {
        let peaks = TwoPeaks::on_a_line(mean, 1.0, false);
        let refused = RatioOfUniforms::new(|x| peaks.ln_density(&[x]), LINE, 0.0).unwrap_err();
        assert!(refused.to_string().contains("use NumericalInversion"), "{refused}");
    }
    Ok(())
}

#[test]
fn named_modes_are_covered_where_no_search_would_find_them() -> Result<()> {
    let peaks = TwoPeaks::on_a_line(1.2345, 2e-5, true);
    let ln_density = |x| peaks.ln_density(&[x]);
    let mut rng = DefaultRng::new(seed(33));
    for modes in [[0.0, 1.2345], [1.23453, -1.0]] {
        let sampler = NumericalInversion::with_modes(ln_density, LINE, &modes)?;
        assert!((sampler.ln_area() - 0.5 * ln(std::f64::consts::TAU)).abs() < 1e-9);
    }

    let needle = TwoPeaks::on_a_line(0.54321, 1e-4, true);
    let sampler = RatioOfUniforms::with_modes(|x| needle.ln_density(&[x]), LINE, &[0.0, 0.5432])?;
    let mut draws = [0.0; 1000];
    sampler.fill(&mut rng, &mut draws)?;
    needle.assert_share(draws.chunks(1));

    for bad in [&[][..], &[0.0, f64::NAN], &[0.0, 500.0], &[0.0; 1001]] {
        let error = NumericalInversion::with_modes(ln_density, LINE, bad).unwrap_err();
        assert!(error.to_string().contains("mode"), "{error}");
        assert!(RatioOfUniforms::with_modes(ln_density, LINE, bad).is_err());
    }
    Ok(())
}

#[test]
fn the_vector_sampler_covers_a_second_peak_or_names_the_cure() -> Result<()> {
    let mut rng = DefaultRng::new(seed(34));
    let mut check = |peaks: TwoPeaks, modes: &[Vec<f64>]| -> Result<()> {
        let sampler = VectorRatioOfUniforms::with_modes(|p: &[f64]| peaks.ln_density(p), modes)?;
        let draws = (0..300).map(|_| sampler.sample(&mut rng)).collect::<Result<Vec<_>>>()?;
        peaks.assert_share(draws.iter().map(|point| point.as_slice().unwrap()));
        Ok(())
    };
    let two = |mean: &[f64], sd, underflows| TwoPeaks { mean: mean.to_vec(), sd, underflows };

    check(two(&[2000.0, 0.0], 1.0, true), &[vec![0.0; 2]])?;
    check(two(&[-30.0, 70.0], 1.0, false), &[vec![0.0; 2]])?;
    check(two(&[10.0, -12.0, 9.0], 1.0, false), &[vec![0.0; 3]])?;
    check(two(&[7.0, 3.0], 0.2, true), &[vec![0.0; 2], vec![7.1, 3.0]])?;

    for mean in [[1e4, 1e4], [3e3, -1e4]] {
        let refused = check(two(&mean, 1.0, false), &[vec![0.0; 2]]).unwrap_err();
        assert!(refused.to_string().contains("a sampler of its own"), "{refused}");
    }
    assert!(check(two(&[9.0, 9.0], 1.0, false), &[vec![0.0; 2], vec![9.0]]).is_err());
    Ok(())
}
