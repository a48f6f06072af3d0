//! A resumed run must equal the unbroken one, and the checkpoint of another run must be refused.

use crate::{fails_with, normal, standard_normal};
use buffon_core::internal::checksum;
use buffon_mcmc::*;
use buffon_testkit::seed;

fn ridge(strength: f64) -> Posterior<'static> {
    let ln_density = move |x: &[f64], gradient: &mut [f64]| {
        let pull = strength * (x[1] - x[0]);
        gradient.copy_from_slice(&[pull - x[0], -pull]);
        -0.5 * (x[0] * x[0] + pull * (x[1] - x[0]))
    };
    Posterior::with_gradient(2, ln_density).unwrap()
}

/// Breaks the run after every `stride` steps.
fn resumes_exactly<S: Send + Plain, K: Kernel<S, Memory: Send + Plain> + Sync>(
    chains: Chains<K>,
    target: &(impl Target<State = S> + Sync),
    stride: u64,
) {
    let mut session = chains.start(target).unwrap();
    loop {
        let bytes = session.checkpoint().unwrap().to_bytes();
        session = chains.resume(target, &Checkpoint::from_bytes(&bytes).unwrap()).unwrap();
        if !session.advance(stride).unwrap() {
            break;
        }
    }
    assert_eq!(session.draws(), chains.run(target));
}

fn short<K>(kernel: K) -> Chains<K> {
    Chains::new(kernel, seed(1)).chains(2).warm_up(200).draws(20).thin(2)
}

#[test]
fn a_run_resumed_at_every_step_equals_the_unbroken_one() {
    let target = ridge(50.0);
    resumes_exactly(short(Nuts::default()), &target, 1);
    resumes_exactly(short(Hmc::new(6).metric(Metric::LowRank)), &target, 1);
    resumes_exactly(short(RandomWalk::default()), &target, 1);
    resumes_exactly(short(Ensemble::new(5)), &target, 1);
    let sweep = Cycle::new((Block::coordinates(Nuts::default(), [0]), Slice::default()));
    let mixture = Mixture::new(&[1.0, 2.0], (sweep, RandomWalk::default())).unwrap();
    resumes_exactly(short(ParallelTempering::new(mixture, &[1.0, 0.5, 0.1]).unwrap()), &target, 1);
    resumes_exactly(Chains::new(RandomWalk::default(), seed(2)).until_ess(500.0), &target, 97);
}

#[test]
fn a_state_of_ones_own_resumes() {
    #[derive(Clone)]
    struct Own {
        count: i8,
        level: f64,
    }
    impl_plain!(Own { count, level });
    let model = Model::new(|_| Own { count: 0, level: 0.0 }, |own| -own.level.abs())
        .scalar("level", |own| own.level);
    let jump = ReversibleJump::new()
        .within(|_| 1.0, Metropolis::symmetric(|own: &mut Own, rng| own.level += normal(rng)));
    let flip = Gibbs::new(|own: &mut Own, _| own.count = -1 - own.count);
    resumes_exactly(short(Cycle::new((jump, flip))), &model, 7);
}

fn checkpoint() -> Checkpoint {
    let chains = short(Nuts::default());
    let target = ridge(50.0);
    let mut session = chains.start(&target).unwrap();
    session.advance(u64::MAX).unwrap();
    session.checkpoint().unwrap()
}

#[test]
fn a_finished_run_can_be_extended() {
    let longer = short(Nuts::default()).draws(50);
    let target = ridge(50.0);
    let mut session = longer.resume(&target, &checkpoint()).unwrap();
    session.advance(u64::MAX).unwrap();
    assert_eq!(session.draws(), longer.run(&target));
}

/// The checkpoint's bytes with one word changed, and a checksum to match.
fn with_word(index: usize, word: u64) -> Vec<u8> {
    let bytes = checkpoint().to_bytes();
    let (chunks, _) = bytes.as_chunks();
    let mut words = Vec::from_iter(chunks.iter().copied().map(u64::from_le_bytes));
    words.pop();
    words[index] = word;
    words.push(checksum(&words));
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

#[test]
fn another_runs_checkpoint_is_refused() {
    let saved = checkpoint();
    let target = ridge(50.0);
    let chains = short(Nuts::default());
    fails_with(chains.clone().chains(3).resume(&target, &saved), "another number of chains");
    fails_with(chains.clone().warm_up(201).resume(&target, &saved), "another warm-up");
    fails_with(chains.clone().thin(1).resume(&target, &saved), "another thinning");
    fails_with(
        Chains::new(Nuts::default(), seed(2))
            .chains(2)
            .warm_up(200)
            .thin(2)
            .resume(&target, &saved),
        "another seed",
    );
    fails_with(short(Nuts::default().max_depth(9)).resume(&target, &saved), "another kernel");
    fails_with(short(Slice::default()).resume(&target, &saved), "another kernel");
    fails_with(chains.clone().draws(5).resume(&target, &saved), "already holds 20 draws");
    fails_with(chains.resume(&ridge(50.001), &saved), "another target");
    fails_with(chains.resume(&standard_normal(3), &saved), "another target");

    let older = Checkpoint::from_bytes(&with_word(2, 0)).unwrap();
    assert_eq!(
        chains.resume(&target, &older).unwrap().draws().unwrap().values(),
        chains.run(&target).unwrap().values()
    );
    fails_with(chains.resume(&ridge(50.001), &older), "another target");
    fails_with(short(Nuts::default().max_depth(9)).resume(&target, &older), "another kernel");
    fails_with(short(Slice::default()).resume(&target, &older), "another kernel");
    assert_eq!(Draws::from_checkpoint(&older), chains.run(&target));
    fails_with(Checkpoint::from_bytes(&with_word(1, 3)), "format 3");
}

#[test]
fn any_damage_is_refused() {
    let bytes = checkpoint().to_bytes();
    for position in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[position] ^= 1 << (position % 7);
        assert!(
            Checkpoint::from_bytes(&flipped).is_err()
                && Checkpoint::from_bytes(&bytes[..position]).is_err()
        );
    }
}

/// Made by a run of `stored_run` to step 230. xtask/samples has one for every kernel.
const STORED: &[u8] = include_bytes!("../data/format-1.checkpoint");

#[test]
fn a_stored_checkpoint_opens_and_resumes() {
    let saved = Checkpoint::from_bytes(STORED).unwrap();
    let target = ridge(50.0);
    let draws = Draws::from_checkpoint(&saved).unwrap();
    assert_eq!(
        (draws.values().dim(), draws.reports()[1].metric()),
        ((2, 30, 2), Some(Metric::Dense))
    );
    let stored_run = Chains::new(Nuts::default(), 1).chains(2).warm_up(200).draws(40);
    let mut session = stored_run.resume(&target, &saved).unwrap();
    session.advance(u64::MAX).unwrap();

    // The last digits of NUTS's logarithms have changed since, so the run goes on with a warning.
    let resumed = session.draws().unwrap();
    assert_eq!(resumed.values().dim(), (2, 40, 2));
    assert_eq!(resumed.values().slice(ndarray::s![.., ..30, ..]), draws.values());
    assert!(resumed.warnings().contains(&Warning::ResumedAcrossReleases));
}

#[cfg(feature = "serde")]
#[test]
fn a_checkpoint_goes_through_serde() {
    let text = serde_json::to_string(&checkpoint()).unwrap();
    assert_eq!(serde_json::from_str::<Checkpoint>(&text).unwrap(), checkpoint());
    let error = serde_json::from_str::<Checkpoint>(&text.replacen("3f", "40", 1)).unwrap_err();
    assert!(error.to_string().contains("damaged"));
}
