//! Solves a small instance from Rust alone: `cargo run --release --example solve`.

use changeover_core::partition::{Instance, InstanceError, Run, auto};
use changeover_core::{Budget, Options, Patience};
use std::time::Duration;

fn main() -> Result<(), InstanceError> {
    let (durations, classes, setups) = ([7, 4, 4, 9, 6, 5, 8], [0, 0, 1, 1, 2, 2, 2], [3, 3, 5]);
    let instance = Instance::new(&durations, &classes, &setups, 2)?;
    let budget = Budget::new(None, Some(Duration::from_secs(1)));
    let mut run = Run::new(instance, budget, Options { threads: 2, ..Options::default() });
    run.observe(|makespan, bound| {
        println!("between {bound} and {makespan}");
        true
    });
    auto(&mut run, Patience::Full, &[]);
    run.tidy();
    println!("machines {:?}, because of {:?}", run.instance.to_origin(run.plan()), run.bound().reason);
    Ok(())
}
