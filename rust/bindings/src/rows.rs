//! Joins columns into lines of text. Python decides what each label looks like; doing the joining there too would
//! chase millions of string objects in shuffled order.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::fmt::Write;

/// The cells of one column.
#[derive(FromPyObject)]
pub enum Column<'py> {
    Integers(PyReadonlyArray1<'py, i64>),
    Floats(PyReadonlyArray1<'py, f64>),
    /// UTF-8 texts one after another, the offset at which each row's begins, and that at which it ends.
    Texts(Bound<'py, PyBytes>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

impl Column<'_> {
    fn write(&self, row: usize, separator: char, decimal: &str, line: &mut String) -> Option<()> {
        match self {
            Self::Integers(numbers) => write!(line, "{}", numbers.as_slice().ok()?.get(row)?).ok()?,
            Self::Floats(numbers) => {
                let start = line.len();
                write!(line, "{:?}", numbers.as_slice().ok()?.get(row)?).ok()?;
                if let Some(point) = line[start..].find('.').filter(|_| separator != ',').map(|at| start + at) {
                    // A fourth decimal keeps 1.234 from looking like a thousand.
                    if line.len() == point + 4 && !line[point..].contains('e') {
                        line.push('0');
                    }
                    line.replace_range(point..=point, decimal);
                }
            }
            Self::Texts(texts, starts, ends) => {
                let (start, end) = (*starts.as_slice().ok()?.get(row)?, *ends.as_slice().ok()?.get(row)?);
                line.push_str(str::from_utf8(texts.as_bytes().get(start as usize..end as usize)?).ok()?);
            }
        }
        Some(())
    }
}

/// The first `rows` rows, each ending in CRLF. `decimal` applies unless the separator is a comma.
#[pyfunction]
pub fn join_rows(columns: Vec<Column>, rows: usize, separator: char, decimal: &str) -> PyResult<Vec<u8>> {
    let mut text = String::new();
    for row in 0..rows {
        for column in &columns {
            column
                .write(row, separator, decimal, &mut text)
                .ok_or_else(|| PyValueError::new_err("a column is too short"))?;
            text.push(separator);
        }
        text.pop();
        text.push_str("\r\n");
    }
    Ok(text.into_bytes())
}
