use crate::battery::{DRAWS, both_paths, equally_likely};
use buffon_testkit::stats::{self, Verdict};
use buffon_variates::DiscreteUniform;

#[test]
fn small_ranges_are_uniform_singly_and_in_pairs() -> Verdict {
    for (path, draws) in both_paths(&DiscreteUniform::inclusive(-3, 33).unwrap(), DRAWS) {
        let cells: Vec<usize> = draws.iter().map(|&draw: &i32| (draw + 3) as usize).collect();
        equally_likely(path, 37, cells.iter().copied())?;
        equally_likely(path, 37 * 37, cells.chunks(2).map(|pair| 37 * pair[0] + pair[1]))?;
    }
    Ok(())
}

#[test]
fn awkward_counts_are_unbiased() -> Verdict {
    // Without rejection, counts near 2/5 or 2/17 of the word range favour even or odd values.
    for count in [1_717_986_918, (1 << 33) / 17, 1 << 29, (1 << 29) + 1, u64::MAX / 5 * 2] {
        for (path, draws) in both_paths(&DiscreteUniform::below(count).unwrap(), DRAWS) {
            assert!(draws.iter().all(|&draw| draw < count));
            let part = |draw: u64| (u128::from(draw) * 32 / u128::from(count)) as usize;
            let cells = draws.iter().map(|&draw| 2 * part(draw) + (draw % 2) as usize);
            equally_likely(&format!("{path} below {count}"), 64, cells)?;
        }
    }
    Ok(())
}

#[test]
fn the_values_do_not_depend_on_the_integer_type() {
    for count in [1, 1000, 1_717_986_918_u32] {
        let narrow = DiscreteUniform::below(count).unwrap();
        let wide = DiscreteUniform::below(u64::from(count)).unwrap();
        let native = DiscreteUniform::below(count as usize).unwrap();
        for path in 0..2 {
            let expected = &both_paths(&wide, 30_000)[path].1;
            let widened = both_paths(&narrow, 30_000)[path].1.clone().into_iter().map(u64::from);
            assert!(widened.eq(expected.iter().copied()));
            let native = &both_paths(&native, 30_000)[path].1;
            assert!(native.iter().map(|&draw| draw as u64).eq(expected.iter().copied()));
        }
    }
}

#[test]
fn whole_types_can_be_drawn() -> Verdict {
    for (path, draws) in
        both_paths(&DiscreteUniform::inclusive(i64::MIN, i64::MAX).unwrap(), 99_999)
    {
        stats::count(path, draws.iter().filter(|&&draw| draw < 0).count(), draws.len(), 0.5)?;
    }
    for (path, draws) in both_paths(&DiscreteUniform::inclusive(i8::MIN, i8::MAX).unwrap(), 99_999)
    {
        equally_likely(path, 256, draws.iter().map(|&draw| usize::from(draw as u8)))?;
    }
    Ok(())
}
