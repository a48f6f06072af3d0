//! Fits against those of SciPy, in `data/fits.txt`, which `scripts/tables/fits.py` makes.

use crate::families::{Request, fit};

fn numbers(line: &str) -> Vec<f64> {
    line.split(' ').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn estimates_and_errors_match_scipy() {
    let lines: Vec<&str> = include_str!("../data/fits.txt").lines().skip(1).collect();
    let mut failures = Vec::new();
    for &[title, data, flags, maximum, std_errors] in lines.as_chunks().0 {
        let mut words = title.split(' ');
        let name = words.next().unwrap();
        let settings = words.map(|setting| setting.split_once('=').unwrap());
        let request = Request {
            data: numbers(data),
            is_censored: flags.chars().map(|flag| flag == '1').collect(),
            fixed: settings.map(|(name, value)| (name, value.parse().unwrap())).collect(),
        };

        let (maximum, std_errors) = (numbers(maximum), numbers(std_errors));
        let answer = fit(name, &request);
        let agrees = answer.as_ref().is_ok_and(|answer| {
            // SciPy's search stops within about 1e-5 standard errors, and its differences err as much.
            let is_close = |index: usize| {
                let allowed = 1e-4 * std_errors[index];
                (answer.estimates[index] - maximum[index + 1]).abs() <= allowed
                    && (answer.std_errors[index] - std_errors[index]).abs() <= allowed
            };
            let is_right = (answer.ln_likelihood - maximum[0]).abs() < 1e-9;
            is_right && (0..std_errors.len()).all(is_close)
        });
        if !agrees {
            failures.push(format!("{title}: {answer:?}, not {maximum:?} ± {std_errors:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
