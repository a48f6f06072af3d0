use crate::{Outcome, SEED, words};
use buffon_prng::*;

fn generator(name: &str, mut rng: impl Rng) {
    let mut bytes = [0; 4099];
    let mut output: Vec<u64> = (0..999).map(|_| rng.next_u64()).collect();
    output.extend((0..999).map(|_| u64::from(rng.next_u32())));
    rng.fill_bytes(&mut bytes);
    output.extend(bytes.map(u64::from));
    output.push(rng.next_u64());
    words(&format!("generator/{name}"), output);
}

pub fn print() -> Outcome {
    generator("default", DefaultRng::new(SEED));
    generator("default/stream", Seed::new(SEED).stream(3).stream(u64::MAX).rng());
    generator("default/drawn", Seed::draw(&mut DefaultRng::from_seed([7; 16])).rng());
    Ok(())
}
