//! Runs each fuzz target briefly on random bytes. `lisp-core/fuzz/run` gives them to libFuzzer.

mod targets;

/// With the same seeds each time, a failure can be repeated.
const INPUTS: u64 = 40;

#[test]
fn no_reader_or_evaluator_panics_and_each_gets_somewhere() {
    for target in targets::ALL {
        let mut successes = 0;
        for seed in 0..INPUTS {
            let mut random = fastrand::Rng::with_seed(seed);
            let input: Vec<_> = (0..random.usize(..200)).map(|_| random.u8(..)).collect();
            println!("{}, seed {seed}", target.name);
            successes += target.try_input(&input);
        }
        assert!(successes > 0, "{} never gets past its first error", target.name);
    }
}
