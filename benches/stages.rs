//! Times the block algorithm's stages, and the growth of the FPTAS's table. Run `cargo bench` from the root.

use changeover_core::partition::block::configuration::Graph;
use changeover_core::partition::block::search::{Rules, search};
use changeover_core::partition::block::{Epsilon, class_types::class_types, group::group, isolate::isolate, round};
use changeover_core::partition::{Instance, Run, auto, bounds, fptas};
use changeover_core::{Budget, Options, Patience, Random};
use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use std::hint::black_box;
use std::time::Duration;

fn shop(jobs: usize, classes: usize, machines: usize, setup: u64, longest: usize) -> Instance {
    let mut random = Random::new(1);
    let durations: Vec<u64> = (0..jobs).map(|_| 1 + random.below(longest) as u64).collect();
    let labels: Vec<u32> = (0..jobs).map(|_| random.below(classes) as u32).collect();
    Instance::new(&durations, &labels, &vec![setup; classes], machines).expect("the arrays match")
}

fn one_in(parts: u64) -> Epsilon {
    Epsilon(10u64.pow(18) / parts)
}

fn reduction(criterion: &mut Criterion) {
    let instance = shop(100_000, 5_000, 2_000, 3_000, 1_000);
    let guess = bounds::classes::bound(&instance).value;
    let reduce = || {
        let isolated = isolate(&instance, guess);
        let precision = round::Precision::new(isolated.bound, one_in(10).of(isolated.bound));
        (round::round(&group(&isolated.instance, precision.threshold), precision.unit), precision.narrowest)
    };
    let (rounded, capacity) = reduce();
    let types = class_types(&rounded);
    let graph = Graph::new(&types, 3_000, capacity);
    let (source, mut key) = (graph.source(), Vec::new());
    let mut stages = criterion.benchmark_group("100,000 jobs");
    stages.bench_function("isolate, group and round", |bencher| bencher.iter(reduce));
    stages.bench_function("class types", |bencher| bencher.iter(|| class_types(&rounded)));
    stages.bench_function("encode a configuration", |bencher| {
        bencher.iter(|| graph.encode(black_box(&source.untouched), None, &mut key))
    });
}

/// About a second's work just below the best plan, where the search neither finds a path nor runs out of them.
fn graph_search(criterion: &mut Criterion) {
    let instance = shop(200, 30, 12, 300, 100);
    let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
    auto(&mut run, Patience::Brief, &[]);
    let types = class_types(&instance);
    let graph = Graph::new(&types, 300, run.makespan() - 1);
    let mut searches = criterion.benchmark_group("search");
    searches.sampling_mode(SamplingMode::Flat).sample_size(10);
    for threads in [1, 2] {
        searches.bench_function(BenchmarkId::new("threads", threads), |bencher| {
            bencher.iter(|| search(&graph, 12, Rules::ALL, 1_000_000_000, threads, &Budget::default()))
        });
    }
}

fn fptas_table(criterion: &mut Criterion) {
    let mut table = criterion.benchmark_group("fptas table, 3 machines");
    table.sampling_mode(SamplingMode::Flat).sample_size(10);
    for (jobs, parts) in [(50, 10), (100, 10), (200, 10), (100, 5), (100, 20)] {
        let instance = shop(jobs, jobs / 10, 3, 200, 1_000);
        table.bench_function(BenchmarkId::new(format!("{jobs} jobs"), format!("eps 1 in {parts}")), |bencher| {
            bencher.iter(|| {
                let mut run = Run::new(instance.clone(), Budget::default(), Options::default());
                assert!(fptas::fptas(&mut run, one_in(parts), false));
            })
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    targets = reduction, graph_search, fptas_table
}
criterion_main!(benches);
