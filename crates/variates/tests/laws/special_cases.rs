//! Families of distributions at the parameters where they become simpler ones, and at their limits.

use buffon_variates::*;

/// Compares the log density and both log tails, from the centre to tails of 1e-250.
#[track_caller]
fn assert_same(family: impl Law<Value = f64>, simpler: impl Law<Value = f64>) -> Result<()> {
    for tail in [1e-250, 1e-30, 1e-3, 0.4] {
        for x in [simpler.quantile(tail)?, simpler.upper_quantile(tail)?] {
            let found = [family.ln_density(x), family.ln_cdf(x), family.ln_survival(x)];
            let expected = [simpler.ln_density(x), simpler.ln_cdf(x), simpler.ln_survival(x)];
            let agree = found.iter().zip(expected).all(|(&a, b)| a == b || (a - b).abs() < 2e-12);
            assert!(agree, "at {x:e}: {found:?} is not {expected:?}");
        }
    }
    Ok(())
}

#[test]
fn noncentral_distributions_reduce_to_central_ones() -> Result<()> {
    for df in [0.3, 1.0, 7.5, 1e9] {
        assert_same(NoncentralT::new(df, 0.0)?, StudentT::new(df)?)?;
        assert_same(NoncentralF::new(3.0, df + 2.0, 0.0)?, FisherF::new(3.0, df + 2.0)?)?;
    }
    for df in [1e40, f64::INFINITY] {
        assert_same(NoncentralT::new(df, -3.0)?, Normal::new(-3.0, 1.0)?)?;
    }

    // The square of a noncentral t is a noncentral F, which is computed in quite another way.
    for (df, noncentrality, t) in [(0.5, 2.0, 1e40), (6.0, 30.0, 1.0), (2e3, 300.0, 310.0)] {
        let root = NoncentralT::new(df, noncentrality)?;
        let square = NoncentralF::new(1.0, df, noncentrality * noncentrality)?;
        let outside = root.cdf(-t) + root.survival(t);
        let inside = root.cdf(t) - root.cdf(-t);
        assert!((square.survival(t * t) / outside - 1.0).abs() < 1e-12, "{root:?}");
        assert!((square.cdf(t * t) / inside - 1.0).abs() < 1e-12, "{root:?}");
    }
    Ok(())
}

#[test]
fn shapes_give_the_simpler_distributions() -> Result<()> {
    for shape in [0.0, 5e-324, -1e-30] {
        assert_same(GeneralizedExtremeValue::new(1.0, 2.0, shape)?, Gumbel::new(1.0, 2.0)?)?;
        assert_same(GeneralizedPareto::new(0.0, 2.0, shape)?, Exponential::with_scale(2.0)?)?;
        assert_same(SkewNormal::new(1.0, 2.0, shape)?, Normal::new(1.0, 2.0)?)?;
    }
    assert_same(GeneralizedPareto::new(3.0, 1.5, 0.5)?, Pareto::new(2.0, 3.0)?)?;
    assert_same(GeneralizedPareto::new(-2.0, 2.0, -1.0)?, Uniform::new(-2.0, 0.0)?)?;
    let reversed_weibull = Weibull::new(2.0, 4.0)?.affine(0.0, -1.0)?;
    assert_same(GeneralizedExtremeValue::new(-4.0, 2.0, -0.5)?, reversed_weibull)
}

#[test]
fn densities_at_a_finite_end_are_their_limits() -> Result<()> {
    for (shape, density) in [(-0.3, 0.0), (-1.0, 0.5), (-3.0, f64::INFINITY)] {
        let maximum = GeneralizedExtremeValue::new(1.0, 2.0, shape)?.boxed();
        for distribution in [maximum, GeneralizedPareto::new(1.0, 2.0, shape)?.boxed()] {
            let (_, end) = distribution.support();
            assert_eq!(distribution.density(end), density);
            assert!(distribution.survival(end.next_down()) > 0.0);
        }
    }
    assert_eq!(GeneralizedExtremeValue::new(1.0, 2.0, 0.5)?.density(-3.0), 0.0);
    Ok(())
}

#[test]
fn errors_name_the_parameter_that_is_past_its_limit() {
    let errors = [
        ("df", NoncentralT::new(1e-9, 0.0).err()),
        ("noncentrality", NoncentralT::new(3.0, -2e8).err()),
        ("numerator_df", NoncentralF::new(0.0, 3.0, 1.0).err()),
        ("denominator_df", NoncentralF::new(3.0, 2e15, 1.0).err()),
        ("noncentrality", NoncentralF::new(3.0, 3.0, -1.0).err()),
        ("trials", BetaBinomial::new(u64::MAX, 1.0, 1.0).err()),
        ("b", BetaBinomial::new(3, 1.0, 0.0).err()),
        ("shape", GeneralizedExtremeValue::new(0.0, 1.0, f64::NAN).err()),
        ("scale", GeneralizedPareto::new(0.0, 0.0, 1.0).err()),
        ("shape", SkewNormal::new(0.0, 1.0, f64::INFINITY).err()),
        ("scale", HalfCauchy::new(-1.0).err()),
    ];
    for (name, error) in errors {
        let message = error.expect(name).to_string();
        assert!(message.starts_with(name), "{message}");
    }
}
