use crate::failure::Outcome;
use crate::output::{Report, listed, shown, tell, without_warnings};
use crate::plot::Panel;
use crate::run::Presentation;
use crate::table::{Dialect, Request, Table};
use buffon_mcmc::diagnostics::{Summary, VariableSummary};
use buffon_mcmc::ndarray::{Array2, Array3, Axis};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const MOST_TRACES: usize = 12;
const MOST_NUMBERS: usize = 200_000_000;
const CHAIN_COLUMNS: [&str; 2] = [".chain", "chain"];
const COUNTER_COLUMNS: [&str; 5] = [".iteration", ".draw", "iteration", "iter", "draw"];
/// Of the sampler's own columns, these two give warnings.
const TRAJECTORY_COLUMNS: [&str; 2] = ["divergent__", "energy__"];

#[derive(clap::Args)]
pub struct Arguments {
    /// A file for each chain, or one with a `chain` column: Buffon's, CmdStan's, or plain columns
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Only these variables [default: all]
    #[arg(long)]
    column: Vec<String>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    dialect: Dialect,
}

/// The chains' columns, in the order of `names`.
#[derive(Default)]
struct Chains {
    names: Vec<String>,
    columns: Vec<Vec<Vec<f64>>>,
}

/// The variables' columns, and then any that describe trajectories.
fn columns_to_read(table: &Table, wanted: &[&str]) -> Outcome<Vec<usize>> {
    let (names, mut columns) = (table.names(), Vec::new());
    for name in wanted {
        columns.push(table.column(name)?);
    }
    for (column, name) in names.iter().enumerate().filter(|_| wanted.is_empty()) {
        let is_counter = COUNTER_COLUMNS.iter().any(|counter| name.eq_ignore_ascii_case(counter));
        if is_chain(name) || (name.ends_with("__") && name != "lp__") {
        } else if is_counter || !table.has_numbers(column) {
            tell(
                "note",
                format!(
                    "{}: the column \"{}\" holds no draws, and was left out",
                    table.source(),
                    shown(name)
                ),
            );
        } else {
            columns.push(column);
        }
    }
    let own = TRAJECTORY_COLUMNS.iter().filter_map(|own| names.iter().position(|name| name == own));
    let unread = Vec::from_iter(own.filter(|column| !columns.contains(column)));
    Ok([columns, unread].concat())
}

fn is_chain(name: &str) -> bool {
    CHAIN_COLUMNS.iter().any(|chain| name.eq_ignore_ascii_case(chain))
}

impl Chains {
    fn add(&mut self, path: &Path, dialect: &Dialect, wanted: &[&str]) -> Outcome {
        let table = Table::open(path, dialect, wanted)?;
        let mut numbers = columns_to_read(&table, wanted)?;
        let names = Vec::from_iter(numbers.iter().map(|&column| table.names()[column].clone()));
        if self.columns.is_empty() {
            self.names = names;
        } else if names != self.names {
            let mut places: HashMap<String, usize> =
                names.iter().map(|name| name.to_lowercase()).zip(numbers).collect();
            let ordered: Option<Vec<usize>> =
                self.names.iter().map(|name| places.remove(&name.to_lowercase())).collect();
            numbers = ordered.filter(|_| places.is_empty()).ok_or_else(|| {
                format!(
                    "{} has the columns {}, but the first file has {}",
                    table.source(),
                    listed(&names),
                    listed(&self.names)
                )
            })?;
        }
        let saves_warm_up = table.comments().any(|comment| {
            comment
                .replace(' ', "")
                .strip_prefix("save_warmup=")
                .is_some_and(|value| value.starts_with(['1', 't']))
        });
        let read = table.read(&Request {
            numbers: &numbers,
            labels: table.names().iter().position(|name| is_chain(name)),
            known_labels: &[],
            allows_non_finite: true,
            after_comment: saves_warm_up.then_some("Adaptation terminated"),
        })?;
        let first = self.columns.len();
        if read.groups.len().saturating_mul(numbers.len()) > MOST_NUMBERS / 10 {
            return Err(format!("{} has too many chains", table.source()).into());
        }
        self.columns.resize(first + read.groups.len().max(1), vec![Vec::new(); numbers.len()]);
        for (column, values) in read.numbers.into_iter().enumerate() {
            for (row, value) in values.into_iter().enumerate() {
                self.columns[first + read.group_of_row.get(row).map_or(0, |&chain| chain as usize)]
                    [column]
                    .push(value);
            }
        }
        match self.columns.iter().flatten().map(Vec::len).sum() {
            0 => Err(format!("{} has no column of numbers", table.source()).into()),
            1..=MOST_NUMBERS => Ok(()),
            _ => Err("the files have more than 200,000,000 numbers, the limit".into()),
        }
    }
}

