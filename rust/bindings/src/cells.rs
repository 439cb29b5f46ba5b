//! The usual cases of reading a large text table. Each function gives up at anything unusual, which Python then reads
//! or explains.

use hashbrown::HashTable;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use xxhash_rust::xxh3::xxh3_64;

/// As many as a spreadsheet has.
const MOST_COLUMNS: usize = 1 << 14;

/// Trims as Python's `str.strip` does.
pub fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|letter: char| letter.is_whitespace() || ('\x1c'..='\x1f').contains(&letter))
}

/// The next separator, or byte up to the quote, which takes in the ends of lines. It looks at eight at a time.
#[inline]
fn next_special(bytes: &[u8], mut at: usize, separator: u8) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    while let Some(word) = bytes[at..].first_chunk().copied().map(u64::from_le_bytes) {
        match below(word, b'"' + 1) | below(word ^ (ONES * u64::from(separator)), 1) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    at + bytes[at..].iter().take_while(|&&byte| byte > b'"' && byte != separator).count()
}

/// Calls `visit(column, cell)` for each cell after the first line, and returns that line's. It gives up unless all lines
/// have as many cells, none of more than `most_bytes` or with quotes anywhere but at both ends.
pub fn scan<'a>(
    text: &'a str,
    separator: u8,
    most_bytes: usize,
    mut visit: impl FnMut(usize, &'a str),
) -> Option<Vec<&'a str>> {
    let text = text.trim_end_matches(['\r', '\n']);
    let (bytes, mut header, mut is_header) = (text.as_bytes(), Vec::new(), true);
    let (mut start, mut column) = (0, 0);
    while start <= bytes.len() {
        let (mut end, mut marks) = (next_special(bytes, start, separator), 0);
        while bytes.get(end).is_some_and(|&byte| byte != separator && byte != b'\n') {
            marks += usize::from(bytes[end] == b'"' || bytes[end] == b'\r');
            end = next_special(bytes, end + 1, separator);
        }
        let (mut cell, ends_line) = (&text[start..end], bytes.get(end) != Some(&separator));
        if ends_line && let Some(rest) = cell.strip_suffix('\r') {
            (cell, marks) = (rest, marks - 1);
        }
        if cell.len() > most_bytes || ends_line && column == 0 && cell.is_empty() {
            return None;
        } else if marks > 0 {
            cell = cell.strip_prefix('"')?.strip_suffix('"').filter(|_| marks == 2)?;
        }
        let is_bare = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let cell =
            if is_bare(cell.as_bytes().first()) && is_bare(cell.as_bytes().last()) { cell } else { trimmed(cell) };
        match is_header {
            true if column < MOST_COLUMNS => header.push(cell),
            false if column < header.len() => visit(column, cell),
            _ => return None,
        }
        if ends_line && column + 1 != header.len() {
            return None;
        }
        (start, column, is_header) = (end + 1, if ends_line { 0 } else { column + 1 }, is_header && !ends_line);
    }
    Some(header)
}

/// A header, and the columns under it.
type Split<'a, 'py> = (Vec<&'a str>, Vec<Bound<'py, PyAny>>);

/// What a column has held so far.
enum Column {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Text,
}

impl Column {
    /// Only numbers that can be read in one way count: no sign, no padding, and a point only between commas.
    fn push(&mut self, cell: &str, allows_point: bool) {
        const MOST_DIGITS: usize = 15;
        if matches!(self, Self::Text) {
            return;
        }
        let (mut digits, mut whole) = (0, 0i64);
        for byte in cell.bytes().take_while(u8::is_ascii_digit).take(MOST_DIGITS) {
            (digits, whole) = (digits + 1, 10 * whole + i64::from(byte - b'0'));
        }
        let is_plain = digits == 1 || digits > 1 && !cell.starts_with('0');
        let is_fraction =
            |rest: &str| allows_point && !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
        match (&mut *self, &cell[digits..]) {
            (Self::Integers(numbers), "") if is_plain => numbers.push(whole),
            (Self::Floats(numbers), "") if is_plain => numbers.push(whole as f64),
            (_, rest) if is_plain && rest.strip_prefix('.').is_some_and(is_fraction) => {
                if let Self::Integers(numbers) = self {
                    *self = Self::Floats(numbers.iter().map(|&number| number as f64).collect());
                }
                if let Self::Floats(numbers) = self {
                    numbers.push(cell.parse().unwrap_or(f64::NAN));
                }
            }
            _ => *self = Self::Text,
        }
    }
}

