use crate::battery::judge;
use buffon_testkit::seed;
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::from_density::{Conditioned, TrySample};
use buffon_variates::multivariate::*;
use buffon_variates::ndarray::{Array1, Array2, ArrayView1, array};
use buffon_variates::*;
use std::f64::consts::PI;

const ROWS: usize = 1 << 17;

fn sample_rows<T: Copy + Default>(distribution: &impl FillRows<T>) -> Array2<T> {
    distribution.sample_rows(&mut DefaultRng::new(seed(1)), ROWS).unwrap()
}

/// One value from each draw.
fn map_rows<T, U>(draws: &Array2<T>, f: impl Fn(ArrayView1<'_, T>) -> U) -> Vec<U> {
    draws.rows().into_iter().map(f).collect()
}

fn example_covariance() -> Array2<f64> {
    array![[1.0, -0.5, 0.5], [-0.5, 1.0, -0.5], [0.5, -0.5, 1.0]]
}

/// Every projection of a normal vector is normal, with the variance that the matrix gives it.
fn judge_normal(
    distribution: &MultivariateNormal,
    mean: &[f64],
    covariance: &Array2<f64>,
) -> Verdict {
    let draws = sample_rows(distribution);
    for weights in [
        array![1.0, 0.0, 0.0],
        array![0.0, 0.0, 1.0],
        array![1.0, 2.0, 0.0],
        array![0.3, -1.0, 2.0],
    ] {
        let variance: f64 =
            covariance.indexed_iter().map(|((i, j), entry)| weights[i] * weights[j] * entry).sum();
        let truth =
            Normal::with_variance((&weights * &ArrayView1::from(mean)).sum(), variance).unwrap();
        judge(&truth, &map_rows(&draws, |row| (&row * &weights).sum()))?;
    }
    Ok(())
}

#[test]
fn every_factor_gives_the_covariance_even_a_singular_one() -> Verdict {
    let mean = [0.0, 1.0, 2.0];
    let partial_sums = Array2::from_shape_fn((3, 3), |(i, j)| 4.0 * (i.min(j) + 1) as f64);
    let singular = array![[1.0, 0.1 + 0.2, 1.3], [0.3, 2.0, 2.3], [1.3, 2.3, 3.6]];
    for covariance in [example_covariance(), partial_sums, singular.clone()] {
        judge_normal(&MultivariateNormal::new(&mean, &covariance).unwrap(), &mean, &covariance)?;
        judge_normal(
            &MultivariateNormal::spectral(&mean, &covariance).unwrap(),
            &mean,
            &covariance,
        )?;
        #[cfg(feature = "lapack")]
        judge_normal(&MultivariateNormal::by_svd(&mean, &covariance).unwrap(), &mean, &covariance)?;
    }
    for distribution in
        [MultivariateNormal::new(&mean, &singular), MultivariateNormal::spectral(&mean, &singular)]
            .map(Result::unwrap)
    {
        assert!(distribution.rank() == 2);
        assert!(distribution.ln_density(&mean).is_err());
        assert!(
            map_rows(&sample_rows(&distribution), |x| x[0] + x[1] + 1.0 - x[2])
                .iter()
                .all(|gap| gap.abs() < 1e-13)
        );
    }

    // The inverse of the example.
    let precision = array![[1.5, 0.5, -0.5], [0.5, 1.5, 0.5], [-0.5, 0.5, 1.5]];
    judge_normal(
        &MultivariateNormal::with_precision(&mean, &precision).unwrap(),
        &mean,
        &example_covariance(),
    )
}

#[test]
fn bad_matrices_and_lengths_are_refused() -> Result<()> {
    let indefinite = array![[1.0, 0.7, 0.3], [0.7, 1.0, -0.5], [0.3, -0.5, 1.0]];
    assert!(matches!(
        MultivariateNormal::new(&[0.0; 3], &indefinite),
        Err(Error::Indefinite { .. })
    ));
    assert!(matches!(GaussianCopula::new(&indefinite), Err(Error::Indefinite { .. })));
    assert!(GaussianCopula::new(&array![[2.0]]).is_err());
    assert!(MultivariateNormal::new(&[0.0; 2], &example_covariance()).is_err());
    let sphere = UnitSphere::new(3)?;
    let mut rng = DefaultRng::new(1);
    assert!(sphere.fill(&mut rng, &mut [0.0; 7]).is_err());
    assert!(sphere.sample_rows(&mut rng, usize::MAX).is_err());
    assert!(UnitBall::new(0).is_err());
    assert!(Wishart::new(2.0, &example_covariance()).is_err());
    assert!(Dirichlet::new(&[1.0, 0.0]).is_err());
    Ok(())
}

#[test]
fn conditionals_follow_the_textbook_and_respect_singularity() -> Result<()> {
    // σ = 2 and 3, with ρ = 0.5. The mean is −1 + ρ·3·(5 − 1)/2, and the variance 9(1 − ρ²).
    let pair = MultivariateNormal::new(&[1.0, -1.0], &array![[4.0, 3.0], [3.0, 9.0]])?;
    let second = pair.conditional(&[(0, 5.0)])?;
    assert!((second.mean()[0] - 2.0).abs() + (second.covariance()[[0, 0]] - 6.75).abs() < 1e-14);

    let distribution = MultivariateNormal::new(&[0.0, 1.0, 2.0], &example_covariance())?;
    let ends = MultivariateNormal::new(&[0.0, 2.0], &array![[1.0, 0.5], [0.5, 1.0]])?;
    let by_bayes = distribution.ln_density(&[0.3, -0.4, 1.1])? - ends.ln_density(&[0.3, 1.1])?;
    assert!(
        (distribution.conditional(&[(2, 1.1), (0, 0.3)])?.ln_density(&[-0.4])? - by_bayes).abs()
            < 1e-14
    );

    let twins = MultivariateNormal::new(
        &[0.0; 3],
        &array![[1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    )?;
    assert_eq!(twins.conditional(&[(0, 2.0)])?.sample(&mut DefaultRng::new(1))[0], 2.0);
    assert!(twins.conditional(&[(0, 2.0), (1, 2.0)]).is_ok());
    assert!(twins.conditional(&[(0, 2.0), (1, 2.1)]).is_err());
    assert!(distribution.conditional(&[(3, 0.0)]).is_err());
    assert!(distribution.conditional(&[(1, 0.0), (1, 0.0)]).is_err());
    Ok(())
}

#[test]
fn log_densities_match_scipy() -> Result<()> {
    let mean = [0.0, 1.0, 2.0];
    let x = [0.3, -0.4, 1.1];
    let found = [
        MultivariateNormal::new(&mean, &example_covariance())?.ln_density(&x)?,
        MultivariateT::new(&mean, &example_covariance(), 4.5)?.ln_density(&x)?,
        Dirichlet::new(&[0.5, 2.0, 7.0])?.ln_density(&[0.1, 0.3, 0.6])?,
        Multinomial::new(20, &[1.0, 6.0, 3.0])?.ln_density(&[3, 10, 7])?,
        Wishart::new(4.5, &example_covariance())?.ln_density(&array![
            [3.0, 1.0, 0.0],
            [1.0, 4.0, -1.0],
            [0.0, -1.0, 5.0]
        ])?,
    ];
    // Each is also the closed form of its density, evaluated in R.
    let expected = [
        -5.110242009334044,
        -5.22140857132353,
        1.4200832654376092,
        -3.529538089539095,
        -12.790644969098597,
    ];
    for (found, expected) in found.into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
    assert_eq!(Multinomial::new(20, &[1.0, 6.0, 3.0])?.ln_density(&[3, 10, 6])?, -f64::INFINITY);
    Ok(())
}

#[test]
fn a_t_vector_shares_one_chi_square() -> Verdict {
    // Only then is its squared distance, over the dimension, an F.
    let draws = sample_rows(
        &MultivariateT::new(&[0.0, 5.0], &array![[4.0, 0.0], [0.0, 1.0]], 3.0).unwrap(),
    );
    judge(&StudentT::new(3.0).unwrap().affine(5.0, 1.0).unwrap(), &draws.column(1).to_vec())?;
    judge(
        &FisherF::new(2.0, 3.0).unwrap(),
        &map_rows(&draws, |x| (x[0] * x[0] / 4.0 + math::powi(x[1] - 5.0, 2)) / 2.0),
    )
}

#[test]
fn dirichlet_marginals_are_beta_and_tiny_concentrations_pick_corners() -> Verdict {
    for shapes in [[0.5, 2.0, 7.0], [0.2, 0.3, 0.9]] {
        let draws = sample_rows(&Dirichlet::new(&shapes).unwrap());
        judge(&Beta::new(shapes[0], shapes[1] + shapes[2]).unwrap(), &draws.column(0).to_vec())?;
        judge(
            &Beta::new(shapes[1], shapes[2]).unwrap(),
            &map_rows(&draws, |x| x[1] / (x[1] + x[2])),
        )?;
    }

    // As the concentrations go to 0, each corner's probability is its share of them.
    for shapes in [[1e-3; 3], [8e-5, 1e-5, 2e-5], [4e-323, 5e-324, 1e-323]] {
        let draws = sample_rows(&Dirichlet::new(&shapes).unwrap());
        let mut corners = [0; 3];
        for row in draws.rows() {
            assert!((row.sum() - 1.0).abs() < 1e-15);
            corners[(0..3).max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap()] += 1;
        }
        stats::chi_square("corners", &corners, |index| shapes[index] / shapes.iter().sum::<f64>())?;
    }
    Ok(())
}

#[test]
fn multinomial_marginals_are_binomial() -> Verdict {
    for (trials, weights) in [(30, [1.0, 0.0, 6.0, 3.0]), (1 << 53, [1.0, 0.0, 1e-15, 2e-15])] {
        let draws = sample_rows(&Multinomial::new(trials, &weights).unwrap());
        let total = weights.iter().sum::<f64>();
        assert!(draws.rows().into_iter().all(|row| row.sum() == trials && row[1] == 0));
        judge(&Binomial::new(trials, weights[3] / total).unwrap(), &draws.column(3).to_vec())?;
        judge(
            &Binomial::new(trials, (weights[2] + weights[3]) / total).unwrap(),
            &map_rows(&draws, |k| k[2] + k[3]),
        )?;
    }
    Ok(())
}

#[test]
fn wishart_quadratic_forms_are_chi_square() -> Verdict {
    let distribution = Wishart::new(2.5, &example_covariance()).unwrap();
    let draws: Vec<Array2<f64>> =
        distribution.sample_iter(DefaultRng::new(seed(2))).take(ROWS / 2).collect();
    for weights in [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 2.0, -1.0]] {
        let form = |matrix: &Array2<f64>| {
            matrix
                .indexed_iter()
                .map(|((i, j), entry)| weights[i] * weights[j] * entry)
                .sum::<f64>()
        };
        let scale = form(&example_covariance());
        judge(
            &ChiSquare::new(2.5).unwrap(),
            &draws.iter().map(|draw| form(draw) / scale).collect::<Vec<_>>(),
        )?;
    }
    Ok(())
}

#[test]
fn a_copula_has_its_marginals_and_its_dependence() -> Verdict {
    let copula = GaussianCopula::new(&array![[1.0, 0.7], [0.7, 1.0]]).unwrap();
    // Spearman's ρ is (6/π)·asin(0.7/2).
    let products = map_rows(&sample_rows(&copula), |u| 12.0 * (u[0] - 0.5) * (u[1] - 0.5));
    stats::mean("Spearman's ρ", products.into_iter(), 6.0 / PI * math::asin(0.35))?;

    let marginals =
        [Weibull::new(0.7, 2.0).unwrap().boxed(), Pareto::new(3.0, 1.0).unwrap().boxed()];
    let draws = sample_rows(&copula.with_marginals(marginals.clone()).unwrap());
    for (axis, marginal) in marginals.iter().enumerate() {
        judge(marginal, &draws.column(axis).to_vec())?;
    }
    Ok(())
}

#[test]
fn spheres_and_balls_are_uniform() -> Verdict {
    // Archimedes: a coordinate of a point on the sphere is uniform.
    judge(
        &Uniform::new(-1.0, 1.0).unwrap(),
        &sample_rows(&UnitSphere::new(3).unwrap()).column(2).to_vec(),
    )?;
    assert!(sample_rows(&UnitSphere::new(1).unwrap()).iter().all(|x| x.abs() == 1.0));

    // The fraction of the ball's volume that is nearer the centre than a draw is uniform.
    for dimension in [1, 2, 9] {
        let volumes = map_rows(&sample_rows(&UnitBall::new(dimension).unwrap()), |x| {
            math::powf((&x * &x).sum(), dimension as f64 / 2.0)
        });
        judge(&Uniform::standard(), &volumes)?;
    }
    Ok(())
}

#[test]
fn regions_are_uniform_where_boxes_overlap() -> Verdict {
    // The areas are 1 and 2.
    let apart = Boxes::new(&[[0.0..1.0, 0.0..1.0], [2.0..4.0, 0.0..1.0]]).unwrap();
    let in_first = sample_rows(&apart).column(0).iter().filter(|&&x| x < 1.0).count();
    stats::count("first box", in_first, ROWS, 1.0 / 3.0)?;

    // The union's three horizontal strips have the areas 2, 3 and 2.
    let overlapping = Boxes::new(&[[0.0..2.0, 0.0..2.0], [1.0..3.0, 1.0..3.0]]).unwrap();
    let mut strips = [0; 3];
    for &y in sample_rows(&overlapping).column(1) {
        strips[y as usize] += 1;
    }
    stats::chi_square("strips", &strips, |strip| [2.0, 3.0, 2.0][strip] / 7.0)?;

    // A rate is the half disc's area, π/2, over the cover's, 2 or 15/8. The mean height is 4/3π.
    let covers = [
        (vec![[-1.0..1.0, 0.0..1.0]], PI / 4.0),
        (vec![[-1.0..1.0, 0.0..0.75], [-0.75..0.75, 0.75..1.0]], 0.837758),
    ];
    for (cover, rate) in covers {
        let half_disc =
            Conditioned::new(Boxes::new(&cover).unwrap(), |x| x[0] * x[0] + x[1] * x[1] <= 1.0);
        let mut points = vec![Array1::zeros(0); ROWS];
        let acceptance = half_disc.fill(&mut DefaultRng::new(seed(3)), &mut points).unwrap();
        stats::near("acceptance", acceptance.rate(), rate, acceptance.std_error())?;
        stats::mean("height", points.iter().map(|x| x[1]), 0.424413)?;
    }
    Ok(())
}

#[test]
fn getters_give_back_the_parameters() -> Result<()> {
    let vector = array![3.0, 0.5, 2.0];
    let matrix = example_covariance();

    let student_t = MultivariateT::new(&vector, &matrix, 4.5)?;
    assert_eq!(student_t.location(), vector);
    assert_eq!((student_t.scale(), student_t.df()), (matrix.view(), 4.5));
    assert_eq!(Dirichlet::new(&vector)?.concentrations(), vector);
    let multinomial = Multinomial::new(7, &vector)?;
    assert_eq!((multinomial.trials(), multinomial.weights()), (7, vector.view()));

    let wishart = Wishart::new(4.5, &matrix)?;
    assert_eq!((wishart.df(), wishart.scale()), (4.5, matrix.view()));
    let inverse_wishart = InverseWishart::new(4.5, &matrix)?;
    assert_eq!((inverse_wishart.df(), inverse_wishart.scale()), (4.5, matrix.view()));
    let lkj = Lkj::new(3, 4.5)?;
    assert_eq!((lkj.dimension(), lkj.concentration()), (3, 4.5));

    let marginals = vector.map(|&mean| Normal::new(mean, 1.0).unwrap().boxed());
    let copula = GaussianCopula::new(&matrix)?.with_marginals(marginals)?;
    assert_eq!(copula.correlation(), matrix);
    assert_eq!(copula.marginals()[2].mean()?, 2.0);
    let boxes = [[0.0..2.0, -1.0..0.3], [1.0..3.0, 1.0..7.0]];
    assert_eq!(Boxes::new(&boxes)?.boxes(), boxes);
    Ok(())
}

#[test]
fn normal_rows_are_the_factor_times_normals_at_every_size() -> Result<()> {
    for (dimension, rows) in [1, 4, 5, 8, 9, 25, 70].into_iter().zip([3, 9, 1, 49, 100, 13, 55]) {
        let covariance =
            Array2::from_shape_fn((dimension, dimension), |(i, j)| 1.0 + i.min(j) as f64);
        let mean = Array1::linspace(-1.0, 1.0, dimension);
        let draws = MultivariateNormal::new(&mean, &covariance)?
            .sample_rows(&mut DefaultRng::new(1), rows)?;

        // This is the covariance of a random walk, whose factor sums the normals so far.
        let mut normals = vec![0.0; rows * dimension];
        Normal::standard().fill(&mut DefaultRng::new(1), &mut normals);
        for ((row, column), draw) in draws.indexed_iter() {
            let walk: f64 = normals[row * dimension..][..=column].iter().sum();
            assert!((draw - mean[column] - walk).abs() < 1e-13, "dimension {dimension}");
        }
    }
    Ok(())
}
