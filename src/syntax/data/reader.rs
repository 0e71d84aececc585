//! Reads rows as their bytes arrive, in bounded memory.

use super::cells::{Flaw, SPACES, split};
use super::header::{Header, Miss};
use super::lines::Lines;
use super::number::{self, Number};
use super::{DataError, Row};
use crate::syntax::error::quote;

/// Lines of text that may stand above the first row.
const PREAMBLE: usize = 200;
/// Lines of one quoted cell.
const CELL_LINES: usize = 100;
/// Rows that wait for a number that shows which decimal mark the file uses.
const WAITING_ROWS: usize = 1000;
/// How a spreadsheet labels a row that is no sample.
const SUMMARIES: [&str; 7] = ["total", "totals", "subtotal", "grand total", "sum", "average", "mean"];

type Take<'a> = dyn FnMut(Row) + 'a;

pub struct Reader {
    lines: Lines,
    table: Table,
}

impl Reader {
    pub fn new(columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.to_owned()).collect();
        Self { lines: Lines::default(), table: Table { columns, ..Table::default() } }
    }

    /// Hands `take` the rows that these bytes complete.
    pub fn push(&mut self, bytes: &[u8], take: &mut Take) -> Result<(), DataError> {
        self.lines.push(bytes, &mut |line| self.table.line(line, take))
    }

    pub fn finish(mut self, take: &mut Take) -> Result<(), DataError> {
        self.lines.finish(&mut |line| self.table.line(line, take))?;
        let table = self.table;
        match (&table.header, table.doubt.clone()) {
            (None, _) => Err(table.miss.map_or(DataError("the file is empty".into()), |miss| miss.error)),
            _ if !table.record.is_empty() => Err(table.error(None, "a quote is never closed")),
            (_, Some(doubt)) => Err(doubt),
            _ if table.rows == 0 => Err(DataError("there are no rows under the header".into())),
            _ => Ok(()),
        }
    }
}

#[derive(Default)]
struct Table {
    columns: Vec<String>,
    header: Option<Header>,
    miss: Option<Miss>,
    /// The lines read, and those of them above the first row that hold text.
    lines: usize,
    preamble: usize,
    /// The lines so far of a record with an open quote.
    record: String,
    rows: usize,
    /// Rows without any text, which count only once another row follows them.
    gap: usize,
    /// The file's decimal mark, and a cell that shows it.
    mark: Option<(char, String)>,
    /// What to say if no later number confirms that mark, and the rows held back until one does.
    doubt: Option<DataError>,
    waiting: Vec<Row>,
}

impl Table {
    fn line(&mut self, line: &str, take: &mut Take) -> Result<(), DataError> {
        self.lines += 1;
        if self.rows > 0 {
            return self.body_line(line, take);
        }
        // A title can hold the columns' names too, so the header is the last such line above a row that can be read.
        let miss = match Header::of(line, &self.columns) {
            Ok(header) if self.record.is_empty() && !(self.header.is_some() && is_comment(line)) => {
                (self.header, self.gap) = (Some(header), 0);
                None
            }
            Err(miss) if self.header.is_none() => miss,
            _ => self.body_line(line, take).err().map(|error| {
                (self.header, self.mark, self.doubt) = (None, None, None);
                Miss { nearness: (usize::MAX, self.lines), error }
            }),
        };
        if miss.as_ref().map(|miss| miss.nearness) > self.miss.as_ref().map(|miss| miss.nearness) {
            self.miss = miss;
        }
        self.preamble += usize::from(!line.trim().is_empty());
        match &self.miss {
            Some(miss) if self.header.is_none() && self.preamble > PREAMBLE => Err(miss.error.clone()),
            _ => Ok(()),
        }
    }

