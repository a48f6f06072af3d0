//! The wild cluster bootstrap, against refitting every resample from the definitions.

use crate::*;
use buffon_core::linalg::LeastSquares;
use buffon_resampling::ndarray::{Array2, s};
use buffon_resampling::variates::Normal;
use buffon_resampling::*;
use buffon_testkit::seed;

const CLUSTERS: [usize; 15] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 0, 3, 3, 3, 2];

fn design() -> Array2<f64> {
    let other = draws(Normal::standard(), 15, seed(1));
    Array2::from_shape_fn((15, 3), |(row, column)| [1.0, other[row], LSAT[row] / 100.0][column])
}

/// The last coefficient, and what each cluster's residuals add to it.
fn slope_and_scores(design: &Array2<f64>, response: &[f64]) -> Result<(f64, [f64; 4])> {
    let solver = LeastSquares::new(design)?;
    let (fit, inverse) = (solver.fit(response)?, solver.pseudo_inverse());
    let mut scores = [0.0; 4];
    for (row, &cluster) in CLUSTERS.iter().enumerate() {
        scores[cluster] += inverse[[2, row]] * fit.residuals()[row];
    }
    Ok((fit.coefficients()[2], scores))
}

#[test]
fn the_test_equals_refitting_under_the_null_hypothesis() -> Result<()> {
    let design = design();
    let value = 0.2;
    let t = |response: &[f64]| -> Result<f64> {
        let (slope, scores) = slope_and_scores(&design, response)?;
        Ok((slope - value) / (4.0 / 3.0 * 14.0 / 12.0 * vector::dot(&scores, &scores)).sqrt())
    };
    let shifted = Vec::from_iter((0..15).map(|row| GPA[row] - value * design[[row, 2]]));
    let restricted = LeastSquares::new(design.slice(s![.., ..2]))?.fit(&shifted)?;

    let webb = [-1.5, -1.0, -0.5, 0.5, 1.0, 1.5].map(|x: f64| x.abs().sqrt().copysign(x));
    for (multiplier, values) in
        [(Multiplier::Rademacher, &[-1.0, 1.0][..]), (Multiplier::Webb, &webb)]
    {
        let mut expected = Vec::new();
        for pattern in 0..values.len().pow(4) {
            let of_row = |row: usize| {
                values[pattern / values.len().pow(CLUSTERS[row] as u32) % values.len()]
            };
            let response =
                (0..15).map(|row| GPA[row] + (of_row(row) - 1.0) * restricted.residuals()[row]);
            expected.push(t(&Vec::from_iter(response))?);
        }
        expected.sort_by(f64::total_cmp);

        let run = RegressionBootstrap::new(&design, &GPA, 0).wild_clusters(&CLUSTERS, multiplier);
        let test = run.test(2, value, Alternative::Greater)?;
        let mut found = test.replicates().to_vec();
        found.sort_by(f64::total_cmp);
        approx::assert_relative_eq!(found[..], expected[..], epsilon = 1e-8, max_relative = 1e-8);
        let observed = t(&GPA)?;
        let hits = expected.iter().filter(|&&t| t >= observed - 1e-8).count();
        close(
            &[test.statistic(), test.p_value()],
            &[observed, hits as f64 / expected.len() as f64],
            1e-9,
        );
        assert!(test.is_exact());
    }
    Ok(())
}

#[test]
fn replicates_have_the_cluster_robust_variance() -> Verdict {
    let design = design();
    let (slope, scores) = slope_and_scores(&design, &GPA).unwrap();
    let run = RegressionBootstrap::new(&design, &GPA, seed(2)).replicates(50_000);
    for multiplier in [Multiplier::Rademacher, Multiplier::Webb, Multiplier::Mammen] {
        let fit = run.wild_clusters(&CLUSTERS, multiplier).fit().unwrap();
        has_moments(fit[2].replicates(), slope, vector::dot(&scores, &scores).sqrt())?;
        let interval = fit[2].interval(Interval::Studentized, 0.9).unwrap();
        assert!(matches!(interval.warnings(), [Warning::FewUnits { .. }, ..]));
    }
    Ok(())
}

#[test]
fn bad_input_is_named() {
    let design = design();
    let message = |labels: &[usize], column, value| {
        let run =
            RegressionBootstrap::new(&design, &GPA, 0).wild_clusters(labels, Multiplier::Webb);
        run.test(column, value, Alternative::TwoSided).unwrap_err().to_string()
    };
    assert!(message(&CLUSTERS[1..], 0, 0.0).contains("labels"));
    assert!(message(&[0; 15], 0, 0.0).contains("too few clusters"));
    assert!(message(&CLUSTERS, 3, 0.0).starts_with("column is 3"));
    assert!(message(&CLUSTERS, 0, f64::NAN).starts_with("value is NaN"));
}
