//! The bootstrap, the jackknife and a permutation test, on four classic data sets.

use buffon_examples::plot::{self, Panel};
use buffon_examples::{Outcome, column, text_column};
use buffon_resampling::*;

// The law-school and patch data of Efron and Tibshirani (1993).
const LSAT: [f64; 15] =
    [576., 635., 558., 578., 666., 580., 555., 661., 651., 605., 653., 575., 545., 572., 594.];
const GPA: [f64; 15] =
    [3.39, 3.30, 2.81, 3.03, 3.44, 3.07, 3.00, 3.43, 3.36, 3.13, 3.12, 2.74, 2.76, 2.88, 2.96];
const NEW_LESS_OLD: [f64; 8] = [-1200., 2601., -2705., 1982., -1290., 351., -638., -2719.];
const OLD_LESS_PLACEBO: [f64; 8] = [8406., 2342., 8187., 8459., 4795., 3516., 4796., 10238.];

fn main() -> Outcome {
    let seed = Seed::new(1777);
    let panels = [
        law_schools(seed.stream(0))?,
        patch(seed.stream(1))?,
        chicks(seed.stream(2))?,
        lynx(seed.stream(3))?,
    ];
    plot::save("bootstrap", 2, &panels)
}

/// A histogram of replicates, with a line at each mark.
fn histogram(title: &str, label: &str, replicates: &[f64], marks: &[f64]) -> Outcome<Panel> {
    let range = describe::quantile(replicates, 0.001)?..describe::quantile(replicates, 0.999)?;
    let height = 0.3 / describe::std_dev(replicates)?;
    let panel = Panel::new(title, label, "density").histogram(range, 50, replicates);
    Ok(marks.iter().fold(panel, |panel, &mark| panel.line(1, [(mark, 0.0), (mark, height)])))
}

fn print_intervals(fit: &BootstrapFit<'_>) -> Outcome {
    for kind in [Interval::Normal, Interval::Basic, Interval::Percentile, Interval::Bca] {
        println!("  {:12}{}", format!("{kind:?}"), fit.interval(kind, 0.95)?);
    }
    Ok(())
}

fn law_schools(seed: Seed) -> Outcome<Panel> {
    println!("The correlation of LSAT and GPA in 15 law schools");
    let run = Bootstrap::pairs(&LSAT, &GPA, seed);
    let fit =
        run.clone().until_interval_error(Interval::Bca, 0.95, 0.005).run(stat::Correlation)?;
    println!(
        "  bootstrap   {fit}\n  jackknife   {}",
        Jackknife::pairs(&LSAT, &GPA).run(stat::Correlation)?
    );
    println!("  after       {}", run.jackknife_after(stat::Correlation)?);
    print_intervals(&fit)?;
    assert!((fit.std_error() - 0.1335).abs() < 0.005);
    let bca = fit.interval(Interval::Bca, 0.95)?;
    histogram(
        "Law schools, with the BCa interval",
        "correlation",
        fit.replicates(),
        &[bca.low(), bca.high()],
    )
}

fn patch(seed: Seed) -> Outcome<Panel> {
    println!("\nA new hormone patch is equivalent to the old if this ratio is within ±0.2");
    let run = Bootstrap::pairs(&NEW_LESS_OLD, &OLD_LESS_PLACEBO, seed);
    let exact = run.clone().exact().run(stat::Ratio)?;
    println!("  exact       {exact}");
    print_intervals(&exact)?;
    assert!((exact.std_error() - 0.102314).abs() < 1e-6);
    histogram("Patch, with the limits", "ratio", run.run(stat::Ratio)?.replicates(), &[-0.2, 0.2])
}

fn chicks(seed: Seed) -> Outcome<Panel> {
    let csv = include_str!("data/chickwts.csv");
    let (weights, feeds) = (column(csv, "weight")?, text_column(csv, "feed")?);
    let fed = |feed: &str| {
        weights
            .iter()
            .zip(&feeds)
            .filter(|&(_, &own)| own == feed)
            .map(|(&weight, _)| weight)
            .collect::<Vec<_>>()
    };
    println!("\nDoes the feed change a chick's weight?");
    let two = Permutation::samples([&fed("soybean"), &fed("linseed")], seed)
        .run(stat::Difference(stat::Mean))?;
    let all = ["casein", "horsebean", "linseed", "meatmeal", "soybean", "sunflower"].map(fed);
    let six =
        Permutation::samples(&all, seed).alternative(Alternative::Greater).run(stat::AnovaF)?;
    println!("  soybean against linseed  {two}\n  all six feeds            {six}");
    histogram("Soybean less linseed, permuted", "grams", two.replicates(), &[two.statistic()])
}

fn lynx(seed: Seed) -> Outcome<Panel> {
    let series = column(include_str!("data/lynx.csv"), "trapped")?;
    let lag_one = |x: &[f64]| describe::correlation(&x[1..], &x[..x.len() - 1]);
    let length = BlockScheme::Stationary.optimal_length(&series)?;
    println!("\nLynx trappings: the mean, and the correlation with the year before");
    let run = Bootstrap::new(&series, seed);
    let blocks = run.clone().auto_blocks(BlockScheme::Stationary);
    println!("  mean, years resampled one by one  {}", run.run(stat::Mean)?);
    println!("  mean, blocks of about {length:.1} years  {}", blocks.run(stat::Mean)?);
    let fit = run.blocks(BlockScheme::Moving, 20.0).run(lag_one)?;
    println!("  correlation, blocks of 20 years   {fit}");
    histogram(
        "Lynx, in blocks of 20 years",
        "lag-one correlation",
        fit.replicates(),
        &[fit.estimate()],
    )
}
