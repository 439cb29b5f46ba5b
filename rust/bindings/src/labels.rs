//! Reads labels without a Python loop. An integer and its decimal text count as the same label.
//!
//! A label that cannot be used raises `ValueError(position)`, and Python words the message.

use crate::cells::scan;
use hashbrown::HashTable;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyList, PyString};
use std::io::Write;
use xxhash_rust::xxh3::xxh3_128;

type Positions<'py> = Bound<'py, PyArray1<u32>>;

/// The forms that labels arrive in.
#[derive(FromPyObject)]
pub enum Labels<'py> {
    List(Bound<'py, PyList>),
    Integers(PyReadonlyArray1<'py, i64>),
    /// A NumPy string array, viewed as rows of code points.
    Fixed(PyReadonlyArray2<'py, u32>),
}

impl Labels<'_> {
    /// Calls `visit(text, is_integer)` for each label, until one is neither text nor an integer.
    fn visit(&self, mut visit: impl FnMut(&[u8], bool)) -> PyResult<()> {
        let mut text = Vec::new();
        let refused = match self {
            Self::List(list) => list.iter().position(|label| match label.cast::<PyString>() {
                Ok(label) => label.to_str().map(|label| visit(label.as_bytes(), false)).is_err(),
                Err(_) => {
                    text.clear();
                    let number = label.extract::<i128>().ok().filter(|_| !label.is_instance_of::<PyBool>());
                    number.and_then(|number| write!(text, "{number}").ok()).map(|()| visit(&text, true)).is_none()
                }
            }),
            Self::Integers(numbers) => numbers.as_slice()?.iter().position(|number| {
                text.clear();
                write!(text, "{number}").map(|()| visit(&text, true)).is_err()
            }),
            Self::Fixed(rows) => rows.as_slice()?.chunks(rows.as_array().ncols().max(1)).position(|row| {
                text.clear();
                let points = &row[..row.iter().rposition(|&point| point != 0).map_or(0, |last| last + 1)];
                if points.iter().all(|&point| point < 128) {
                    text.extend(points.iter().map(|&point| point as u8));
                } else {
                    let letters: Option<String> = points.iter().map(|&point| char::from_u32(point)).collect();
                    let Some(letters) = letters else { return true };
                    text.extend(letters.bytes());
                }
                visit(&text, false);
                false
            }),
        };
        refused.map_or(Ok(()), |position| Err(PyValueError::new_err(position)))
    }
}

/// Labels numbered in order of first appearance.
#[derive(Default)]
struct Numbering {
    codes: Vec<u32>,
    firsts: Vec<u32>,
}

impl Numbering {
    fn next_code(&mut self) -> u32 {
        self.firsts.push(self.codes.len() as u32);
        self.firsts.len() as u32 - 1
    }
}

/// Integers that lie close together need no hashing.
fn number_dense(numbers: &[i64]) -> Option<Numbering> {
    let (&least, &most) = (numbers.iter().min()?, numbers.iter().max()?);
    let span = Some(most.abs_diff(least)).filter(|&span| span < 2 * numbers.len() as u64)?;
    let mut code_of = vec![u32::MAX; span as usize + 1];
    let mut numbering = Numbering { codes: Vec::with_capacity(numbers.len()), firsts: Vec::new() };
    for &number in numbers {
        let code = &mut code_of[number.abs_diff(least) as usize];
        if *code == u32::MAX {
            *code = numbering.next_code();
        }
        numbering.codes.push(*code);
    }
    Some(numbering)
}

/// A label by the 128-bit hash of its text, which saves the cache miss of comparing the text itself.
#[derive(Clone, Copy)]
struct Known {
    hash: [u32; 4],
    code: u32,
    is_integer: bool,
}

impl Known {
    fn slot(&self) -> u64 {
        u64::from(self.hash[0]) << 32 | u64::from(self.hash[1])
    }
}

fn number_by_text(labels: &Labels) -> PyResult<Numbering> {
    /// Looking up many labels in a row lets their cache misses overlap.
    const BATCH: usize = 256;
    let (mut numbering, mut table) = (Numbering::default(), HashTable::<Known>::new());
    let (mut batch, mut clash) = (Vec::<Known>::with_capacity(BATCH), None);
    let mut number = |batch: &mut Vec<Known>| {
        for label in batch.drain(..) {
            let entry = table.entry(label.slot(), |known| known.hash == label.hash, Known::slot);
            let known = entry.or_insert_with(|| Known { code: numbering.next_code(), ..label }).into_mut();
            if known.is_integer != label.is_integer {
                clash.get_or_insert(numbering.codes.len());
            }
            numbering.codes.push(known.code);
        }
    };
    labels.visit(|text, is_integer| {
        let wide = xxh3_128(text);
        batch.push(Known { hash: [0, 32, 64, 96].map(|shift| (wide >> shift) as u32), code: 0, is_integer });
        if batch.len() == BATCH {
            number(&mut batch);
        }
    })?;
    number(&mut batch);
    clash.map_or(Ok(numbering), |position| Err(PyValueError::new_err(position)))
}

/// Each label's number, and the position at which each number first appears.
#[pyfunction]
pub fn factorise<'py>(py: Python<'py>, labels: Labels<'py>) -> PyResult<(Positions<'py>, Positions<'py>)> {
    let dense = if let Labels::Integers(numbers) = &labels { number_dense(numbers.as_slice()?) } else { None };
    let numbering = dense.map_or_else(|| number_by_text(&labels), Ok)?;
    Ok((numbering.codes.into_pyarray(py), numbering.firsts.into_pyarray(py)))
}

