use super::count;
use super::laws::{self, Draw};
use crate::failure::Outcome;
use crate::output::listed;
use crate::plot::Panel;
use crate::run::{Presentation, Progress, Seeding};
use buffon_variates::DefaultRng;
use std::io::{BufWriter, IsTerminal, Write};

const MOST_DRAWS: u64 = 1_000_000_000_000;
const MOST_PLOTTED: usize = 1_000_000;

#[derive(clap::Args)]
#[command(after_help = laws::help())]
pub struct Arguments {
    /// One of the laws below
    law: String,
    /// Its parameters
    #[arg(value_name = "NAME=VALUE")]
    parameters: Vec<String>,
    /// The number of draws
    #[arg(short, default_value = "1", value_parser = count::<0, MOST_DRAWS>)]
    n: u64,
    #[command(flatten)]
    seeding: Seeding,
    #[command(flatten)]
    presentation: Presentation,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let (sampler, seed) =
        (laws::sampler_for(&arguments.law, &arguments.parameters)?, arguments.seeding.seed());
    let draws = || {
        let (mut rng, sampler) = (DefaultRng::new(seed), &sampler);
        (0..arguments.n).zip(std::iter::repeat_with(move || sampler(&mut rng)).flatten())
    };
    arguments.presentation.draw(|| {
        let values = draws().take(MOST_PLOTTED).map(|(_, draw)| match draw {
            Draw::Real(value) => value,
            Draw::Whole(value) => value as f64,
        });
        let title = format!("{} {}", arguments.law, listed(&arguments.parameters));
        vec![Panel::histogram(title, "draws", &Vec::from_iter(values), &[])]
    })?;

    let (is_json, mut out) =
        (arguments.presentation.json, BufWriter::with_capacity(1 << 16, std::io::stdout().lock()));
    let progress = (!std::io::stdout().is_terminal()).then(Progress::new);
    let write_all = || {
        if is_json {
            writeln!(
                out,
                "{{\"law\": \"{}\", \"seed\": {seed}, \"values\": [",
                arguments.law.to_lowercase()
            )?;
        }
        for (index, draw) in draws() {
            let comma = if is_json && index + 1 < arguments.n { "," } else { "" };
            // `Debug` gives the shortest text that reads back as the same value.
            match draw {
                Draw::Real(value) => writeln!(out, "{value:?}{comma}")?,
                Draw::Whole(value) => writeln!(out, "{value}{comma}")?,
            }
            progress
                .iter()
                .filter(|_| index % (1 << 16) == 0)
                .for_each(|progress| progress.set(index, arguments.n));
        }
        out.write_all(if is_json { b"]}\n" } else { b"" }).and_then(|()| out.flush())
    };
    let written = { write_all }();
    progress.iter().for_each(Progress::clear);
    Ok(written?)
}
