/// The rows of a table of numbers separated by white space, without its `#` comments.
pub fn rows<const N: usize>(text: &str) -> Vec<[f64; N]> {
    let parse = |line: &str| {
        let numbers = line.split_whitespace().map(|field| field.parse().expect("not a number"));
        <[f64; N]>::try_from(numbers.collect::<Vec<_>>()).expect("wrong number of columns")
    };
    let rows: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).map(parse).collect();
    assert!(!rows.is_empty(), "the table is empty");
    rows
}

/// The error of `actual` in units in the last place, where the truth is `nearest` plus
/// `residual` such units.
pub fn ulps_from(actual: f64, nearest: f64, residual: f64) -> f64 {
    let ulp = nearest.abs().next_up() - nearest.abs();
    ((actual - nearest) / ulp - residual).abs()
}
