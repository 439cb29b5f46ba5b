//! The usual cases of reading a large text table. Each function gives up at anything unusual, which Python then reads
//! or explains.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 1 << 14;

/// Trims as Python's `str.strip` does.
pub fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|letter: char| letter.is_whitespace() || ('\x1c'..='\x1f').contains(&letter))
}

/// A cell's value, unless it has quotes anywhere but at both ends.
fn value(cell: &str) -> Option<&str> {
    let inner = cell.strip_prefix('"').map_or(Some(cell), |rest| rest.strip_suffix('"'))?;
    inner.bytes().all(|byte| byte != b'"' && byte != b'\r').then(|| trimmed(inner))
}

/// The columns of a table whose lines all have as many cells as the first, none of more than `most_bytes`.
#[pyfunction]
pub fn split_columns<'py>(
    py: Python<'py>,
    text: &str,
    separator: char,
    most_bytes: usize,
) -> PyResult<Option<Vec<Bound<'py, PyList>>>> {
    let lines = text.trim_end_matches(['\r', '\n']).lines().map(|line| (!line.is_empty()).then_some(Some(line)));
    let Some(mut lines) = lines.collect::<Option<Vec<_>>>() else { return Ok(None) };
    let mut columns = Vec::new();
    // One column at a time, so that its strings lie together in memory for all the passes to come.
    while lines.first().is_some_and(Option::is_some) && columns.len() < MOST_COLUMNS {
        let column = PyList::empty(py);
        for line in &mut lines {
            let Some(rest) = line.take() else { return Ok(None) };
            let (cell, after) = rest.split_once([separator]).map_or((rest, None), |(cell, after)| (cell, Some(after)));
            let Some(cell) = value(cell).filter(|_| cell.len() <= most_bytes) else { return Ok(None) };
            column.append(cell)?;
            *line = after;
        }
        columns.push(column);
        py.check_signals()?;
    }
    Ok(lines.iter().all(Option::is_none).then_some(columns))
}

fn parsed<T>(cells: &Bound<PyList>, mut parse: impl FnMut(&str) -> Option<T>) -> Option<Vec<T>> {
    cells.iter().map(|cell| parse(cell.cast::<PyString>().ok()?.to_str().ok()?)).collect()
}

/// The cells as an array of integers or else of floats, if each is nothing but digits and at most one decimal mark.
#[pyfunction]
pub fn parse_numbers<'py>(cells: &Bound<'py, PyList>, decimal: char) -> Option<Bound<'py, PyAny>> {
    let integer = |cell: &str| cell.parse::<i64>().ok().filter(|_| cell.starts_with(|c: char| c.is_ascii_digit()));
    if let Some(integers) = parsed(cells, integer) {
        return Some(integers.into_pyarray(cells.py()).into_any());
    }
    let mut plain = String::new();
    let float = |cell: &str| {
        plain.clear();
        for letter in cell.chars() {
            plain.push(if letter == decimal { '.' } else { Some(letter).filter(char::is_ascii_digit)? });
        }
        plain.parse::<f64>().ok()
    };
    Some(parsed(cells, float)?.into_pyarray(cells.py()).into_any())
}

/// How many lines hold a digit, as every job's does.
#[pyfunction]
pub fn lines_with_digits(data: &[u8]) -> usize {
    data.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| line.iter().any(u8::is_ascii_digit)).count()
}
