//! Permutation within strata and of clusters, and max-T, against brute force and their own level.

use crate::*;
use buffon_resampling::ndarray::{Array2, s};
use buffon_resampling::variates::Normal;
use buffon_resampling::*;
use buffon_testkit::seed;

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// The rows that a mask has, and those that it lacks.
fn split(values: &[f64], mask: u32) -> [Vec<f64>; 2] {
    let rows = |bit| (0..values.len()).filter(move |row| mask >> row & 1 == bit);
    [1, 0].map(|bit| rows(bit).map(|row| values[row]).collect())
}

#[test]
fn restricted_samples_list_what_brute_force_does() -> Verdict {
    let data = exponential_data(12, Seed::new(seed(1)));
    let whole = [0; 12];
    let singles = std::array::from_fn(|row| row);
    let strata = [0, 1, 1, 0, 2, 1, 0, 1, 1, 0, 0, 3];
    let clusters = [0, 1, 1, 0, 2, 3, 4, 5, 5, 6, 6, 7];
    for (strata, clusters) in [(strata, singles), (whole, clusters), (strata, clusters)] {
        // A split is allowed if it parts no cluster, and keeps each stratum's count of clusters.
        let has = |mask: u32, row: usize| mask >> row & 1 == 1;
        let head = |row: usize| clusters.iter().position(|&own| own == clusters[row]).unwrap();
        let counts = |mask| {
            let heads = (0..12).filter(move |&row| head(row) == row && has(mask, row));
            [0, 1, 2, 3].map(|stratum| heads.clone().filter(|&row| strata[row] == stratum).count())
        };
        let is_allowed = |&mask: &u32| {
            (0..12).all(|row| has(mask, row) == has(mask, head(row)))
                && counts(mask) == counts(0b11111)
        };
        let splits = (0..1 << 12).filter(is_allowed).map(|mask| split(&data, mask));
        let expected = sorted(splits.map(|[first, second]| mean(&first) - mean(&second)));

        let test = |stream| {
            let test =
                Permutation::samples([&data[..5], &data[5..]], Seed::new(seed(2)).stream(stream));
            test.strata(&strata).clusters(&clusters).alternative(Alternative::Less)
        };
        let exact = test(0).run(stat::Difference(stat::Mean)).unwrap();
        assert!(exact.is_exact());
        close(&sorted(exact.replicates().iter().copied()), &expected, 1e-12);
        let hits = expected.iter().filter(|&&value| value <= exact.statistic() + 1e-12).count();
        assert_eq!(exact.p_value(), hits as f64 / expected.len() as f64);

        // Random rearrangements are uniform on the same list.
        let mut counts = vec![0; expected.len()];
        for stream in 0..1000 {
            let random = test(stream).replicates(5).run(stat::Difference(stat::Mean)).unwrap();
            for replicate in random.replicates() {
                counts[expected.partition_point(|&value| value < replicate - 1e-12)] += 1;
            }
        }
        stats::chi_square("rearrangements", &counts, |_| 1.0 / expected.len() as f64)?;
    }
    Ok(())
}

#[test]
fn restricted_pairs_list_what_they_should() -> Result<()> {
    let x = [1.0, 10.0, 100.0, 1000.0];
    let y = [1.0, 2.0, 3.0, 4.0];
    let listed = |test: Permutation<Pairs>| -> Result<_> {
        // The digits of the sum spell out which y each x has.
        let test = test.run(|pairs: &Pairs| pairs.iter().map(|(x, y)| x * y).sum::<f64>())?;
        Ok(sorted(test.replicates().iter().copied()))
    };
    let shuffled = || Permutation::independence(&x, &y, 0);
    assert_eq!(listed(shuffled().strata(&["a", "b", "a", "b"]))?, [2143.0, 2341.0, 4123.0, 4321.0]);
    assert_eq!(listed(shuffled().clusters(&[0, 0, 1, 1]))?, [2143.0, 4321.0]);

    // The clusters' differences are 0 + 97 and 8 + 996, and each changes sign whole.
    let swapped =
        Permutation::paired(&x, &y, 0).clusters(&[0, 1, 0, 1]).run(stat::MeanDifference)?;
    let totals = sorted(swapped.replicates().iter().map(|mean| 4.0 * mean));
    assert_eq!(totals, [-1101.0, -907.0, 907.0, 1101.0]);
    Ok(())
}

#[test]
fn designs_that_do_not_suit_the_data_are_refused() {
    let samples = || Permutation::samples(HOURS[..4].chunks(2), 0);
    let message = |test: Permutation<Samples>| test.run(stat::AnovaF).unwrap_err().to_string();
    assert!(message(samples().clusters(&[0, 1, 1, 2])).contains("two samples"));
    assert!(
        message(samples().clusters(&[0, 0, 1, 1]).strata(&[0, 1, 0, 1])).contains("two strata")
    );
    assert!(message(samples().strata(&[0, 0, 1, 1])).contains("can be exchanged"));
    assert!(message(samples().strata(&[0, 0])).contains("labels of strata"));
    let tables = |first: (usize, usize), second| {
        Permutation::tables([&Array2::zeros(first), &Array2::zeros(second)], 0)
    };
    assert!(message(tables((2, 2), (2, 3))).contains("columns"));
    assert!(message(tables((2, 0), (2, 0))).contains("too few"));
    let unequal = Permutation::independence(&HOURS[..3], &LSAT[..3], 0).clusters(&[0, 0, 1]);
    assert!(unequal.run(stat::Correlation).unwrap_err().to_string().contains("different sizes"));
}

