//! The quick part of `cargo xtask repro`, so that `cargo test` checks the bits on any machine.

use std::process::Command;

#[test]
fn every_level_gives_the_committed_digests() {
    for (level, threads) in [("scalar", "3"), ("avx2", "2"), ("avx512", "1")] {
        let mut program = Command::new(env!("CARGO_BIN_EXE_buffon-digests"));
        program.env("BUFFON_SIMD", level).env("RAYON_NUM_THREADS", threads);
        let found = String::from_utf8(program.output().unwrap().stdout).unwrap();
        assert_eq!(found, include_str!("../expected.txt"), "at level {level}");
    }
}
