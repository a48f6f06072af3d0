use super::count;
use crate::failure::{Failure, Outcome};
use crate::output::{Report, tell, without_warnings};
use crate::run::Seeding;
use buffon_prng::battery::Battery;
use buffon_prng::classic::{Lcg, MiddleSquare, MiddleSquareWeyl};
use buffon_prng::{DefaultRng, Mt19937, Pcg64, Philox4x64, Result, Rng, Xoshiro256PlusPlus};
use clap::builder::PossibleValuesParser;
use serde_json::json;
use std::io::{IsTerminal, Write};

type Constructor = fn(u64) -> Result<Box<dyn Rng>>;

const GENERATORS: [(&str, Constructor); 11] = [
    ("default", |seed| Ok(Box::new(DefaultRng::new(seed)))),
    ("xoshiro256-plus-plus", |seed| Ok(Box::new(Xoshiro256PlusPlus::new(seed)))),
    ("pcg64", |seed| Ok(Box::new(Pcg64::new(seed)))),
    ("philox4x64", |seed| Ok(Box::new(Philox4x64::new(seed)))),
    ("mt19937", |seed| Ok(Box::new(Mt19937::new(seed)))),
    ("middle-square-weyl", |seed| Ok(Box::new(MiddleSquareWeyl::new(seed)))),
    ("middle-square", |seed| Ok(Box::new(MiddleSquare::new(10, seed)?))),
    ("minstd", |seed| Ok(Box::new(Lcg::minstd(seed)?))),
    ("nag", |seed| Ok(Box::new(Lcg::nag(seed)?))),
    ("numerical-recipes", |seed| Ok(Box::new(Lcg::numerical_recipes(seed)?))),
    ("randu", |seed| Ok(Box::new(Lcg::randu(seed)?))),
];

fn names(extra: &'static [&'static str]) -> PossibleValuesParser {
    PossibleValuesParser::new(
        GENERATORS.iter().map(|generator| generator.0).chain(extra.iter().copied()),
    )
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write raw bytes, for dieharder or PractRand
    Stream {
        #[arg(value_parser = names(&[]))]
        generator: String,
        /// Stop after this many [default: never]
        #[arg(long, value_parser = count::<0, { u64::MAX }>)]
        bytes: Option<u64>,
        #[command(flatten)]
        seeding: Seeding,
    },
    /// Run the battery of tests. The exit status is 1 if one fails
    Test {
        /// A generator, or - for raw bytes on standard input
        #[arg(value_parser = names(&["-"]))]
        generator: String,
        /// How many bytes to test, from 1 MiB to 1 GiB
        #[arg(long, default_value = "67108864", value_parser = count::<{ 1 << 20 }, { 1 << 30 }>)]
        bytes: u64,
        #[command(flatten)]
        seeding: Seeding,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
}

fn seeded(name: &str, seed: u64) -> Outcome<Box<dyn Rng>> {
    let (_, construct) = GENERATORS
        .iter()
        .find(|generator| generator.0 == name)
        .ok_or("there is no such generator")?;
    construct(seed).or_else(|error| {
        let usable = (seed % (1 << 30)) | 1;
        tell("note", format!("for {name}, {error}; {usable} is used instead"));
        Ok(construct(usable)?)
    })
}

pub fn run(command: &Command) -> Outcome {
    match command {
        Command::Stream { .. } if std::io::stdout().is_terminal() => {
            Err("these are raw bytes; pipe them to a program or a file".into())
        }
        Command::Stream { generator, bytes, seeding } => {
            stream(&mut *seeded(generator, seeding.seed())?, *bytes)
        }
        Command::Test { generator, bytes, seeding, json } => {
            test(generator, Battery::new().bytes(*bytes), seeding, *json)
        }
    }
}

fn stream(rng: &mut dyn Rng, mut left: Option<u64>) -> Outcome {
    let (mut out, mut buffer) = (std::io::stdout().lock(), vec![0; 1 << 16]);
    // Without a limit, it is the reader that ends this, by closing the pipe.
    while left != Some(0) {
        rng.fill_bytes(&mut buffer);
        let len = left.unwrap_or(u64::MAX).min(buffer.len() as u64);
        out.write_all(&buffer[..len as usize])?;
        left = left.map(|left| left - len);
    }
    Ok(out.flush()?)
}

fn test(generator: &str, battery: Battery, seeding: &Seeding, as_json: bool) -> Outcome {
    let seed = (generator != "-").then(|| seeding.seed());
    let found = match seed {
        Some(seed) => battery.test(&mut *seeded(generator, seed)?)?,
        None => battery.test_reader(std::io::stdin().lock())?,
    };
    let tests = found.results().iter().map(|result| {
        let passed = !found.failures().any(|failure| failure.name() == result.name());
        json!({ "name": result.name(), "statistic": result.statistic(), "p_value": result.p_value(), "passed": passed })
    });
    let short = (found.missing_bytes() > 0).then(|| {
        format!("the input ended {} bytes early, which weakens the tests", found.missing_bytes())
    });
    let report = Report {
        text: without_warnings(&found),
        json: json!({ "generator": generator, "seed": seed, "bytes": found.bytes(), "passed": found.passed(), "tests": Vec::from_iter(tests) }),
        warnings: short.into_iter().collect(),
    };
    match report.print(as_json) {
        Ok(()) | Err(Failure::ClosedPipe) if !found.passed() => Err(Failure::TestFailed),
        printed => printed,
    }
}
