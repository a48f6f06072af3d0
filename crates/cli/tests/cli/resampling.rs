//! `buffon bootstrap` and `buffon permute`, and the files that they read.

use crate::{data, fails_with, json, number, run, scratch};
use buffon_resampling::{Bootstrap, Interval, stat};
use buffon_testkit::{seed, stats};

#[test]
fn the_bootstrap_gives_the_librarys_numbers_on_any_threads() {
    let hours = [3.0, 5.0, 7.0, 18.0, 43.0, 85.0, 91.0, 98.0, 100.0, 130.0, 230.0, 487.0];
    let fit = Bootstrap::new(&hours, 7).replicates(2000).run(stat::Mean).unwrap();
    for threads in [1, 3] {
        let found = json(
            &format!(
                "bootstrap - --column hours --replicates 2e3 --level 0.9 --seed 7 --threads {threads}"
            ),
            data("aircondit"),
        );
        let close = |ours: &serde_json::Value, truth: f64| {
            assert!((number(ours) / truth - 1.0).abs() < 1e-15)
        };
        for (key, truth) in
            [("estimate", fit.estimate()), ("bias", fit.bias()), ("std_error", fit.std_error())]
        {
            close(&found[key], truth);
        }
        for (key, kind) in [
            ("normal", Interval::Normal),
            ("basic", Interval::Basic),
            ("percentile", Interval::Percentile),
            ("bca", Interval::Bca),
        ] {
            close(&found["intervals"][key][1], fit.interval(kind, 0.9).unwrap().high());
        }
    }
}

#[test]
fn every_statistic_has_rs_value() {
    // R's `mean`, `median`, `sd`, `var`, `quantile` and `cor` on its `cars` data.
    for (statistic, truth) in [
        ("mean", 42.98),
        ("median", 36.0),
        ("sd", 25.769377492),
        ("variance", 664.060816327),
        ("quantile:0.9", 80.4),
        ("correlation --column speed", 0.806894901),
        ("ratio --column 1", 42.98 / 15.4),
    ] {
        let found = json(
            &format!("bootstrap - --column DIST --stat {statistic} --replicates 200"),
            data("cars"),
        );
        assert!((number(&found["estimate"]) / truth - 1.0).abs() < 1e-9, "{statistic}");
    }
}

#[test]
fn the_chosen_seed_is_printed_and_repeats_the_run() {
    let first = run("bootstrap - --column flow", data("nile"));
    let seed = first.err.strip_prefix("seed: ").unwrap().trim();
    assert_eq!(
        run(&format!("bootstrap - --column flow --seed {seed}"), data("nile")).out,
        first.out
    );
}

