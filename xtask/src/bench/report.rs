//! Keeps each workload's best times, and prints them.

use crate::Result;
use serde_json::json;

const OURS: &str = "buffon";

pub struct Row {
    workload: String,
    target: f64,
    ours_ns: Option<f64>,
    fastest_peer: Option<(String, f64)>,
}

impl Row {
    pub fn workload(&self) -> &str {
        &self.workload
    }

    fn peer(&self) -> (Option<&str>, Option<f64>) {
        self.fastest_peer.as_ref().map(|(name, ns)| (name.as_str(), *ns)).unzip()
    }

    fn ratio(&self) -> Option<f64> {
        Some(self.peer().1? / self.ours_ns?)
    }
}

/// The rows for those `workload, target` lines that start with `prefix`.
pub fn select(listing: &str, prefix: &str) -> Result<Vec<Row>> {
    let workloads = || listing.lines().filter_map(|line| line.split_once('\t'));
    let mut rows = Vec::new();
    for (name, target) in workloads().filter(|(name, _)| name.starts_with(prefix)) {
        let (workload, target) = (name.to_owned(), target.parse()?);
        rows.push(Row { workload, target, ours_ns: None, fastest_peer: None });
    }
    if rows.is_empty() {
        let names: Vec<&str> = workloads().map(|(name, _)| name).collect();
        return Err(format!("no workload starts with `{prefix}`: {}", names.join(", ")).into());
    }
    Ok(rows)
}

/// Takes in a program's `workload, contender, ns` lines.
pub fn record(rows: &mut [Row], timings: &str) -> Result {
    for line in timings.lines() {
        let unreadable = || format!("cannot read the timing `{line}`");
        let [workload, contender, ns] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(unreadable().into());
        };
        let row = rows.iter_mut().find(|row| row.workload == workload).ok_or_else(unreadable)?;
        let ns: f64 = ns.parse().map_err(|_| unreadable())?;
        if contender == OURS {
            row.ours_ns = Some(row.ours_ns.map_or(ns, |best| best.min(ns)));
        } else if row.peer().1.is_none_or(|best| ns < best) {
            row.fastest_peer = Some((contender.to_owned(), ns));
        }
    }
    Ok(())
}

pub fn table(rows: &[Row]) -> String {
    let line = |[workload, ours, peer, peer_ns, ratio, target, verdict]: [&str; 7]| {
        let text = format!(
            "{workload:30}{ours:>16}  {peer:17}{peer_ns:>16}{ratio:>8}{target:>8}  {verdict}"
        );
        text.trim_end().to_owned() + "\n"
    };
    let time = |ns: Option<f64>| ns.map_or("-".to_owned(), |ns| format!("{ns:.3}"));
    let mut text = line(["workload", "ours", "fastest peer", "peer", "ratio", "target", ""]);
    for row in rows {
        let (ratio, verdict) = match row.ratio() {
            Some(ratio) => {
                (format!("{ratio:.2}×"), if ratio >= row.target { "met" } else { "SHORT" })
            }
            None => ("-".to_owned(), "no peer ran"),
        };
        let (peer, peer_ns) = row.peer();
        let (target, verdict) = if row.target > 0.0 {
            (format!("{}×", row.target), verdict)
        } else {
            ("-".to_owned(), "")
        };
        let (ours, peer_ns) = (time(row.ours_ns), time(peer_ns));
        text +=
            &line([&row.workload, &ours, peer.unwrap_or("-"), &peer_ns, &ratio, &target, verdict]);
    }
    text
}

pub fn json(rows: &[Row]) -> Result<String> {
    let object = |row: &Row| {
        let (peer, peer_ns) = row.peer();
        json!({
            "workload": row.workload,
            "ours_ns": row.ours_ns,
            "peer": peer,
            "peer_ns": peer_ns,
            "ratio": row.ratio(),
        })
    };
    Ok(serde_json::to_string_pretty(&rows.iter().map(object).collect::<Vec<_>>())? + "\n")
}

#[test]
fn the_ratio_is_the_fastest_peer_over_our_best() -> Result {
    let mut rows = select("ab\t2\nac\t1\nb\t1\n", "a")?;
    record(&mut rows, "ab\tbuffon\t3\nab\tslow\t9\nab\tfast\t3\nab\tbuffon\t2\nac\tbuffon\t1\n")?;
    let expected = json!([
        {"workload": "ab", "ours_ns": 2.0, "peer": "fast", "peer_ns": 3.0, "ratio": 1.5},
        {"workload": "ac", "ours_ns": 1.0, "peer": null, "peer_ns": null, "ratio": null},
    ]);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json(&rows)?)?, expected);
    assert!(table(&rows).contains("1.50×      2×  SHORT"));
    assert!(select("ab\t2\n", "z").is_err() && record(&mut rows, "noise").is_err());
    Ok(())
}
