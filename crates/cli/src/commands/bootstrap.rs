use super::{MOST_REPLICATES, count};
use crate::failure::Outcome;
use crate::output::{Report, listed, without_warnings};
use crate::plot::Panel;
use crate::run::{Presentation, Seeding, Threads};
use crate::table::{Dialect, Request, Table};
use buffon_resampling::{Bootstrap, BootstrapFit, Executor, Interval, Result, stat};
use serde_json::json;
use std::path::PathBuf;

const INTERVALS: [(&str, Interval); 4] = [
    ("normal", Interval::Normal),
    ("basic", Interval::Basic),
    ("percentile", Interval::Percentile),
    ("bca", Interval::Bca),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The data, or - for standard input
    file: PathBuf,
    /// A column's name or number. Give it twice for correlation and ratio
    #[arg(long, required = true)]
    column: Vec<String>,
    /// mean, median, sd, variance, quantile:P, correlation, or ratio (of the first mean to the second)
    #[arg(long, default_value = "mean", value_parser = statistic)]
    stat: (Statistic, String),
    /// The number of resamples
    #[arg(long, default_value = "10000", value_parser = count::<2, MOST_REPLICATES>)]
    replicates: u64,
    /// The intervals' confidence level
    #[arg(long, default_value = "0.95", value_parser = level)]
    level: f64,
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    dialect: Dialect,
}

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    Mean,
    Median,
    StdDev,
    Variance,
    Quantile(f64),
    Correlation,
    Ratio,
}

fn statistic(text: &str) -> Result<(Statistic, String), &'static str> {
    let name = text.to_lowercase();
    let kind = match name.as_str() {
        "mean" => Statistic::Mean,
        "median" => Statistic::Median,
        "sd" => Statistic::StdDev,
        "variance" => Statistic::Variance,
        "correlation" => Statistic::Correlation,
        "ratio" => Statistic::Ratio,
        _ if name.starts_with("quantile") => {
            let p = name
                .strip_prefix("quantile:")
                .and_then(|p| p.parse().ok())
                .filter(|p| (0.0..=1.0).contains(p));
            Statistic::Quantile(p.ok_or("write it as quantile:P, with P from 0 to 1")?)
        }
        _ => return Err("it must be mean, median, sd, variance, quantile:P, correlation or ratio"),
    };
    Ok((kind, name))
}

fn level(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&level| level > 0.0 && level < 1.0)
        .ok_or("it must be between 0 and 1, such as 0.95")
}

fn fit(
    arguments: &Arguments,
    columns: &[Vec<f64>],
    seed: u64,
    executor: Executor,
) -> Result<BootstrapFit<'static>> {
    let one = || {
        Bootstrap::new(&columns[0], seed)
            .replicates(arguments.replicates)
            .executor(executor.clone())
    };
    let two = || {
        Bootstrap::pairs(&columns[0], &columns[1], seed)
            .replicates(arguments.replicates)
            .executor(executor.clone())
    };
    match arguments.stat.0 {
        Statistic::Mean => one().run(stat::Mean),
        Statistic::Median => one().run(stat::Median),
        Statistic::StdDev => one().run(stat::StdDev),
        Statistic::Variance => one().run(stat::Variance),
        Statistic::Quantile(p) => one().run(stat::Quantile(p)),
        Statistic::Correlation => two().run(stat::Correlation),
        Statistic::Ratio => two().run(stat::Ratio),
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (kind, name) = &arguments.stat;
    let is_paired = matches!(kind, Statistic::Correlation | Statistic::Ratio);
    if arguments.column.len() != 1 + usize::from(is_paired) {
        return Err(format!(
            "--stat {name} needs --column exactly {}",
            if is_paired { "twice" } else { "once" }
        )
        .into());
    }
    let wanted = Vec::from_iter(arguments.column.iter().map(String::as_str));
    let table = Table::open(&arguments.file, &arguments.dialect, &wanted)?;
    let numbers = wanted.iter().map(|name| table.column(name)).collect::<Outcome<Vec<_>>>()?;
    let columns = table.read(&Request { numbers: &numbers, ..Request::default() })?.numbers;
    let names = Vec::from_iter(numbers.iter().map(|&column| table.names()[column].clone()));
    drop(table);

    let (seed, rows, level) = (arguments.seeding.seed(), columns[0].len(), arguments.level);
    let (fit, intervals) = arguments.threads.run(|executor| {
        fit(arguments, &columns, seed, executor).map(|fit| {
            let intervals = INTERVALS.map(|(_, kind)| fit.interval(kind, level));
            (fit, intervals)
        })
    })??;

    let title = format!("{name} of {}", listed(&names));
    let mut report = Report {
        text: format!("{title}, from {rows} rows\n{}", without_warnings(&fit)),
        json: json!({
            "statistic": name, "columns": names, "rows": rows, "replicates": arguments.replicates, "seed": seed,
            "estimate": fit.estimate(), "bias": fit.bias(), "std_error": fit.std_error(), "level": level, "intervals": {},
        }),
        warnings: fit.warnings().iter().map(ToString::to_string).collect(),
    };
    for ((label, _), interval) in INTERVALS.iter().zip(&intervals) {
        report.json["intervals"][label] =
            json!(interval.as_ref().ok().map(|ends| [ends.low(), ends.high()]));
        report.text += &format!(
            "\n{label:12}{}",
            interval.as_ref().map_or("undefined".into(), without_warnings)
        );
        let own = interval
            .iter()
            .flat_map(|ends| ends.warnings())
            .filter(|warning| !fit.warnings().contains(warning));
        let doubts =
            own.map(ToString::to_string).chain(interval.as_ref().err().map(ToString::to_string));
        report.warnings.extend(doubts.map(|doubt| format!("{label}: {doubt}")));
    }
    arguments.presentation.present(report, || {
        let marks = Vec::from_iter(
            intervals[3].iter().flat_map(|ends| [ends.low(), ends.high()]).chain([fit.estimate()]),
        );
        vec![Panel::histogram(
            title,
            "replicates, with the estimate and the BCa interval",
            fit.replicates(),
            &marks,
        )]
    })
}