/// The file as people save it.
fn variations(clean: &str) -> Vec<Vec<u8>> {
    let (header, rows) = clean.split_once('\n').unwrap();
    let european = clean.replace(',', ";").replace('.', ",");
    let named = String::from_iter(
        (1..).zip(rows.lines()).map(|(row, line): (u32, _)| format!("\"{row}\",{line}\n")),
    );
    let quoted = String::from_iter(
        clean.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))),
    );
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(',', "\t"),
        clean.replace(',', "   "),
        clean.replace(',', ", "),
        format!("Table 1: the data\n\n{}\n# a note\n\n{rows}\n\n", header.to_uppercase()),
        format!("\"\",{header}\n{named}"),
        format!("{header}\n{named}").replace(',', " "),
        quoted,
        european.clone(),
    ];
    let wide = format!("\u{feff}{}", european.replace(';', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain([wide, [b"Donn\xe9es\r\n", european.as_bytes()].concat()])
        .collect()
}

#[test]
fn every_variation_of_every_file_gives_the_same_result() {
    for (name, column) in [
        ("aircondit", "hours"),
        ("cars", "dist"),
        ("chickwts", "weight"),
        ("coal", "date"),
        ("faithful", "eruptions"),
        ("lynx", "trapped"),
        ("nile", "flow"),
    ] {
        let clean = data(name);
        let position =
            1 + clean.lines().next().unwrap().split(',').position(|name| name == column).unwrap();
        let (_, headless) = clean.split_once('\n').unwrap();
        let result = |column: &str, bytes: &[u8]| {
            json(&format!("bootstrap - --column {column} --replicates 50 --seed 1"), bytes)["intervals"].clone()
        };
        let expected = result(column, clean.as_bytes());
        for bytes in variations(&clean) {
            assert_eq!(result(column, &bytes), expected, "{}", String::from_utf8_lossy(&bytes));
            assert_eq!(
                result(&position.to_string(), &bytes),
                expected,
                "{}",
                String::from_utf8_lossy(&bytes)
            );
        }
        assert_eq!(result(&position.to_string(), headless.as_bytes()), expected, "{name}");
    }
}

#[test]
fn permutation_tests_of_two_groups_and_of_six() {
    // There are 20 ways to split six values in threes, and this is the most extreme on one side.
    let small = "x,g\n1,a\n2,a\n3,a\n4,b\n5,b\n6,b\n";
    for (options, p) in [
        ("two-sided", 0.1),
        ("less", 0.05),
        ("greater", 1.0),
        ("greater --groups b,a", 0.05),
        ("less --stat median", 0.1),
    ] {
        let found = json(&format!("permute - --column x --by g --alternative {options}"), small);
        assert!(
            (number(&found["p_value"]) - p).abs() < 1e-15 && found["exact"] == true,
            "{options}: {found}"
        );
    }
    // Of the 90 ways to deal three pairs, 6 are as spread out as these.
    let three = json("permute - --column 1 --by 2", "1,a\n2,a\n3,b\n4,b\n5,c\n6,c\n");
    assert!((number(&three["p_value"]) - 6.0 / 90.0).abs() < 1e-15);

    let line = format!("permute - --column weight --by feed --seed {}", seed(1));
    let [random, exact] = ["9999", "1e7"].map(|count| {
        json(&format!("{line} --groups linseed,soybean --replicates {count}"), data("chickwts"))
    });
    stats::near(
        "p",
        number(&random["p_value"]),
        number(&exact["p_value"]),
        number(&random["std_error"]),
    )
    .unwrap();
    for statistic in ["mean", "median"] {
        assert!(
            number(&json(&format!("{line} --stat {statistic}"), data("chickwts"))["p_value"])
                < 0.002
        );
    }
    fails_with(&format!("{line} --alternative less"), data("chickwts"), "--groups A,B");
    fails_with(
        &format!("{line} --groups linseed,oats"),
        data("chickwts"),
        "the groups are horsebean, linseed",
    );
}

#[test]
fn faults_are_located_and_warnings_go_to_standard_error() {
    let gappy = "a,b\n1,2\n2,NA\n3,5\n4,\n5,9\n";
    fails_with("bootstrap - --column b", gappy, "line 3, column 2 (\"b\")");
    let ran = run("bootstrap - --column b --drop-missing --seed 1 --replicates 10", gappy);
    assert!(ran.out.contains("from 3 rows") && !ran.out.contains("warning"));
    assert!(
        ran.err.contains("skipped 2 of 5 rows") && ran.err.contains("extreme replicates"),
        "{}",
        ran.err
    );
    fails_with(
        "bootstrap - --column b --drop-missing",
        "a,b\n1,2\n2,two\n3,4\n4,5\n",
        "\"two\" is not a number",
    );
    fails_with("bootstrap - --column c", gappy, "the columns are a, b");
    fails_with("bootstrap absent.csv --column a", "", "absent.csv");
    fails_with("bootstrap - --column a --stat ratio", gappy, "exactly twice");
    fails_with("bootstrap - --column a --level 95", gappy, "such as 0.95");
    fails_with("bootstrap - --column a --replicates 1e12", gappy, "to 100000000");
    fails_with("bootstrap - --column a --plot data.csv", gappy, ".svg");
    std::fs::File::create(scratch("vast.csv")).unwrap().set_len(3 << 30).unwrap();
    fails_with("bootstrap vast.csv --column 1", "", "1 GiB");
    std::fs::remove_file(scratch("vast.csv")).unwrap();
}

#[test]
fn names_stay_text() {
    let name = "</text><script>&\u{1b}[2J\u{9b}\u{202e}\"";
    let file = format!("\"{}\",g\n1,\u{1b}a\n2,b\n4,\u{1b}a\n8,b\n", name.replace('"', "\"\""));
    for line in [
        "bootstrap - --column 1",
        "permute - --column 1 --by 2",
        "diagnose -",
        "bootstrap - --column none",
    ] {
        for options in ["--plot names.svg", "--json"] {
            let ran = run(&format!("{line} {options}"), &file);
            let svg = std::fs::read_to_string(scratch("names.svg")).unwrap();
            assert!(!svg.contains("<script") && svg.contains("&lt;script&gt;&amp;"));
            assert!(
                ![ran.out, ran.err, svg].concat().contains(['\u{1b}', '\u{9b}', '\u{202e}']),
                "{line} {options}"
            );
        }
    }
    assert_eq!(json("bootstrap - --column 1", &file)["columns"][0], name);
}

#[test]
fn extreme_values_can_be_plotted() {
    for values in
        ["5\n5\n5", "1e300\n-1e300\n1", "1e-320\n2e-320\n0", "1e15\n1000000000000001\n1e15"]
    {
        for line in ["bootstrap - --column 1", "diagnose -"] {
            let ran = run(&format!("{line} --plot extreme.svg"), values);
            assert!(
                ran.status == 0
                    && !std::fs::read_to_string(scratch("extreme.svg")).unwrap().contains("NaN"),
                "{}",
                ran.err
            );
        }
    }
}

#[test]
fn rows_that_look_like_comments_or_gaps_can_be_kept() {
    let file = "colour,x\n#f00,1\n#f00,2\nNA,3\nNA,4\nblue,5\nblue,6\n";
    assert!(run("bootstrap - --column x", file).err.contains("line 2 looks like data"));
    let found = json("permute - --column x --by colour --no-comments --groups #f00,NA", file);
    assert_eq!(number(&found["observed"]), -2.0);
}

#[test]
fn a_doubt_about_several_intervals_is_printed_once_with_a_cure_that_the_command_has() {
    let ran = run("bootstrap - --column a --seed 1", "a\n1\n2\n3\n5\n8\n9\n12\n13\n15\n19\n");
    assert_eq!(ran.err.matches("independent units").count(), 1, "{}", ran.err);
    assert!(ran.err.contains("normal, basic, percentile, bca: "), "{}", ran.err);
    assert!(ran.err.contains("; get more data") && !ran.err.contains("studentised"), "{}", ran.err);
}
