//! Joins columns into lines of text. Python decides what each label looks like; doing the joining there too would
//! chase millions of string objects in shuffled order.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::Write;

/// The cells of one column.
#[derive(FromPyObject)]
pub enum Column<'py> {
    Integers(PyReadonlyArray1<'py, i64>),
    Floats(PyReadonlyArray1<'py, f64>),
    /// UTF-8 texts one after another, the offset at which each row's begins, and that at which it ends.
    Texts(Bound<'py, PyBytes>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

/// A column as text: its cells one after another, and where each ends.
struct Written {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Written {
    fn of<T>(cells: impl Iterator<Item = T>, mut write: impl FnMut(T, &mut Vec<u8>) -> Option<()>) -> Option<Self> {
        let mut column = Self { bytes: Vec::new(), ends: vec![0] };
        for cell in cells {
            write(cell, &mut column.bytes)?;
            column.ends.push(column.bytes.len());
        }
        Some(column)
    }

    fn cell(&self, row: usize) -> Option<&[u8]> {
        Some(&self.bytes[*self.ends.get(row)?..*self.ends.get(row + 1)?])
    }
}

fn write_float(number: f64, decimal: Option<u8>, bytes: &mut Vec<u8>) -> Option<()> {
    let start = bytes.len();
    write!(bytes, "{number:?}").ok()?;
    if let Some((at, decimal)) = bytes[start..].iter().position(|&byte| byte == b'.').zip(decimal) {
        // A fourth decimal keeps 1.234 from looking like a thousand.
        if bytes.len() == start + at + 4 && !bytes[start..].contains(&b'e') {
            bytes.push(b'0');
        }
        bytes[start + at] = decimal;
    }
    Some(())
}

/// A column that can be read without the GIL.
enum Cells<'a> {
    Integers(&'a [i64]),
    Floats(&'a [f64]),
    Texts(&'a [u8], &'a [i64], &'a [i64]),
}

impl Column<'_> {
    fn cells(&self) -> PyResult<Cells<'_>> {
        Ok(match self {
            Self::Integers(numbers) => Cells::Integers(numbers.as_slice()?),
            Self::Floats(numbers) => Cells::Floats(numbers.as_slice()?),
            Self::Texts(texts, starts, ends) => Cells::Texts(texts.as_bytes(), starts.as_slice()?, ends.as_slice()?),
        })
    }
}

impl Cells<'_> {
    /// Going column by column lets the cache misses of scattered texts overlap.
    fn written(&self, decimal: Option<u8>) -> Option<Written> {
        match self {
            Self::Integers(numbers) => Written::of(numbers.iter(), |&number, bytes| {
                bytes.write_all(itoa::Buffer::new().format(number).as_bytes()).ok()
            }),
            Self::Floats(numbers) => Written::of(numbers.iter(), |&number, bytes| write_float(number, decimal, bytes)),
            Self::Texts(texts, starts, ends) => Written::of(starts.iter().zip(*ends), |(&start, &end), bytes| {
                bytes.write_all(texts.get(start as usize..end as usize)?).ok()
            }),
        }
    }
}

fn joined(columns: &[Cells], rows: usize, separator: u8, decimal: u8) -> Option<Vec<u8>> {
    let decimal = (separator != b',').then_some(decimal);
    let columns: Vec<_> = columns.iter().map(|column| column.written(decimal)).collect::<Option<_>>()?;
    let mut text = Vec::with_capacity(columns.iter().map(|column| column.bytes.len() + 2 * rows).sum());
    for row in 0..rows {
        for column in &columns {
            text.extend(column.cell(row)?);
            text.push(separator);
        }
        text.pop();
        text.extend(b"\r\n");
    }
    Some(text)
}

/// The first `rows` rows, each ending in CRLF. `decimal` applies unless the separator is a comma.
#[pyfunction]
pub fn join_rows(py: Python, columns: Vec<Column>, rows: usize, separator: u8, decimal: u8) -> PyResult<Vec<u8>> {
    let columns: Vec<_> = columns.iter().map(Column::cells).collect::<PyResult<_>>()?;
    py.detach(|| joined(&columns, rows, separator, decimal))
        .ok_or_else(|| PyValueError::new_err("a column is too short"))
}
