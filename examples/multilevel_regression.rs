//! Do orthodontic measurements grow faster in boys? A multilevel regression, from a check of its priors to
//! a comparison of models.

use buffon_examples::plot::{self, Panel};
use buffon_examples::{Outcome, column, text_column};
use buffon_mcmc::model::distributions::{half_normal, normal, student_t};
use buffon_mcmc::model::{Bayesian, compare, loo};
use buffon_mcmc::ndarray::{ArrayD, Axis};
use buffon_mcmc::{Chains, Nuts};

const CSV: &str = include_str!("data/orthodont.csv");
/// The middle of the ages, 8 to 14. Measuring from it keeps the intercept and the slope apart.
const MIDDLE_AGE: f64 = 11.0;

/// Four measurements of each of 27 children.
struct Data {
    /// From the pituitary to the pterygomaxillary fissure, in millimetres.
    distances: Vec<f64>,
    years: Vec<f64>,
    /// 1 for a boy and 0 for a girl.
    is_boy: Vec<f64>,
    /// Each measurement's child, counted from 0.
    children: Vec<usize>,
    child_count: usize,
}

fn read_data() -> Outcome<Data> {
    let names = text_column(CSV, "child")?;
    let mut distinct = names.clone();
    distinct.sort_unstable();
    distinct.dedup();

    Ok(Data {
        distances: column(CSV, "distance")?,
        years: column(CSV, "age")?.iter().map(|age| age - MIDDLE_AGE).collect(),
        is_boy: text_column(CSV, "sex")?.iter().map(|&sex| f64::from(sex == "Male")).collect(),
        children: names.iter().map(|name| distinct.partition_point(|other| other < name)).collect(),
        child_count: distinct.len(),
    })
}

#[derive(Clone, Copy)]
enum Errors {
    Normal,
    HeavyTailed,
}

/// A line for each sex, and an intercept for each child.
fn growth_model(data: &Data, errors: Errors) -> Outcome<Bayesian<'_>> {
    Ok(Bayesian::new(move |m| {
        let intercept = m.parameter("intercept", normal(25.0, 5.0));
        let slope = m.parameter("slope", normal(0.0, 1.0));
        let boys_lead = m.parameter("boys_lead", normal(0.0, 3.0));
        let boys_extra_slope = m.parameter("boys_extra_slope", normal(0.0, 1.0));
        let child_sd = m.parameter("child_sd", half_normal(3.0));
        let z = m.parameters("z", data.child_count, normal(0.0, 1.0));
        let sigma = m.parameter("sigma", half_normal(3.0));

        let levels = intercept + boys_lead * &data.is_boy + (child_sd * z).gather(&data.children);
        let means = levels + (slope + boys_extra_slope * &data.is_boy) * &data.years;
        match errors {
            Errors::Normal => m.observe("distance", &data.distances, normal(means, sigma)),
            Errors::HeavyTailed => {
                m.observe("distance", &data.distances, student_t(4.0, means, sigma))
            }
        }
    })?)
}

/// The largest change in a child's distance from one visit to the next. The rows are in that order.
fn largest_change(distances: &[f64], children: &[usize]) -> f64 {
    let follows_same_child = |&row: &usize| children[row] == children[row - 1];
    let change = |row: usize| (distances[row] - distances[row - 1]).abs();
    (1..distances.len()).filter(follows_same_child).map(change).fold(0.0, f64::max)
}

/// That statistic for each simulated data set, in an array of chains by draws by measurements.
fn largest_changes(simulated: &ArrayD<f64>, children: &[usize]) -> Vec<f64> {
    let data_sets = simulated.lanes(Axis(2)).into_iter();
    data_sets.map(|distances| largest_change(&distances.to_vec(), children)).collect()
}

fn main() -> Outcome {
    let data = read_data()?;

    // Before any fit: do the priors give distances that a child could have?
    let before =
        growth_model(&data, Errors::Normal)?.prior_predictive(1000, 1)?.array("distance")?;
    let before = Vec::from_iter(before);
    let plausible = before.iter().filter(|distance| (10.0..40.0).contains(*distance)).count();
    println!("{}% of the prior's distances are from 10 to 40 mm\n", 100 * plausible / before.len());
    let title = "Distances under the prior";
    let mut panels = vec![Panel::new(title, "mm", "density").histogram(0.0..50.0, 50, &before)];

    let observed = largest_change(&data.distances, &data.children);
    let mut scores = Vec::new();
    for (name, errors) in [("normal", Errors::Normal), ("Student's t", Errors::HeavyTailed)] {
        let model = growth_model(&data, errors)?;
        let draws = Chains::new(Nuts::default(), 2).run(&model)?;
        let shown = ["intercept", "slope", "boys_lead", "boys_extra_slope", "child_sd", "sigma"];
        println!("With {name} errors\n{}", draws.select(&shown)?.summary());

        // After the fit: could the model have made the data's largest change?
        let after = model.posterior_predictive(&draws, 3)?.array("distance")?;
        let changes = largest_changes(&after, &data.children);
        let as_large = changes.iter().filter(|&&change| change >= observed).count();
        println!(
            "{as_large} of {} simulated data sets have a change of {observed} mm or more\n",
            changes.len()
        );
        let panel = Panel::new(&format!("Largest change, {name} errors"), "mm", "density");
        panels.push(
            panel.histogram(2.0..16.0, 40, &changes).line(1, [(observed, 0.0), (observed, 0.4)]),
        );

        scores.push((name, loo(model.ln_likelihoods(&draws)?.values())?));
    }

    // Which predicts a measurement that it has not seen the better?
    let scores = Vec::from_iter(scores.iter().map(|(name, score)| (*name, score)));
    println!("{}", compare(&scores)?);
    plot::save("multilevel_regression", 3, &panels)
}
