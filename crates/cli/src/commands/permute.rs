use super::{MOST_REPLICATES, count};
use crate::failure::Outcome;
use crate::output::{Report, listed, shown, without_warnings};
use crate::plot::Panel;
use crate::run::{Presentation, Seeding, Threads};
use crate::table::{Columns, Dialect, Request, Table};
use buffon_resampling::{Alternative, Permutation, stat};
use serde_json::json;
use std::collections::HashSet;
use std::path::PathBuf;

const MOST_GROUPS: usize = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The data, or - for standard input
    file: PathBuf,
    /// The name or number of the column of values
    #[arg(long)]
    column: String,
    /// The name or number of the column of group labels
    #[arg(long, value_name = "GROUP")]
    by: String,
    /// Compare only these groups, in this order [default: all, as they first appear]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    groups: Vec<String>,
    /// What to compare. Two groups are compared by its difference, and more by its spread
    #[arg(long, default_value = "mean", ignore_case = true)]
    stat: Statistic,
    /// The number of random permutations. If there are no more than that in all, the test is exact
    #[arg(long, default_value = "9999", value_parser = count::<1, MOST_REPLICATES>)]
    replicates: u64,
    /// How the first of two groups might differ from the second
    #[arg(long, default_value = "two-sided", ignore_case = true)]
    alternative: Side,
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    dialect: Dialect,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Statistic {
    Mean,
    Median,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Side {
    #[value(alias = "two.sided")]
    TwoSided,
    Less,
    Greater,
}

/// The label and values of each group that is asked for.
fn samples(columns: Columns, chosen: &[String]) -> Outcome<Vec<(String, Vec<f64>)>> {
    let mut all = Vec::from_iter(columns.groups.iter().map(|label| (label.clone(), Vec::new())));
    columns
        .group_of_row
        .iter()
        .zip(&columns.numbers[0])
        .for_each(|(&group, &value)| all[group as usize].1.push(value));
    if chosen.is_empty() {
        return Ok(all);
    }
    let mut take = |label: &String| match all.iter().position(|group| group.0 == label.trim()) {
        Some(index) => Ok(all.remove(index)),
        None => Err(format!(
            "the group \"{}\" is unknown or given twice; the groups are {}",
            shown(label),
            listed(&columns.groups)
        )
        .into()),
    };
    chosen.iter().map(&mut take).collect()
}

pub fn run(arguments: &Arguments) -> Outcome {
    let table =
        Table::open(&arguments.file, &arguments.dialect, &[&arguments.column, &arguments.by])?;
    let (column, by) = (table.column(&arguments.column)?, table.column(&arguments.by)?);
    if column == by {
        return Err("--column and --by must be different columns".into());
    }
    let columns = table.read(&Request {
        numbers: &[column],
        labels: Some(by),
        known_labels: &arguments.groups,
        ..Request::default()
    })?;
    let (labels, samples): (Vec<String>, Vec<Vec<f64>>) =
        samples(columns, &arguments.groups)?.into_iter().unzip();
    if !(2..=MOST_GROUPS).contains(&labels.len()) {
        return Err(format!(
            "the test needs from 2 to 1,000 groups, and there are {}: {}",
            labels.len(),
            listed(&labels)
        )
        .into());
    }
    let is_pair = labels.len() == 2;
    let (alternative, side) = match arguments.alternative {
        Side::TwoSided if is_pair => (Alternative::TwoSided, "two-sided"),
        Side::Less if is_pair => (Alternative::Less, "less"),
        Side::Greater if is_pair => (Alternative::Greater, "greater"),
        Side::TwoSided => (Alternative::Greater, "any difference"),
        _ => {
            return Err(format!(
                "a one-sided test needs two groups; pick them from {} with --groups A,B",
                listed(&labels)
            )
            .into());
        }
    };

    let seed = arguments.seeding.seed();
    let (test, statistic) = arguments.threads.run(|executor| {
        let test = Permutation::samples(&samples, seed)
            .replicates(arguments.replicates)
            .alternative(alternative)
            .executor(executor);
        match (arguments.stat, is_pair) {
            (Statistic::Mean, true) => {
                (test.run(stat::Difference(stat::Mean)), "difference of means")
            }
            (Statistic::Median, true) => {
                (test.run(stat::Difference(stat::Median)), "difference of medians")
            }
            (Statistic::Mean, false) => (test.run(stat::Spread(stat::Mean)), "spread of means"),
            (Statistic::Median, false) => {
                (test.run(stat::Spread(stat::Median)), "spread of medians")
            }
        }
    })?;
    let (test, name) = (test?, &table.names()[column]);

    let sized = Vec::from_iter(
        labels.iter().zip(&samples).map(|(label, values)| format!("{label} ({})", values.len())),
    );
    let groups = if is_pair {
        format!("{} less {}", shown(&sized[0]), shown(&sized[1]))
    } else {
        listed(&sized)
    };
    let mut warnings = Vec::from_iter(test.warnings().iter().map(ToString::to_string));
    if labels.iter().map(|label| label.to_lowercase()).collect::<HashSet<_>>().len() < labels.len()
    {
        warnings
            .push("some labels differ only in case, and were taken for different groups".into());
    }
    if let Some((label, _)) = labels.iter().zip(&samples).find(|(_, values)| values.len() == 1) {
        warnings.push(format!(
            "the group \"{}\" has only one value; check for a mistyped label",
            shown(label)
        ));
    }
    let title = format!("{statistic} of {}", shown(name));
    let report = Report {
        text: format!("{title}: {groups}\n{side}: {}", without_warnings(&test)),
        json: json!({
            "statistic": statistic, "column": name, "groups": labels, "sizes": Vec::from_iter(samples.iter().map(Vec::len)),
            "alternative": side, "replicates": test.replicates().len(), "exact": test.is_exact(), "seed": seed,
            "observed": test.statistic(), "p_value": test.p_value(), "std_error": test.std_error(),
        }),
        warnings,
    };
    let panel = || {
        vec![Panel::histogram(
            title,
            "under permutation, and as observed",
            test.replicates(),
            &[test.statistic()],
        )]
    };
    arguments.presentation.present(report, panel)
}
