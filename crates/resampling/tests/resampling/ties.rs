//! Ties in permutation tests, against the same tests in integer arithmetic.

use crate::mean;
use buffon_resampling::variates::{DiscreteUniform, Fill};
use buffon_resampling::*;
use buffon_testkit::seed;

/// The data are (offset + tenths) × scale.
const OFFSETS: [f64; 7] = [0.0, 1.0, 1013.0, 101_325.0, 3e7, -5e9, 1e12];
const SCALES: [f64; 4] = [1.0, 1e-100, 3e-7, 1e100];

fn digits(count: usize, label: u64) -> Vec<f64> {
    let mut digits = vec![0_u32; count];
    DiscreteUniform::below(7).unwrap().fill(&mut DefaultRng::new(seed(label)), &mut digits);
    // No column is constant.
    digits[..2].copy_from_slice(&[0, 6]);
    digits.into_iter().map(f64::from).collect()
}

fn sum(values: &[f64]) -> f64 {
    values.iter().sum()
}

/// The upper p-value of a statistic that is a small whole number, by exact comparisons.
fn whole_number_p_value(test: &PermutationTest) -> f64 {
    assert!(test.replicates().iter().all(|value| value.fract() == 0.0 && value.abs() < 1e15));
    let hits = test.replicates().iter().filter(|&&value| value >= test.statistic()).count();
    let own = usize::from(!test.is_exact());
    (hits + own) as f64 / (test.replicates().len() + own) as f64
}

/// Checks that `tests` of the digits, at every offset and scale, have the p-value of `reference`.
fn check<const N: usize>(
    digits: &[f64],
    reference: impl Fn(&[f64]) -> Result<PermutationTest>,
    tests: impl Fn(&[f64]) -> [Result<PermutationTest>; N],
) {
    let expected = whole_number_p_value(&reference(digits).unwrap());
    for (offset, scale) in
        OFFSETS.into_iter().flat_map(|offset| SCALES.map(|scale| (offset, scale)))
    {
        let data = Vec::from_iter(digits.iter().map(|digit| (offset + digit / 10.0) * scale));
        for (index, test) in tests(&data).into_iter().enumerate() {
            let test = test.unwrap();
            // A running sum of 40 values near 1e12 can be rounded by half a tenth.
            let is_at_limit = offset == 1e12 && digits.len() >= 80;
            if is_at_limit && test.warnings() == [Warning::UnclearTies] {
                continue;
            }
            let found = test.p_value();
            assert_eq!(found, expected, "test {index}, offset {offset}, scale {scale}, {digits:?}");
        }
    }
}

fn samples(data: &[f64], size: usize) -> Permutation<Samples> {
    let test = Permutation::samples(data.chunks(size), 1).alternative(Alternative::Greater);
    test.replicates(1000).executor(Executor::serial())
}

fn pairs(test: Permutation<Pairs>) -> Permutation<Pairs> {
    test.alternative(Alternative::Greater).replicates(1000).executor(Executor::serial())
}

#[test]
fn pressures_in_tenths_tie_as_whole_numbers_do() -> Result<()> {
    let tenths = [3.0, 4.0, 2.0, 5.0, 4.0, 3.0, 1.0, 2.0, 3.0, 2.0, 1.0, 4.0];
    let data = tenths.map(|tenths| 101_325.0 + tenths / 10.0);
    let test = samples(&data, 6).run(|two: &[&[f64]]| mean(two[0]) - mean(two[1]))?;
    assert_eq!((test.p_value(), test.warnings()), (52.0 / 924.0, &[][..]));
    Ok(())
}

#[test]
fn differences_of_means_tie_in_every_design() {
    let strata = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1];
    let clusters = [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5];
    type Design<'a> = &'a dyn Fn(&[f64]) -> Permutation<Samples>;
    let designs: [(usize, Design<'_>); 5] = [
        (12, &|data| samples(data, 6)),
        (40, &|data| samples(data, 20)),
        (80, &|data| samples(data, 40)),
        (12, &|data| samples(data, 6).strata(&strata)),
        (12, &|data| samples(data, 6).clusters(&clusters)),
    ];
    for (label, (count, design)) in (0..10).zip(designs.into_iter().cycle()) {
        let first_sum = |two: &[&[f64]]| sum(two[0]);
        check(
            &digits(count, label),
            |data| design(data).run(first_sum),
            |data| {
                [
                    design(data).run(stat::Difference(stat::Mean)),
                    design(data).run(|two: &[&[f64]]| mean(two[0]) - mean(two[1])),
                    design(data).run(first_sum),
                ]
            },
        );
    }
}