/// The difference of the means of each of three columns.
fn differences(tables: &[&[f64]]) -> [f64; 3] {
    let column = |table: &[f64], column: usize| {
        mean(&Vec::from_iter(table[column..].iter().step_by(3).copied()))
    };
    [0, 1, 2].map(|index| column(tables[0], index) - column(tables[1], index))
}

#[test]
fn max_t_follows_its_definition() -> Result<()> {
    // Whole numbers in tables of four rows make every mean exact, with many ties.
    let values = draws(Normal::standard(), 24, seed(3));
    let shifted = |(row, column): (usize, usize)| {
        (2.0 * values[3 * row + column]).round() + (column * (row / 4) * 2) as f64
    };
    let whole = Array2::from_shape_fn((8, 3), shifted);
    let of_mask = |mask: u32| {
        [0, 1, 2].map(|column| {
            let [first, second] = split(&whole.column(column).to_vec(), mask);
            mean(&first) - mean(&second)
        })
    };

    type Extremity = fn(f64) -> f64;
    let extremities: [(_, Extremity); 3] = [
        (Alternative::TwoSided, f64::abs),
        (Alternative::Greater, |t| t),
        (Alternative::Less, |t| -t),
    ];
    for (alternative, extremity) in extremities {
        let masks = (0..256_u32).filter(|mask| mask.count_ones() == 4);
        let all = Vec::from_iter(masks.map(|mask| of_mask(mask).map(extremity)));
        let observed = of_mask(0b1111).map(extremity);
        let share = |holds: &dyn Fn(&[f64; 3]) -> bool| {
            all.iter().filter(|t| holds(t)).count() as f64 / 70.0
        };
        let step = |i: usize| {
            share(&|t| (0..3).any(|j| observed[j] <= observed[i] && t[j] >= observed[i]))
        };
        let adjusted = [0, 1, 2]
            .map(|i| (0..3).filter(|&j| observed[j] >= observed[i]).map(step).fold(0.0, f64::max));

        // The same in tenths with an offset, stored column by column.
        let tenths =
            Array2::from_shape_fn((3, 8), |(column, row)| 1e6 + whole[[row, column]] / 10.0);
        for table in [whole.view(), tenths.t()] {
            let test = Permutation::tables([table.slice(s![..4, ..]), table.slice(s![4.., ..])], 0);
            let test = test.alternative(alternative).run_max_t(differences)?;
            assert_eq!((test.p_values(), test.is_exact()), (&adjusted[..], true));
            assert_eq!(
                test.unadjusted_p_values(),
                [0, 1, 2].map(|i| share(&|t| t[i] >= observed[i]))
            );
        }
    }
    Ok(())
}

#[test]
fn the_new_designs_have_their_level() -> Verdict {
    let runs = 4000;
    let mut rejections = [0; 3];
    let clusters = Vec::from_iter((0..36).map(|row| row / 3));
    // The samples have the strata in different shares.
    let strata = Vec::from_iter((0..36).map(|row| u8::from((12..24).contains(&row) || row > 30)));
    for stream in (0..runs as u64).map(|run| Seed::new(seed(4)).stream(run)) {
        let z = draws(Normal::standard(), 48, stream);
        let upper = |test: Permutation<Samples>| {
            test.replicates(19).alternative(Alternative::Greater).executor(Executor::serial())
        };
        let with_effects = |effect: &dyn Fn(usize) -> f64| {
            let data = Vec::from_iter((0..36).map(|row| z[row] + 3.0 * effect(row)));
            upper(Permutation::samples(data.chunks(18), stream.stream(1)))
        };
        let stratified = with_effects(&|row| strata[row].into()).strata(&strata);
        let clustered = with_effects(&|row| z[36 + row / 3]).clusters(&clusters);
        for (count, test) in rejections.iter_mut().zip([stratified, clustered]) {
            *count += usize::from(test.run(stat::Difference(stat::Mean)).unwrap().p_value() <= 0.1);
        }

        let table =
            Array2::from_shape_fn((16, 3), |(row, column)| z[3 * row] + z[3 * row + column]);
        let tables = [table.slice(s![..8, ..]), table.slice(s![8.., ..])];
        let max_t =
            upper(Permutation::tables(tables, stream.stream(1))).run_max_t(differences).unwrap();
        rejections[2] += usize::from(max_t.p_values().iter().any(|&p| p <= 0.1));
    }
    // The data's own arrangement is drawn once in 924 times among the clusters, which is too seldom
    // to show here.
    rejections.into_iter().try_for_each(|count| stats::count("rejections", count, runs, 0.1))
}
