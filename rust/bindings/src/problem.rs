//! An instance's jobs, which cross into Rust once.

use changeover_core::partition::Instance;
use changeover_core::partition::bounds::Reason;
use changeover_core::partition::bounds::evidence::{Evidence, Step};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

/// The core's instance, and how its jobs map to the caller's rows.
#[pyclass(frozen, module = "changeover._core")]
#[derive(Clone)]
pub struct Problem {
    pub instance: Instance,
    /// The row of each origin, if the rows were reordered.
    order: Option<Arc<[u32]>>,
}

/// A proof: its guess; the largest bin that its table prices; a row of each class and of each kind of job; its steps, as a class and its most setups or as -1
/// and a unit; and for each step of that second sort the prices of the classes and the kinds.
pub type Written<'py> = (u64, u64, [Bound<'py, PyArray1<i64>>; 4]);

/// Rebuilds the arrays in the given order, with classes numbered as they then appear, so no trace of the rows' is left.
fn reordered(
    order: &[u32],
    durations: &[u64],
    classes: &[u32],
    setups: &[u64],
) -> Option<(Vec<u64>, Vec<u32>, Vec<u64>)> {
    let durations = order.iter().map(|&row| durations.get(row as usize).copied()).collect::<Option<_>>()?;
    let mut classes: Vec<u32> = order.iter().map(|&row| classes.get(row as usize).copied()).collect::<Option<_>>()?;
    let (mut renumbered, mut new_setups) = (vec![u32::MAX; setups.len()], Vec::new());
    for class in &mut classes {
        let number = renumbered.get_mut(*class as usize)?;
        if *number == u32::MAX {
            *number = new_setups.len() as u32;
            new_setups.push(setups[*class as usize]);
        }
        *class = *number;
    }
    Some((durations, classes, new_setups))
}

#[pymethods]
impl Problem {
    /// The arrays belong to an immutable `Instance`, so they can be read without the GIL.
    #[new]
    fn new(
        py: Python,
        durations: PyReadonlyArray1<u64>,
        classes: PyReadonlyArray1<u32>,
        setups: PyReadonlyArray1<u64>,
        order: Option<PyReadonlyArray1<u32>>,
    ) -> PyResult<Self> {
        let (durations, classes, setups) = (durations.as_slice()?, classes.as_slice()?, setups.as_slice()?);
        let order: Option<Arc<[u32]>> = order.map(|order| order.as_slice().map(Arc::from)).transpose()?;
        let instance = py.detach(|| match &order {
            None => Instance::new(durations, classes, setups, 1).map_err(|error| error.to_string()),
            Some(order) => {
                let arrays = reordered(order, durations, classes, setups).filter(|_| order.len() == durations.len());
                let (durations, classes, setups) = arrays.ok_or("the order does not match the jobs")?;
                Instance::new(&durations, &classes, &setups, 1).map_err(|error| error.to_string())
            }
        });
        Ok(Self { instance: instance.map_err(PyValueError::new_err)?, order })
    }

    /// The near-linear lower bound on this many machines.
    fn lower_bound(&self, py: Python, machines: usize) -> u64 {
        py.detach(|| changeover_core::partition::bounds::classes::bound(&self.instance.with_machines(machines)).value)
    }
}

impl Problem {
    /// The caller's row of a job of the core.
    pub fn row(&self, job: usize) -> usize {
        let origin = self.instance.origins()[job];
        self.order.as_ref().map_or(origin, |order| order[origin as usize]) as usize
    }

    pub fn written<'py>(&self, py: Python<'py>, evidence: &Evidence) -> Written<'py> {
        let rows = |jobs: &[u32]| jobs.iter().map(|&job| self.row(job as usize) as i64).collect();
        let (mut steps, mut prices) = (Vec::new(), Vec::new());
        for step in &evidence.steps {
            match step {
                Step::Split(class, at_most) => steps.extend([*class as i64, *at_most as i64]),
                Step::Priced(own, unit) => {
                    steps.extend([-1, *unit as i64]);
                    prices.extend(own.setups.iter().chain(&own.jobs));
                }
            }
        }
        let arrays: [Vec<i64>; 4] = [rows(&evidence.classes), rows(&evidence.kinds), steps, prices];
        (evidence.guess, evidence.exact, arrays.map(|array| array.into_pyarray(py)))
    }

    /// A reason's name, and the row or count that it speaks of.
    pub fn describe(&self, reason: Reason) -> (&'static str, u64) {
        match reason {
            Reason::LongestJob(job) => ("longest_job", self.row(job) as u64),
            Reason::Work(setups) => ("work", setups),
            Reason::MoreSetups(setups) => ("more_setups", setups),
            Reason::LongJobs => ("long_jobs", 0),
            Reason::Block => ("block", 0),
            Reason::Table => ("table", 0),
            Reason::Components => ("components", 0),
            Reason::Configurations => ("configurations", 0),
            Reason::Search => ("search", 0),
        }
    }
}
