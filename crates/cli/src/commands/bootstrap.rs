//! `buffon bootstrap`: the standard error, bias and confidence intervals of a statistic.

use crate::failure::Outcome;
use crate::options::{MAX_REPLICATES, Presentation, Seeding, Threads, parse_count};
use crate::output::{Report, name_list, without_warnings};
use crate::plot::Panel;
use crate::table::{Dialect, Request, Table};
use buffon_resampling::{
    Bootstrap, BootstrapFit, ConfidenceInterval, Executor, Interval, Result, Warning, stat,
};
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
    #[arg(long, default_value = "mean", value_parser = parse_statistic)]
    stat: NamedStatistic,
    /// The number of resamples
    #[arg(long, default_value = "10000", value_parser = parse_count::<2, MAX_REPLICATES>)]
    replicates: u64,
    /// The intervals' confidence level
    #[arg(long, default_value = "0.95", value_parser = parse_level)]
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

/// A statistic, and the user's spelling of it in lower case.
#[derive(Clone)]
struct NamedStatistic {
    kind: Statistic,
    name: String,
}

/// One of `INTERVALS`, or why it is undefined.
struct NamedInterval {
    name: &'static str,
    kind: Interval,
    ends: Result<ConfidenceInterval>,
}

fn parse_statistic(text: &str) -> Result<NamedStatistic, &'static str> {
    let name = text.to_lowercase();
    let kind = match name.as_str() {
        "mean" => Statistic::Mean,
        "median" => Statistic::Median,
        "sd" => Statistic::StdDev,
        "variance" => Statistic::Variance,
        "correlation" => Statistic::Correlation,
        "ratio" => Statistic::Ratio,
        _ if name.starts_with("quantile") => match name.strip_prefix("quantile:").map(str::parse) {
            Some(Ok(p)) if (0.0..=1.0).contains(&p) => Statistic::Quantile(p),
            _ => return Err("write it as quantile:P, with P from 0 to 1"),
        },
        _ => return Err("it must be mean, median, sd, variance, quantile:P, correlation or ratio"),
    };
    Ok(NamedStatistic { kind, name })
}

fn parse_level(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(level) if level > 0.0 && level < 1.0 => Ok(level),
        _ => Err("it must be between 0 and 1, such as 0.95"),
    }
}

fn fit(
    arguments: &Arguments,
    columns: &[Vec<f64>],
    seed: u64,
    executor: Executor,
) -> Result<BootstrapFit<'static>> {
    let single = || {
        Bootstrap::new(&columns[0], seed)
            .replicates(arguments.replicates)
            .executor(executor.clone())
    };
    let paired = || {
        Bootstrap::pairs(&columns[0], &columns[1], seed)
            .replicates(arguments.replicates)
            .executor(executor.clone())
    };
    match arguments.stat.kind {
        Statistic::Mean => single().run(stat::Mean),
        Statistic::Median => single().run(stat::Median),
        Statistic::StdDev => single().run(stat::StdDev),
        Statistic::Variance => single().run(stat::Variance),
        Statistic::Quantile(p) => single().run(stat::Quantile(p)),
        Statistic::Correlation => paired().run(stat::Correlation),
        Statistic::Ratio => paired().run(stat::Ratio),
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let data = read_data(arguments)?;
    let seed = arguments.seeding.seed();

    let (fit, intervals) = arguments.threads.run(|executor| -> Result<_> {
        let fit = fit(arguments, &data.columns, seed, executor)?;
        let intervals = INTERVALS.map(|(name, kind)| NamedInterval {
            name,
            kind,
            ends: fit.interval(kind, arguments.level),
        });
        Ok((fit, intervals))
    })??;

    let title = format!("{} of {}", arguments.stat.name, name_list(&data.names));
    let rows = data.columns[0].len();
    let mut report = Report {
        text: format!("{title}, from {rows} rows\n{}", without_warnings(&fit)),
        json: json!({
            "statistic": arguments.stat.name,
            "columns": data.names,
            "rows": rows,
            "replicates": arguments.replicates,
            "seed": seed,
            "estimate": fit.estimate(),
            "bias": fit.bias(),
            "std_error": fit.std_error(),
            "level": arguments.level,
            "intervals": {},
        }),
        warnings: fit.warnings().iter().map(ToString::to_string).collect(),
    };
    for interval in &intervals {
        add_interval(&mut report, interval);
    }
    report.warnings.extend(interval_warnings(&intervals, &fit));
    arguments.presentation.present(report, || vec![histogram(title, &fit, &intervals)])
}

