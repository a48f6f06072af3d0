//! Times everyday calls against their Rust peers, for `cargo xtask bench --sweep`.
//!
//! It prints the SIMD level. Then, for each row whose name contains its argument, it prints the name,
//! our nanoseconds, the fastest peer, its nanoseconds, and the largest difference between the results
//! if they can be compared, separated by tabs.

mod distributions;
mod draws;
mod elementary;
mod functions;
mod matrices;
mod populations;
#[path = "../compare/race.rs"]
#[expect(dead_code, reason = "the main table uses the rest")]
mod race;
mod row;

use buffon_core::vector::SimdLevel;
use row::{Row, Rows};
use std::time::Duration;

/// Every row is timed in each pass, and keeps its best times, so that a slow spell of the machine spoils
/// none. Both are choices, which keep the sweep to about three minutes.
const PASSES: usize = 4;
const ROW_TIME: Duration = Duration::from_millis(20);

fn main() -> Result<(), String> {
    println!("{}", SimdLevel::active().map_err(|error| error.to_string())?);

    let mut rows = Rows::containing(&std::env::args().nth(1).unwrap_or_default());
    distributions::add(&mut rows);
    elementary::add(&mut rows);
    matrices::add(&mut rows);
    populations::add(&mut rows);

    for _ in 0..PASSES {
        for row in &mut rows.chosen {
            row.race.run_for(ROW_TIME);
        }
    }

    for Row { name, race, difference } in rows.chosen {
        let times = race.best_times();
        let [(_, ours), (peer, theirs)] = times[..] else {
            return Err(format!("{name} needs one peer"));
        };
        let difference = difference.map_or(String::new(), |difference| format!("{difference:e}"));
        println!("{name}\t{ours}\t{peer}\t{theirs}\t{difference}");
    }
    Ok(())
}
