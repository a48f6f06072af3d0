//! EM on ridges, and on generated problems that are shifted and scaled.

use super::{exponential, normal, tight};
use buffon_numeric::math::*;
use buffon_numeric::ndarray::Array2;
use buffon_numeric::*;
use buffon_testkit::reference_rng;
use rand::RngExt;
use std::cell::Cell;

#[test]
fn more_components_than_the_data_has_do_not_crawl() -> Result<()> {
    let mut rng = reference_rng(11);
    for (components, rows, columns) in [(2, 1000, 1), (3, 1000, 1), (2, 300, 1), (2, 500, 2)] {
        let data = Array2::from_shape_fn((rows, columns), |_| normal(&mut rng));
        let fit = NormalMixture::new(components).fit_rows(&data)?;
        assert!(fit.evaluations() < 50_000, "{fit}");
        assert!(fit.ln_likelihood() > NormalMixture::new(1).fit_rows(&data)?.ln_likelihood());
    }
    let data: Vec<f64> = (0..1000).map(|_| exponential(&mut rng) + exponential(&mut rng)).collect();
    let fit = GammaMixture::new(2).fit(&data)?;
    assert!(fit.evaluations() < 50_000, "{fit}");
    Ok(())
}

#[test]
fn mixtures_follow_any_shift_and_scale() -> Result<()> {
    let mut rng = reference_rng(12);
    for _ in 0..20 {
        let scale = powi(2.0, rng.random_range(-40..=40));
        let shift = powf(10.0, rng.random_range(0.0..12.0));
        let gap = rng.random_range(3.0..6.0);
        let from_units = 300.0 * ln(scale);

        // The plain values keep only the digits that survive the shift, so both are the same sample.
        let mut draw = |index: u32| (normal(&mut rng) + gap * f64::from(index % 2) + shift) - shift;
        let plain: Vec<f64> = (0..300).map(&mut draw).collect();
        let moved: Vec<f64> = plain.iter().map(|x| (x + shift) * scale).collect();
        let best = NormalMixture::new(2).starts(1).em(tight()).fit(&plain)?;
        let fit = NormalMixture::new(2).starts(1).fit(&moved)?;
        let miss = (fit.ln_likelihood() + from_units - best.ln_likelihood()).abs();
        assert!(
            miss <= fit.error() + 1e-10 && fit.error() < 1e-5,
            "{miss:e}, {:e}: {fit}",
            fit.error()
        );

        let plain: Vec<f64> = plain.iter().map(|&x| exp(0.3 * x)).collect();
        let moved: Vec<f64> = plain.iter().map(|x| x * scale).collect();
        let best = GammaMixture::new(2).starts(1).em(tight()).fit(&plain)?;
        let fit = GammaMixture::new(2).starts(1).fit(&moved)?;
        let miss = (fit.ln_likelihood() + from_units - best.ln_likelihood()).abs();
        assert!(
            miss <= fit.error() + 1e-10 && fit.error() < 1e-5,
            "{miss:e}, {:e}: {fit}",
            fit.error()
        );
    }
    Ok(())
}

/// The mean of a normal of known spread, when a share of the values is missing. EM closes the rest
/// of the gap at each step, and the log-likelihood is 0 at the maximum.
#[test]
fn both_drivers_reach_a_known_maximum_and_count_every_step() -> Result<()> {
    let mut rng = reference_rng(13);
    let mut converged = 0;
    for _ in 0..300 {
        let scale = powf(10.0, rng.random_range(-12.0..12.0));
        let mean = scale * powf(10.0, rng.random_range(0.0..12.0));
        let observed = powf(10.0, rng.random_range(-3.0..-0.1));
        let start = mean + scale * rng.random_range(3.0..30.0);

        let calls = Cell::new(0);
        let e_step = |at: f64| {
            calls.set(calls.get() + 1);
            Ok((-powi((at - mean) / scale, 2), at))
        };
        let m_step = |at: f64| at + observed * (mean - at);
        let plain = Em::new().run(&mut { start }, |&at| e_step(at), |at| Ok(m_step(at)))?;
        let fast = Em::new().run_accelerated(
            &mut vec![start],
            |p| e_step(p[0]),
            |at| Ok(vec![m_step(at)]),
        )?;
        assert_eq!(calls.get(), plain.evaluations() + fast.evaluations());

        for found in [plain, fast] {
            let case = format!("mean {mean:e}, scale {scale:e}, share {observed:e}: {found}");
            assert!(-found.value() <= found.error(), "{case}");
            converged += u32::from(found.stop() == Stop::Converged);
        }
    }
    // Beyond a shift of about 1e9 scales, rounding stops the slowest runs early.
    assert!(converged > 400, "{converged} of 600");
    Ok(())
}

#[test]
fn long_steps_out_of_the_parameter_space_are_passed_over_and_wrong_steps_are_not() -> Result<()> {
    // The maximum is on the boundary, at 0.
    let e_step = |p: &[f64]| Ok((if p[0] < 0.0 { f64::NAN } else { -p[0] }, p[0]));
    let found =
        Em::new().run_accelerated(&mut vec![0.9], e_step, |x| Ok(vec![x * (0.5 + 0.5 * x)]))?;
    assert!(-found.value() <= found.error(), "{found}");

    let wrong = Em::new().run_accelerated(&mut vec![1.0], e_step, |x| Ok(vec![x + 1.0]));
    assert!(matches!(crate::cause(wrong), Cause::LikelihoodFell { .. }));
    let longer = Em::new().run_accelerated(&mut vec![1.0], e_step, |x| Ok(vec![x; 2]));
    assert!(matches!(longer, Err(Error::InvalidParameter { .. })));
    Ok(())
}