#[test]
fn statistics_that_are_not_linear_tie() {
    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let scatter =
        |values: &[f64]| values.len() as f64 * squares(values) - sum(values) * sum(values);
    let rank_sum = |two: &[&[f64]]| {
        let wins =
            |x: &f64| two[1].iter().map(|y| f64::from(x > y) + f64::from(x >= y)).sum::<f64>();
        two[0].iter().map(wins).sum::<f64>()
    };
    for label in 20..24 {
        let digits = digits(12, label);
        let between = |all: &[&[f64]]| squares(&Vec::from_iter(all.iter().map(|one| sum(one))));
        check(
            &digits,
            |data| samples(data, 4).run(between),
            |data| {
                [samples(data, 4).run(stat::AnovaF), samples(data, 4).run(stat::Spread(stat::Mean))]
            },
        );
        let scatters = |two: &[&[f64]]| scatter(two[0]) - scatter(two[1]);
        check(
            &digits,
            |data| samples(data, 6).run(scatters),
            |data| [samples(data, 6).run(stat::Difference(stat::Variance))],
        );
        let medians = |two: &[&[f64]]| {
            Ok::<_, Error>(2.0 * (describe::median(two[0])? - describe::median(two[1])?))
        };
        check(
            &digits,
            |data| samples(data, 6).run(medians),
            |data| [samples(data, 6).run(stat::Difference(stat::Median))],
        );
        check(
            &digits,
            |data| samples(data, 6).run(rank_sum),
            |data| [samples(data, 6).run(rank_sum)],
        );
    }
}

#[test]
fn pairs_tie() {
    let total = |pairs: &Pairs| pairs.iter().map(|(x, y)| x - y).sum::<f64>();
    let products = |pairs: &Pairs| pairs.iter().map(|(x, y)| x * y).sum::<f64>();
    for (label, count) in (30..34).zip([6, 15].into_iter().cycle()) {
        let digits = [digits(count, label), digits(count, label + 10)].concat();
        let paired = |data: &[f64]| pairs(Permutation::paired(&data[..count], &data[count..], 1));
        check(
            &digits,
            |data| paired(data).run(total),
            |data| {
                let first_sum = |pairs: &Pairs| pairs.iter().map(|(x, _)| x).sum::<f64>();
                [paired(data).run(stat::MeanDifference), paired(data).run(first_sum)]
            },
        );
        let shuffled =
            |data: &[f64]| pairs(Permutation::independence(&data[..count], &data[count..], 1));
        check(
            &digits,
            |data| shuffled(data).run(products),
            |data| [shuffled(data).run(stat::Correlation)],
        );
    }
}

#[test]
fn values_that_truly_differ_are_kept_apart() -> Result<()> {
    // Only the data's own arrangement, of 20, has so large a sum. The next is a billionth less.
    let close = [3.0, 2.0, 1.0 + 1e-9, 1.0, 0.5, 0.25];
    assert_eq!(samples(&close, 3).run(stat::Difference(stat::Mean))?.p_value(), 0.05);
    // A statistic that spans hundreds of powers of ten.
    let steep = |two: &[&[f64]]| -math::exp(-40.0 * sum(two[0]));
    assert_eq!(samples(&[6.0, 5.0, 4.0, 3.0, 2.0, 1.0], 3).run(steep)?.p_value(), 0.05);
    Ok(())
}

#[test]
fn data_with_no_digits_to_spare_warn() -> Result<()> {
    let data =
        [3.0, 4.0, 2.0, 5.0, 4.0, 3.0, 1.0, 2.0, 3.0, 2.0, 1.0, 4.0].map(|x| 1e14 + x / 10.0);
    assert_eq!(
        samples(&data, 6).run(stat::Difference(stat::Mean))?.warnings(),
        [Warning::UnclearTies]
    );
    Ok(())
}
