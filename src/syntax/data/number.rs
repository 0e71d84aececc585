//! The number in a cell, with either decimal mark.

use num_rational::BigRational;

use crate::interval::{Interval, Tight};
use crate::model::decimal;
use crate::model::error::quote;
use crate::model::limits::{DIGITS, EXPONENT};
use crate::model::statement::ShortDecimal;

/// How programs write a missing value, in lower case.
const MISSING: [&str; 7] = ["", "na", "n/a", "#n/a", "nan", "null", "none"];
/// Marks between thousands that are never a decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\'', '’', '\u{a0}', '\u{2009}', '\u{202f}'];

/// A decimal in the range of doubles, spelled as the language spells it.
#[derive(Clone, Debug, PartialEq)]
pub struct Decimal {
    text: String,
    nearest: f64,
}

impl Decimal {
    pub fn exact(&self) -> BigRational {
        decimal::parse(&self.text).expect("a cell is checked against the same limits when it is read")
    }

    /// The same number in a few bytes, if it fits.
    pub fn short(&self) -> Option<ShortDecimal> {
        let (mantissa, exponent) = self.text.split_once('e').unwrap_or((&self.text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let mut digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
        let size = digits.try_fold(0_i64, |size, digit| size.checked_mul(10)?.checked_add((digit - b'0').into()))?;
        let exponent = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
        ShortDecimal::new(if whole.starts_with('-') { -size } else { size }, exponent)
    }

    /// `1234` for `1.234`.
    pub(super) fn without_point(self) -> Self {
        let text = self.text.replace('.', "");
        Self { nearest: text.parse().expect("digits are a number"), text }
    }

    /// A point where a short decimal is a double, as the setting of a switch is.
    pub fn enclosure(&self) -> Interval<Tight> {
        let (whole, fraction) = self.text.split_once('.').unwrap_or((&self.text, ""));
        let is_double = self.text.len() <= 15
            && whole.parse::<i64>().is_ok()
            && (fraction.is_empty()
                || fraction.parse::<u64>().is_ok_and(|digits| digits % 5u64.pow(fraction.len() as u32) == 0));
        let nearest = self.nearest;
        if is_double { Interval::point(nearest) } else { Interval::new(nearest.next_down(), nearest.next_up()) }
    }
}

pub struct Number {
    /// With a doubtful mark taken as the decimal one.
    pub value: Decimal,
    pub marks: Marks,
}

/// What a cell's points and commas say about its column.
#[derive(Clone, Copy)]
pub enum Marks {
    Absent,
    /// The one mark could as well stand between thousands, as in `1,234`.
    Doubtful(char),
    /// Only this can be the decimal mark, and the other one may be seen between thousands.
    Shown {
        decimal: char,
        is_grouped: bool,
    },
}

/// `None` for a missing value.
pub fn read(cell: &str) -> Result<Option<Number>, String> {
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    let unreadable = || format!("{} is not a number", quote(cell));
    let (sign, size) = signed(cell);
    let (mantissa, exponent) = size.split_once(['e', 'E']).map_or((size, None), |(left, right)| (left, Some(right)));
    let mark = mantissa.chars().rfind(|character| ".,".contains(*character));
    let mark = mark.filter(|&mark| mantissa.matches(mark).count() == 1);
    let (whole, fraction) = mark.and_then(|mark| mantissa.split_once(mark)).unwrap_or((mantissa, ""));
    let is_grouped = !is_digits(whole);
    if !is_digits(fraction) || whole.len() + fraction.len() == 0 || (is_grouped && !is_in_thousands(whole)) {
        return Err(unreadable());
    }
    let mut text = sign.to_owned();
    text.extend(whole.chars().filter(char::is_ascii_digit));
    if !fraction.is_empty() {
        text.extend([".", fraction]);
    }
    let power = match exponent.map(signed) {
        Some((_, digits)) if digits.is_empty() || !is_digits(digits) => return Err(unreadable()),
        Some((sign, digits)) => {
            text.extend(["e", sign, digits]);
            digits.parse().unwrap_or(i64::MAX)
        }
        None => 0,
    };
    let nearest: f64 = text.parse().map_err(|_| unreadable())?;
    if !nearest.is_finite() || power > EXPONENT || text.len() > DIGITS {
        return Err(format!("{} is beyond the range of numbers", quote(cell)));
    }
    let is_doubtful = exponent.is_none() && !is_grouped && fraction.len() == 3 && is_first_group(whole);
    let marks = match mark {
        _ if whole.contains(',') => Marks::Shown { decimal: '.', is_grouped: true },
        _ if whole.contains('.') => Marks::Shown { decimal: ',', is_grouped: true },
        Some(mark) if is_doubtful => Marks::Doubtful(mark),
        Some(decimal) => Marks::Shown { decimal, is_grouped: false },
        None => Marks::Absent,
    };
    Ok(Some(Number { value: Decimal { text, nearest }, marks }))
}

fn signed(text: &str) -> (&'static str, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(size) => ("-", size),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

fn is_in_thousands(whole: &str) -> bool {
    let mark = whole.chars().find(|character| !character.is_ascii_digit());
    mark.filter(|mark| GROUP_MARKS.contains(mark) || ".,".contains(*mark)).is_some_and(|mark| {
        let mut groups = whole.split(mark);
        groups.next().is_some_and(is_first_group) && groups.all(|group| group.len() == 3 && is_digits(group))
    })
}
