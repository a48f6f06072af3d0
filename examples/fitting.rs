//! Six distributions fitted to the gaps between coal-mine disasters, with tests and Q–Q plots.

use buffon_examples::plot::{self, Panel, log10};
use buffon_examples::{Outcome, column};
use buffon_variates::fit::{Fit, Fitter};
use buffon_variates::goodness_of_fit::{Alternative, ParametricBootstrap};
use buffon_variates::{Exponential, Gamma, GeneralizedPareto, HalfCauchy, Law, LogNormal, Weibull};

const COAL: &str = include_str!("data/coal.csv");
const DAYS_PER_YEAR: f64 = 365.25;
const SEED: u64 = 1851;
/// Enough to place a p-value of 0.05 to about 0.01.
const REPLICATES: u64 = 499;

struct Candidate {
    name: &'static str,
    aic: f64,
    panel: Panel,
}

fn main() -> Outcome {
    // Two disasters fell on one day. Their gap is taken as half a day, since most of these
    // distributions give a gap of 0 no density.
    let dates = column(COAL, "date")?;
    let gap = |pair: &[f64]| ((pair[1] - pair[0]) * DAYS_PER_YEAR).round().max(0.5);
    let mut gaps: Vec<f64> = dates.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    println!("{} gaps between British coal-mine disasters, 1851–1962, in days", gaps.len());

    let candidates = [
        examine("Exponential", Exponential::fitter(), &gaps)?,
        examine("Gamma", Gamma::fitter(), &gaps)?,
        examine("Weibull", Weibull::fitter(), &gaps)?,
        examine("Lognormal", LogNormal::fitter(), &gaps)?,
        examine("Half-Cauchy", HalfCauchy::fitter(), &gaps)?,
        examine("Generalised Pareto", GeneralizedPareto::fitter().fix("location", 0.0), &gaps)?,
    ];

    let best =
        candidates.iter().min_by(|a, b| a.aic.total_cmp(&b.aic)).ok_or("nothing was fitted")?;
    println!("\nThe least AIC: {}", best.name);
    println!(
        "A constant rate would give exponential gaps, but disasters became rarer around 1890."
    );
    assert!(best.aic < candidates[0].aic - 10.0);

    plot::save("fitting", 3, &candidates.map(|candidate| candidate.panel))
}

/// Fits one family, prints the fit and its tests, and draws its Q–Q plot.
fn examine<L>(name: &'static str, fitter: Fitter<L>, sorted: &[f64]) -> Outcome<Candidate>
where
    L: Fit<Value = f64> + Sync,
{
    let fit = fitter.fit(sorted)?;
    println!("\n{name}\n{fit}");

    // The parameters come from the same data, so each simulated sample is fitted afresh.
    let refit = |data: &[f64]| Ok(fitter.fit(data)?.distribution());
    let bootstrap = ParametricBootstrap::new(sorted, refit, SEED).replicates(REPLICATES);
    println!(
        "p-values: Kolmogorov–Smirnov {:.3}, Anderson–Darling {:.3}, chi-square {:.3}",
        bootstrap.kolmogorov_smirnov(Alternative::TwoSided)?.p_value(),
        bootstrap.anderson_darling()?.p_value(),
        bootstrap.chi_square()?.p_value(),
    );

    Ok(Candidate { name, aic: fit.aic(), panel: quantile_plot(name, &fit.distribution(), sorted)? })
}

/// Each value against the quantile at the middle of its share of the probability.
fn quantile_plot(
    name: &str,
    distribution: &impl Law<Value = f64>,
    sorted: &[f64],
) -> Outcome<Panel> {
    let mut points = Vec::new();
    for (rank, &value) in sorted.iter().enumerate() {
        let expected = distribution.quantile((rank as f64 + 0.5) / sorted.len() as f64)?;
        points.push((log10(expected), log10(value)));
    }

    let range = log10(sorted[0])..log10(sorted[sorted.len() - 1]);
    let panel = Panel::new(name, "log₁₀ fitted quantile", "log₁₀ gap in days");
    Ok(panel.curve(1, range, |x| x).dots(0, 2, points))
}
