//! A table of numbers under a header, as people and spreadsheets write one.

use super::text::{at_line, decode, number, quoted};
use crate::error::{Error, Result};

/// The largest track or trajectory: a day of a 50 Hz tracker.
pub(super) const MAX_FILE_MB: u64 = 256;
/// Lines of title and comment that may come before the header.
const MOST_PREAMBLE_LINES: usize = 200;

/// Units that a header may name, each with its factor to the column's own unit.
pub(super) type Units = &'static [(&'static str, f64)];
pub(super) const SECONDS: Units = &[("s", 1.0), ("sec", 1.0), ("seconds", 1.0), ("ms", 1e-3)];
pub(super) const DEGREES: Units = &[
    ("°", 1.0),
    ("deg", 1.0),
    ("degrees", 1.0),
    ("rad", 180.0 / std::f64::consts::PI),
    ("radians", 180.0 / std::f64::consts::PI),
];
pub(super) const METRES: Units =
    &[("m", 1.0), ("metres", 1.0), ("meters", 1.0), ("cm", 0.01), ("mm", 1e-3)];

/// A column's names, its own first, and its units.
pub(super) type Column = (&'static [&'static str], Units);

/// Calls `row` with each row's line and values, in the order of `columns`. The first `required`
/// columns must be there and filled. A file of numbers alone has its columns in that order, up
/// to the last that has units.
pub(super) fn read<const N: usize>(
    bytes: &[u8],
    columns: [Column; N],
    required: usize,
    mut row: impl FnMut(usize, [Option<f64>; N]) -> Result<()>,
) -> Result<()> {
    let text = decode(bytes)?;
    let is_content = |line: &str| line.contains(char::is_alphanumeric) && !is_comment(line);
    let header = Header::find(&text, &columns, required)?;
    let (mut marks, mut splitter, mut any) =
        (DecimalMarks::default(), Splitter::new(header.delimiter), false);
    for (line, text) in
        (1..).zip(text.lines()).skip(header.lines).filter(|(_, text)| is_content(text))
    {
        let cells = splitter.split(text);
        if cells.iter().skip(header.width).any(|cell| !cell.is_empty()) {
            return Err(at_line(
                line,
                format!(
                    "{} values under {} columns; with decimal commas, separate them by semicolons",
                    cells.len(),
                    header.width
                ),
            ));
        }
        let mut values = [None; N];
        for (index, (value, place)) in values.iter_mut().zip(header.places).enumerate() {
            let (name, units) = (columns[index].0[0], columns[index].1);
            match place.and_then(|(at, factor)| {
                Some((cells.get(at).filter(|cell| !cell.is_empty())?, factor))
            }) {
                None if index < required => {
                    return Err(at_line(line, format!("there is no {name}")));
                }
                None => {}
                Some((cell, factor)) => {
                    let digits = units
                        .iter()
                        .filter(|unit| unit.1 == factor)
                        .find_map(|unit| cell.strip_suffix(unit.0))
                        .unwrap_or(cell);
                    let parsed = number(digits).filter(|value| value.abs() < 1e12);
                    *value = Some(
                        factor
                            * parsed.ok_or_else(|| {
                                at_line(
                                    line,
                                    format!("the {name} {} is not a plain number", quoted(cell)),
                                )
                            })?,
                    );
                    marks.see(line, digits)?;
                }
            }
        }
        row(line, values)?;
        any = true;
    }
    marks.finish(header.delimiter)?;
    if any { Ok(()) } else { Err(Error::invalid("there are no rows under the header")) }
}

/// A spreadsheet's error values start as a comment does, and must not make their row vanish.
fn is_comment(line: &str) -> bool {
    let errors =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "NV", "WERT!", "BEZUG!"];
    line.trim_start()
        .strip_prefix('#')
        .is_some_and(|rest| !errors.iter().any(|error| rest.starts_with(error)))
}

struct Splitter {
    delimiter: u8,
    builder: csv::ReaderBuilder,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).buffer_capacity(256);
        Self { delimiter, builder }
    }

    fn split(&mut self, line: &str) -> Vec<String> {
        let clean = |cell: &str| cell.trim().trim_matches(['"', '\'']).trim().to_owned();
        if self.delimiter == b' ' {
            line.split_whitespace().map(clean).collect()
        } else if line.contains('"') {
            self.builder
                .from_reader(line.as_bytes())
                .records()
                .flatten()
                .flat_map(|record| record.iter().map(clean).collect::<Vec<_>>())
                .collect()
        } else {
            line.split(char::from(self.delimiter)).map(clean).collect()
        }
    }
}

struct Header<const N: usize> {
    /// Lines up to and including it.
    lines: usize,
    delimiter: u8,
    width: usize,
    /// For each column, its place and its unit's factor.
    places: [Option<(usize, f64)>; N],
}