fn as_json(name: &str, row: &VariableSummary) -> Value {
    let quantile = |index: usize| row.quantiles().ok().map(|quantiles| quantiles[index]);
    json!({
        "name": name, "mean": row.mean().ok(), "sd": row.std_dev().ok(),
        "q5": quantile(0), "median": quantile(1), "q95": quantile(2), "rhat": row.rhat().ok(),
        "ess_bulk": row.ess_bulk().ok().map(|ess| ess.value()), "ess_tail": row.ess_tail().ok().map(|ess| ess.value()),
        "mcse_mean": row.mcse_mean().ok(), "mcse_sd": row.mcse_std_dev().ok(),
    })
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (wanted, mut chains) =
        (Vec::from_iter(arguments.column.iter().map(String::as_str)), Chains::default());
    arguments.files.iter().try_for_each(|path| chains.add(path, &arguments.dialect, &wanted))?;
    let Chains { names, columns } = &chains;
    let lengths = || columns.iter().map(|chain| chain[0].len());
    let (count, len, longest) =
        (columns.len(), lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));

    let is_shown = |name: &&String| {
        !TRAJECTORY_COLUMNS.contains(&name.as_str()) || wanted.contains(&name.as_str())
    };
    let variables = Vec::from_iter(names.iter().take_while(is_shown).map(|name| shown(name)));
    let draws = Array3::from_shape_fn((count, len, variables.len()), |(chain, draw, column)| {
        columns[chain][column][draw]
    });
    let [divergent, energies] =
        TRAJECTORY_COLUMNS.map(|own| match names.iter().position(|name| name == own) {
            Some(column) => {
                Array2::from_shape_fn((count, len), |(chain, draw)| columns[chain][column][draw])
            }
            None => Array2::zeros((0, 0)),
        });
    let divergences = divergent.iter().filter(|&&flag| flag > 0.0).count() as u64;
    let summary = Summary::new(&draws, &variables)?.with_trajectories(divergences, &energies);

    let uneven = (len < longest).then(|| {
        format!(
            "the chains have from {len} to {longest} draws; only the first {len} of each are used"
        )
    });
    let rows = names.iter().zip(summary.variables()).map(|(name, row)| as_json(name, row));
    let report = Report {
        text: format!(
            "{count} {} of {len} draws\n{}",
            if count == 1 { "chain" } else { "chains" },
            without_warnings(&summary)
        ),
        json: json!({ "chains": count, "draws": len, "divergences": divergences, "variables": Vec::from_iter(rows) }),
        warnings: uneven
            .into_iter()
            .chain(summary.warnings().iter().map(ToString::to_string))
            .collect(),
    };
    arguments.presentation.present(report, || {
        let each = variables.iter().zip(draws.axis_iter(Axis(2))).take(MOST_TRACES);
        each.map(|(name, chains)| {
            Panel::traces(
                name.clone(),
                "draw",
                chains.outer_iter().take(16).map(|chain| chain.to_vec()),
            )
        })
        .collect()
    })
}
