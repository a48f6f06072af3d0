//! The options that several commands share.

use crate::failure::Outcome;
use crate::output::{Report, tell};
use crate::plot::{self, Panel};
use buffon_resampling::Executor;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Work shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Seeding {
    /// Makes the result repeatable. Without it, one is chosen and printed
    #[arg(long)]
    seed: Option<u64>,
}

impl Seeding {
    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or_else(|| {
            // Odd and below 2³¹ − 1, which suits the classic generators too.
            let seed = (RandomState::new().hash_one(()) % 1_000_000_000) | 1;
            tell("seed", seed);
            seed
        })
    }
}

#[derive(clap::Args)]
pub struct Threads {
    /// The number of threads, which never changes the result [default: all cores]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    /// Runs `work` on the threads, with a progress bar if it is slow and there is a terminal.
    pub fn run<T>(&self, work: impl FnOnce(Executor) -> T) -> Outcome<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build_global().map_err(|error| format!("cannot start the threads: {error}"))?;
        let progress = Progress::new();
        let shared = progress.clone();
        let result = work(
            Executor::parallel().on_progress(move |made| shared.set(made.done(), made.total())),
        );
        progress.clear();
        Ok(result)
    }
}

#[derive(Clone)]
pub struct Progress(ProgressBar, Instant);

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
            .expect("a valid template");
        Self(
            ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style),
            Instant::now(),
        )
    }

    pub fn set(&self, done: u64, total: u64) {
        if self.1.elapsed() > PATIENCE {
            self.0.set_length(total);
            self.0.set_position(done);
        }
    }

    pub fn clear(&self) {
        if self.1.elapsed() > PATIENCE {
            self.0.finish_and_clear();
        }
    }
}

#[derive(clap::Args)]
pub struct Presentation {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Also draw it, in this SVG file
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    pub plot: Option<PathBuf>,
}

/// Insisting on the extension keeps a slip from overwriting the data.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    match path.parent() {
        _ if !text.to_lowercase().ends_with(".svg") => Err("the name must end in .svg"),
        Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
            Err("its folder does not exist")
        }
        _ => Ok(path),
    }
}

impl Presentation {
    pub fn draw(&self, panels: impl FnOnce() -> Vec<Panel>) -> Outcome {
        self.plot.as_ref().map_or(Ok(()), |path| plot::save(path, &panels()))
    }

    /// A failure of either the plot or the printing does not stop the other.
    pub fn present(&self, report: Report, panels: impl FnOnce() -> Vec<Panel>) -> Outcome {
        let printed = report.print(self.json);
        self.draw(panels).and(printed)
    }
}