struct Data {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
}

fn read_data(arguments: &Arguments) -> Outcome<Data> {
    let NamedStatistic { kind, name } = &arguments.stat;
    let (needed, how_often) = match kind {
        Statistic::Correlation | Statistic::Ratio => (2, "twice"),
        _ => (1, "once"),
    };
    if arguments.column.len() != needed {
        return Err(format!("--stat {name} needs --column exactly {how_often}").into());
    }

    let wanted = Vec::from_iter(arguments.column.iter().map(String::as_str));
    let table = Table::open(&arguments.file, &arguments.dialect, &wanted)?;
    let indices = wanted.iter().map(|name| table.column(name)).collect::<Outcome<Vec<_>>>()?;
    let columns = table.read(&Request { numbers: &indices, ..Request::default() })?.numbers;
    let names = indices.iter().map(|&column| table.names()[column].clone()).collect();
    Ok(Data { names, columns })
}

fn add_interval(report: &mut Report, interval: &NamedInterval) {
    let name = interval.name;
    match &interval.ends {
        Ok(ends) => {
            report.json["intervals"][name] = json!([ends.low(), ends.high()]);
            report.text += &format!("\n{name:12}{}", without_warnings(ends));
        }
        Err(_) => {
            report.json["intervals"][name] = json!(null);
            report.text += &format!("\n{name:12}undefined");
        }
    }
}

/// Each doubt once, after the names of the intervals that it concerns.
fn interval_warnings(intervals: &[NamedInterval], fit: &BootstrapFit<'_>) -> Vec<String> {
    let doubts_of = |interval: &NamedInterval| match &interval.ends {
        Ok(ends) => {
            // An interval repeats the fit's warnings, which are already in the report.
            let own = ends.warnings().iter().filter(|warning| !fit.warnings().contains(warning));
            own.map(advice).collect()
        }
        Err(error) => vec![error.to_string()],
    };

    let mut lines = Vec::new();
    for doubt in intervals.iter().flat_map(doubts_of) {
        let concerned = intervals.iter().filter(|interval| doubts_of(interval).contains(&doubt));
        let names = Vec::from_iter(concerned.map(|interval| interval.name));
        let line = format!("{}: {doubt}", names.join(", "));
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

/// A warning, with only such cures as the command has.
fn advice(warning: &Warning) -> String {
    let cure = match warning {
        Warning::FewUnits { .. } | Warning::BeyondData => "get more data",
        Warning::SkewedStatistic => "take logarithms, use the median, or get more data",
        Warning::BiasedReplicates => "use the bca or basic interval",
        _ => return warning.to_string(),
    };
    let text = warning.to_string();
    let cause = text.split_once("; ").map_or(&text[..], |(cause, _)| cause);
    format!("{cause}; {cure}")
}

fn histogram(title: String, fit: &BootstrapFit<'_>, intervals: &[NamedInterval]) -> Panel {
    let mut marks = Vec::new();
    for interval in intervals {
        if let NamedInterval { kind: Interval::Bca, ends: Ok(ends), .. } = interval {
            marks.extend([ends.low(), ends.high()]);
        }
    }
    marks.push(fit.estimate());

    let x_label = "replicates, with the estimate and the BCa interval";
    Panel::histogram(title, x_label, fit.replicates(), &marks)
}