impl<const N: usize> Header<N> {
    fn find(text: &str, columns: &[Column; N], required: usize) -> Result<Self> {
        let mut has_words = false;
        let with_units =
            columns.iter().rposition(|column| !column.1.is_empty()).map_or(0, |at| at + 1);
        for (index, line) in text.lines().enumerate().take(MOST_PREAMBLE_LINES) {
            for delimiter in *b"\t;,| " {
                let cells = Splitter::new(delimiter).split(line.trim_start_matches('#'));
                let names: Vec<String> = cells.iter().map(|cell| cell.to_lowercase()).collect();
                let words = |name: &String| {
                    name.split(|c: char| !c.is_alphanumeric() && c != '°')
                        .filter(|word| !word.is_empty() && *word != "in")
                        .map(str::to_owned)
                        .collect()
                };
                let words: Vec<Vec<String>> = names.iter().map(words).collect();
                let named = |column: &Column| {
                    (0..words.len())
                        .filter(|&at| {
                            words[at].first().is_some_and(|word| column.0.contains(&word.as_str()))
                        })
                        .collect()
                };
                let found: [Vec<usize>; N] = columns.each_ref().map(named);
                // A title may mention every column too, but has no row of as many numbers under it.
                let next = text
                    .lines()
                    .skip(index + 1)
                    .find(|line| line.contains(char::is_alphanumeric) && !is_comment(line));
                let over_numbers =
                    next.is_none_or(|next| next.contains(|c: char| c.is_ascii_digit()));
                if over_numbers && found[..required].iter().all(|places| !places.is_empty()) {
                    let mut places = [None; N];
                    for ((place, found), (names, units)) in
                        places.iter_mut().zip(&found).zip(columns)
                    {
                        *place = match found[..] {
                            [] => None,
                            [at] => {
                                let factor = words[at].get(1).map_or(Some(1.0), |word| {
                                    units.iter().find(|unit| unit.0 == word).map(|unit| unit.1)
                                });
                                Some((
                                    at,
                                    factor.ok_or_else(|| {
                                        at_line(
                                            index + 1,
                                            format!(
                                                "the unit of {} is not known",
                                                quoted(&cells[at])
                                            ),
                                        )
                                    })?,
                                ))
                            }
                            _ => {
                                return Err(at_line(
                                    index + 1,
                                    format!("there is more than one {} column", names[0]),
                                ));
                            }
                        };
                    }
                    return Ok(Self { lines: index + 1, delimiter, width: cells.len(), places });
                } else if !has_words
                    && !is_comment(line)
                    && (required..=with_units).contains(&cells.len())
                    && cells.iter().all(|cell| number(cell).is_some())
                {
                    return Ok(Self {
                        lines: index,
                        delimiter,
                        width: cells.len(),
                        places: std::array::from_fn(|at| Some((at, 1.0))),
                    });
                }
            }
            has_words |= line.contains(char::is_alphanumeric) && !is_comment(line);
        }
        let names: Vec<&str> = columns[..required].iter().map(|column| column.0[0]).collect();
        Err(Error::invalid(format!("no header line has all the columns {}", names.join(", "))))
    }
}

/// Notices when a comma or a point could be a thousands separator.
#[derive(Default)]
struct DecimalMarks {
    /// The first value with a point, and with a comma.
    first: [Option<(usize, String)>; 2],
    /// Whether each has been seen where it cannot separate thousands.
    is_decimal: [bool; 2],
}

impl DecimalMarks {
    fn see(&mut self, line: usize, digits: &str) -> Result<()> {
        for (at, mark) in ['.', ','].into_iter().enumerate() {
            if let Some((whole, fraction)) = digits.trim_start_matches('-').split_once(mark) {
                self.first[at].get_or_insert_with(|| (line, digits.to_owned()));
                self.is_decimal[at] |= fraction.len() != 3
                    || whole.starts_with('0')
                    || !(1..=3).contains(&whole.len());
            }
        }
        match &self.first {
            [Some(point), Some(comma)] => Err(at_line(
                line,
                format!(
                    "both {} and {} occur; use one decimal mark and no thousands separator",
                    quoted(&point.1),
                    quoted(&comma.1)
                ),
            )),
            _ => Ok(()),
        }
    }

    fn finish(&self, delimiter: u8) -> Result<()> {
        // Semicolons go with decimal commas, and every other delimiter with decimal points.
        let (at, mark, usual) =
            if delimiter == b';' { (0, "point", "comma") } else { (1, "comma", "point") };
        match &self.first[at] {
            Some((line, value)) if !self.is_decimal[at] => Err(at_line(
                *line,
                format!(
                    "the {mark} in {} could be a decimal mark or a thousands separator; write it with a {usual}, or without",
                    quoted(value)
                ),
            )),
            _ => Ok(()),
        }
    }
}
