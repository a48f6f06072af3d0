//! The jackknife, and the jackknife-after-bootstrap.

use crate::*;
use buffon_resampling::*;
use buffon_testkit::seed;

#[test]
fn textbook_jackknives() -> Result<()> {
    // The values follow from the jackknife's definitions, applied directly in R.
    let schools = Jackknife::pairs(&LSAT, &GPA).run(stat::Correlation)?;
    close(
        &[schools.estimate(), schools.std_error(), schools.bias()],
        &[0.776374, 0.142519, -0.006474],
        6e-7,
    );
    let patch = Jackknife::pairs(&CHANGES, &EFFECTS).run(stat::Ratio)?;
    close(
        &[patch.estimate(), patch.std_error(), patch.bias()],
        &[-0.071306, 0.105528, 0.008002],
        6e-7,
    );
    assert!(
        patch.to_string().starts_with("-0.07 ± 0.11 (bias 0.01, 8 left out in turn)\nwarning: ")
    );

    // The jackknife removes the plug-in variance's bias exactly.
    let fits =
        Jackknife::new(&HOURS).run(|sample: &[f64]| [mean(sample), plug_in_variance(sample)])?;
    close(fits[0].influence(), &HOURS.map(|x| x - mean(&HOURS)), 1e-11);
    close(&[fits[1].estimate() - fits[1].bias()], &[describe::variance(&HOURS)?], 1e-9);
    Ok(())
}

#[test]
fn groups_are_left_out_together() -> Result<()> {
    let grouped = Jackknife::new(&HOURS).groups(3).run(stat::Mean)?;
    let means = [0, 1, 2]
        .map(|group| mean(&HOURS.iter().copied().skip(group).step_by(3).collect::<Vec<_>>()));
    close(&[grouped.std_error()], &[(describe::variance(&means)? / 3.0).sqrt()], 1e-12);
    assert_eq!(
        Jackknife::new(&HOURS).clusters(&["c", "a", "b"].repeat(4)).run(stat::Mean)?,
        grouped
    );
    for refused in [
        Jackknife::new(&HOURS).groups(13),
        Jackknife::new(&HOURS).clusters(&[0; 12]),
        Jackknife::new(&HOURS).clusters(&[0, 1]),
    ] {
        assert!(refused.run(stat::Mean).is_err());
    }
    let constant_without =
        Jackknife::pairs(&[1.0, 1.0, 5.0], &[1.0, 2.0, 3.0]).run(stat::Correlation).unwrap_err();
    assert_eq!(constant_without.to_string(), "the statistic returned NaN without observation 2");
    Ok(())
}

#[test]
fn the_jackknife_after_bootstrap_matches_exact_bootstraps_without_each_value() -> Result<()> {
    let after = Bootstrap::new(&HOURS, seed(1)).replicates(400_000).jackknife_after(stat::Mean)?;
    // Replicates that miss a value still have 12 draws.
    let exact =
        Jackknife::new(&HOURS).run(|rest: &[f64]| (plug_in_variance(rest) / 12.0).sqrt())?;
    close(after.std_errors_without(), exact.values(), 0.45);
    close(
        &[after.std_error(), after.error_of_std_error()],
        &[exact.estimate(), exact.std_error()],
        0.45,
    );
    close(after.biases_without(), &[0.0; 12], 0.6);
    assert!(after.error_of_bias() < 0.7 && after.warnings().is_empty());

    let many = exponential_data(2000, Seed::new(seed(1)));
    let noisy = Bootstrap::new(&many, seed(2)).replicates(200).jackknife_after(stat::Mean)?;
    assert_eq!(noisy.warnings(), [Warning::NoisyReplicates]);
    assert!(Bootstrap::new(&many, 1).replicates(3).jackknife_after(stat::Mean).is_err());
    Ok(())
}