/// A label's 128-bit hash, and its position.
type Key = ([u32; 4], u32);

fn hashes_of(labels: &Labels) -> PyResult<Vec<u128>> {
    let mut hashes = Vec::new();
    labels.visit(|text, _| hashes.push(xxh3_128(text)))?;
    Ok(hashes)
}

/// Hashes are even, so one pass by their top bits nearly sorts them.
fn sorted(hashes: Vec<u128>) -> Vec<Key> {
    let bits = (hashes.len() / 512).max(2).ilog2();
    let mut ends = vec![0; 1 << bits];
    hashes.iter().for_each(|hash| ends[(hash >> (128 - bits)) as usize] += 1);
    ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
    let mut keys = vec![([0; 4], 0); hashes.len()];
    for (position, hash) in (0..).zip(hashes) {
        let next = &mut ends[(hash >> (128 - bits)) as usize];
        keys[*next] = ([96, 64, 32, 0].map(|shift| (hash >> shift) as u32), position);
        *next += 1;
    }
    let mut start = 0;
    for end in ends {
        let bucket = &mut keys[std::mem::replace(&mut start, end)..end];
        bucket.sort_unstable_by_key(|key| key.0[0]);
        bucket.chunk_by_mut(|a, b| a.0[0] == b.0[0]).filter(|same| same.len() > 1).for_each(<[_]>::sort_unstable);
    }
    keys
}

/// The positions in an order that depends only on the set of ids, which must be distinct.
#[pyfunction]
pub fn id_order<'py>(py: Python<'py>, ids: Labels<'py>) -> PyResult<Positions<'py>> {
    let hashes = hashes_of(&ids)?;
    let keys = py.detach(|| sorted(hashes));
    match keys.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1).min() {
        Some(position) => Err(PyValueError::new_err(position)),
        None => Ok(PyArray1::from_iter(py, keys.iter().map(|key| key.1))),
    }
}

/// The position of each wanted label among the known, or -1.
#[pyfunction]
pub fn find_labels<'py>(
    py: Python<'py>,
    wanted: Labels<'py>,
    known: Labels<'py>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let (wanted, known) = (hashes_of(&wanted)?, hashes_of(&known)?);
    Ok(py.detach(|| positions_of(&wanted, &known)).into_pyarray(py))
}

/// The same for a column of an even table, without making its strings. It gives up unless every cell is a known label
/// that needs no unescaping.
#[pyfunction]
pub fn find_cells<'py>(
    py: Python<'py>,
    text: &str,
    separator: u8,
    column: usize,
    known: Labels<'py>,
) -> PyResult<Option<Bound<'py, PyArray1<i64>>>> {
    let known = hashes_of(&known)?;
    let found = py.detach(|| {
        let (mut wanted, mut is_plain) = (Vec::with_capacity(known.len()), true);
        scan(text, separator, usize::MAX, |own, cell| {
            if own == column {
                is_plain &= !cell.is_empty() && !cell.starts_with('\'');
                wanted.push(xxh3_128(cell.as_bytes()));
            }
        })?;
        is_plain.then(|| positions_of(&wanted, &known))
    });
    Ok(found.filter(|found| !found.contains(&-1)).map(|found| found.into_pyarray(py)))
}

/// Where each wanted hash is among the known, or -1.
fn positions_of(wanted: &[u128], known: &[u128]) -> Vec<i64> {
    let mut positions = HashTable::<u32>::with_capacity(known.len());
    for (position, &hash) in (0..).zip(known) {
        positions.insert_unique(hash as u64, position, |&at| known[at as usize] as u64);
    }
    let find = |&hash: &u128| positions.find(hash as u64, |&at| known[at as usize] == hash);
    wanted.iter().map(|hash| find(hash).map_or(-1, |&position| position.into())).collect()
}
