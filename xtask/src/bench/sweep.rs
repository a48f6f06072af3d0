//! `cargo xtask bench --sweep`: everyday calls against their Rust peers.

use super::Options;
use crate::Result;
use crate::process::{build, output};
use serde_json::json;
use std::process::Command;

/// No row may be below this ratio, and their geometric mean not below the next.
const ROW_TARGET: f64 = 0.95;
const MEAN_TARGET: f64 = 2.0;
/// The worst rows that are listed, besides any more that miss the target.
const WORST_ROWS: usize = 20;

struct Row {
    name: String,
    ours_ns: f64,
    peer: String,
    peer_ns: f64,
    /// The largest difference between the two results, where they can be compared.
    difference: Option<f64>,
}

impl Row {
    fn parse(line: &str) -> Result<Self> {
        let [name, ours_ns, peer, peer_ns, difference] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            return Err(format!("cannot read the timing `{line}`").into());
        };
        Ok(Self {
            name: name.to_owned(),
            ours_ns: ours_ns.parse()?,
            peer: peer.to_owned(),
            peer_ns: peer_ns.parse()?,
            difference: difference.parse().ok(),
        })
    }

    fn ratio(&self) -> f64 {
        self.peer_ns / self.ours_ns
    }

    fn line(&self) -> String {
        let Self { name, ours_ns, peer, peer_ns, difference } = self;
        let difference = difference.map_or(String::new(), |difference| format!("{difference:.0e}"));
        let line = format!(
            "{name:56}{ours_ns:>12.2}  {peer:11}{peer_ns:>12.2}{:>8.2}×{difference:>12}",
            self.ratio()
        );
        line.trim_end().to_owned() + "\n"
    }
}

pub fn run(options: &Options<'_>) -> Result {
    let program =
        build(&["--release", "--package=buffon-benches", "--features=sweep", "--bin=sweep"])?;
    let timings = output(Command::new(program).arg(options.prefix))?;
    let (level, timings) = timings.split_once('\n').ok_or("no SIMD level is named")?;
    let mut rows = timings.lines().map(Row::parse).collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        return Err(format!("no row's name contains `{}`", options.prefix).into());
    }

    if let Some(file) = options.json {
        std::fs::write(file, to_json(&rows)?).map_err(|error| format!("{file}: {error}"))?;
    }
    print!("Nanoseconds for a call or a value, at SIMD level {level}\n\n{}", report(&mut rows));
    Ok(())
}

#[expect(clippy::disallowed_methods, reason = "a report needs no portable last digit")]
fn geometric_mean(rows: &[Row]) -> f64 {
    (rows.iter().map(|row| row.ratio().ln()).sum::<f64>() / rows.len() as f64).exp()
}

/// Every row, then the worst, then the summary.
fn report(rows: &mut [Row]) -> String {
    let header = format!(
        "{:56}{:>12}  {:11}{:>12}{:>9}{:>12}\n",
        "call", "ours", "peer", "theirs", "ratio", "difference"
    );
    let mut text = header.clone();
    text.extend(rows.iter().map(Row::line));

    rows.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let short = rows.partition_point(|row| row.ratio() < ROW_TARGET);
    text += &format!("\nThe worst rows\n\n{header}");
    text.extend(rows.iter().take(WORST_ROWS.max(short)).map(Row::line));

    let mean = geometric_mean(rows);
    text + &format!(
        "\nGeometric mean {mean:.2}× (target {MEAN_TARGET}×). Of {} rows, {short} are below {ROW_TARGET}×.\n",
        rows.len()
    )
}

fn to_json(rows: &[Row]) -> Result<String> {
    let object = |row: &Row| {
        json!({
            "workload": row.name,
            "ours_ns": row.ours_ns,
            "peer": row.peer,
            "peer_ns": row.peer_ns,
            "ratio": row.ratio(),
            "difference": row.difference,
        })
    };
    Ok(serde_json::to_string_pretty(&rows.iter().map(object).collect::<Vec<_>>())? + "\n")
}

#[test]
fn the_report_has_the_geometric_mean_and_the_worst_row_first() -> Result {
    let mut rows = [Row::parse("fast\t1\tpeer\t18\t")?, Row::parse("slow\t4\tpeer\t2\t3e-9")?];
    let text = report(&mut rows);
    assert!(
        text.contains("Geometric mean 3.00× (target 2×). Of 2 rows, 1 are below 0.95×."),
        "{text}"
    );
    let (_, worst) = text.split_once("The worst rows").unwrap();
    assert!(worst.lines().nth(3).unwrap().ends_with("0.50×        3e-9"), "{worst}");
    assert!(Row::parse("noise").is_err());
    Ok(())
}