    fn body_line(&mut self, line: &str, take: &mut Take) -> Result<(), DataError> {
        let Some(&Header { separator, width, .. }) = self.header.as_ref() else { return Ok(()) };
        // A blank line is how a spreadsheet saves the empty cell of a lone column.
        let is_spacer = width > 1 && line.trim().is_empty() && (separator == SPACES || !line.contains(separator));
        if self.record.is_empty() && (is_spacer || is_comment(line)) {
            return Ok(());
        }
        let record = std::mem::take(&mut self.record) + line;
        match split(&record, separator) {
            Ok(cells) if cells.iter().all(|cell| cell.is_empty()) => self.gap += 1,
            Ok(cells) => {
                let row = self.row(&cells)?;
                self.deliver(row, take)?;
            }
            Err(Flaw::OpenQuote) if record.lines().count() < CELL_LINES => self.record = record + "\n",
            Err(Flaw::OpenQuote) => return Err(self.error(None, "a quote is never closed")),
            Err(Flaw::TextAfterQuote) => return Err(self.error(None, "text follows a closing quote")),
        }
        Ok(())
    }

    fn row(&mut self, cells: &[&str]) -> Result<Row, DataError> {
        let Some(Header { separator, width, places }) = &self.header else { return Ok(Row::new()) };
        let is_long = cells.iter().skip(*width).any(|cell| !cell.is_empty());
        let is_short = cells.len() < *width && (*separator == SPACES || places.iter().any(|&at| at >= cells.len()));
        if is_long || is_short {
            let hint = match (is_long, *separator) {
                (true, ',') => "; with decimal commas, separate the columns by semicolons",
                (false, SPACES) => "; between spaces, write a missing value as `NA`",
                _ => "",
            };
            return Err(self.error(None, &format!("the header has {width} cells and this row {}{hint}", cells.len())));
        }
        let label = cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell.trim_end_matches(':'));
        if SUMMARIES.iter().any(|word| label.eq_ignore_ascii_case(word)) {
            return Err(self.error(None, &format!("{} marks a summary and not a sample; delete the row", quote(label))));
        }
        let chosen: Vec<&str> = places.iter().map(|&place| cells[place]).collect();
        let value = |(column, cell)| {
            let number = number::read(cell).map_err(|cause| self.error(Some(column), &cause))?;
            number.map(|number| self.check_mark(&number, column, cell).map(|()| number.value)).transpose()
        };
        chosen.into_iter().enumerate().map(value).collect()
    }

    /// One file has one decimal mark. Until a number shows it, `1,234` and `1.234` are taken on trust only in the
    /// usual pairings: a comma between semicolons, and a point elsewhere.
    fn check_mark(&mut self, number: &Number, column: usize, cell: &str) -> Result<(), DataError> {
        let Some(mark) = number.mark else { return Ok(()) };
        match &self.mark {
            Some((known, example)) if *known != mark => {
                let (cell, example) = (quote(cell), quote(example));
                let hint = "use one decimal mark, and none between thousands";
                return Err(self.error(Some(column), &format!("{cell} is not written like {example}; {hint}")));
            }
            Some(_) if !number.is_doubtful => self.doubt = None,
            Some(_) => {}
            None => {
                self.mark = Some((mark, cell.to_owned()));
                let has_semicolons = self.header.as_ref().is_some_and(|header| header.separator == ';');
                if number.is_doubtful && has_semicolons != (mark == ',') {
                    let (whole, longer) = (quote(&cell.replace(mark, "")), quote(&format!("{cell}0")));
                    let cause = format!("{} could be {whole} or {longer}; write one of those", quote(cell));
                    self.doubt = Some(self.error(Some(column), &cause));
                }
            }
        }
        Ok(())
    }

    fn deliver(&mut self, row: Row, take: &mut Take) -> Result<(), DataError> {
        let gap = std::mem::take(&mut self.gap);
        self.rows += gap + 1;
        let rows = std::iter::repeat_n(vec![None; row.len()], gap).chain([row]);
        match &self.doubt {
            Some(doubt) if self.waiting.len() + gap >= WAITING_ROWS => return Err(doubt.clone()),
            Some(_) => self.waiting.extend(rows),
            None => self.waiting.drain(..).chain(rows).for_each(take),
        }
        Ok(())
    }

    /// A fault of the row being read.
    fn error(&self, column: Option<usize>, cause: &str) -> DataError {
        let column = column.map_or(String::new(), |column| format!(", column {}", quote(&self.columns[column])));
        DataError(format!("row {} (line {}){column}: {cause}", self.rows + self.gap + 1, self.lines))
    }
}

/// `#N/A` and `#12` are cells.
fn is_comment(line: &str) -> bool {
    line.trim().strip_prefix('#').is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']))
}