/// A column's strings. Equal cells share one, which saves memory, and cache misses in every later pass.
#[derive(Default)]
struct Strings<'a, 'py> {
    cells: Vec<Bound<'py, PyString>>,
    distinct: HashTable<(u64, &'a str, usize)>,
}

impl<'a, 'py> Strings<'a, 'py> {
    fn push(&mut self, py: Python<'py>, cell: &'a str) {
        /// A column with more different cells than this probably holds ids.
        const MOST_DISTINCT: usize = 1 << 16;
        if self.distinct.len() < MOST_DISTINCT {
            let (hash, row) = (xxh3_64(cell.as_bytes()), self.cells.len());
            let entry = self.distinct.entry(hash, |known| known.0 == hash && known.1 == cell, |known| known.0);
            if let Some(first) = self.cells.get(entry.or_insert((hash, cell, row)).get().2) {
                return self.cells.push(first.clone());
            }
        }
        self.cells.push(PyString::new(py, cell));
    }
}

/// The header and the columns of an even table. A column is a list of strings, or with `finds_numbers` an array if it
/// holds nothing but plain numbers. With `only`, no other columns get their strings.
#[pyfunction]
#[pyo3(signature = (text, separator, most_bytes, finds_numbers, only=None))]
pub fn split_columns<'a, 'py>(
    py: Python<'py>,
    text: &'a str,
    separator: u8,
    most_bytes: usize,
    finds_numbers: bool,
    only: Option<Vec<usize>>,
) -> PyResult<Option<Split<'a, 'py>>> {
    let is_wanted =
        |at, column: &Column| matches!(column, Column::Text) && only.as_ref().is_none_or(|only| only.contains(&at));
    let (mut columns, mut strings) = (Vec::new(), Vec::new());
    let header = scan(text, separator, most_bytes, |at, cell| {
        if at == columns.len() {
            columns.push(if finds_numbers { Column::Integers(Vec::new()) } else { Column::Text });
        }
        columns[at].push(cell, separator == b',');
        if at == strings.len() {
            strings.push(is_wanted(at, &columns[at]).then(Strings::default));
        }
        strings[at].iter_mut().for_each(|own| own.push(py, cell));
    });
    let Some(header) = header else { return Ok(None) };
    py.check_signals()?;
    // Columns that began with a number and then held text need a second pass.
    let late: Vec<_> = (0..columns.len()).map(|at| strings[at].is_none() && is_wanted(at, &columns[at])).collect();
    if late.contains(&true) {
        scan(text, separator, most_bytes, |at, cell| {
            if late[at] {
                strings[at].get_or_insert_default().push(py, cell);
            }
        });
    }
    columns.resize_with(header.len(), || Column::Text);
    strings.resize_with(header.len(), || None);
    let finished = |(column, strings): (Column, Option<Strings<'a, 'py>>)| match column {
        Column::Integers(numbers) => Ok(numbers.into_pyarray(py).into_any()),
        Column::Floats(numbers) => Ok(numbers.into_pyarray(py).into_any()),
        Column::Text => PyList::new(py, strings.unwrap_or_default().cells).map(Bound::into_any),
    };
    Ok(Some((header, columns.into_iter().zip(strings).map(finished).collect::<PyResult<_>>()?)))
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
