use crate::{Outcome, SEED, reals};
use buffon_numeric::linalg::{Cholesky, LeastSquares, SymmetricEigen};
use buffon_numeric::ndarray::Array2;
use buffon_numeric::*;
use buffon_variates::{DefaultRng, Distribution, Uniform};

pub fn record() -> Outcome {
    let mut rng = DefaultRng::new(SEED);
    let data = Array2::from_shape_simple_fn((100, 40), || Uniform::standard().sample(&mut rng));
    let matrix = Array2::from_shape_fn((40, 40), |(i, j)| 1.0 / (1 + i.abs_diff(j)) as f64);
    reals("linalg/cholesky", Cholesky::new(&matrix)?.inverse()?);
    reals("linalg/eigen", SymmetricEigen::new(&matrix)?.vectors().to_owned());
    reals("linalg/least-squares", LeastSquares::new(&data)?.fit(&[1.0; 100])?.std_errors()?);
    reals("describe", [describe::correlation(data.column(0), data.column(1))?]);

    let curve = |x: f64| math::exp(-x) / x.sqrt();
    let valley = |p: &[f64]| -libm::cosh(p[0] - 1.0) - math::powi(p[1] - p[0] * p[0], 2);
    reals("numeric/root", [RootFinder::new().brent(|x| curve(x) - 1.0, 0.1, 2.0)?.value()]);
    reals("numeric/quadrature", [Quadrature::new().integrate(curve, 0.0, f64::INFINITY)?.value()]);
    reals(
        "numeric/likelihood",
        MaximumLikelihood::new().fit(valley, &[0.0, 0.0])?.covariance().to_owned(),
    );
    let em = Em::new().relative_tolerance(1e-4);
    reals(
        "numeric/normal-mixture",
        NormalMixture::new(2).em(em).fit(data.column(0))?.weights().to_vec(),
    );
    reals(
        "numeric/gamma-mixture",
        GammaMixture::new(2).em(em).fit(data.column(0))?.weights().to_vec(),
    );
    Ok(())
}
