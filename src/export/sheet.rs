//! The layout of a picture: title and headline above, plots in the middle, the legend below.

use super::plot::{Plot, Span, is_drawable, span_around};
use super::svg::{Paint, Rect, Svg, Type, colour};
use super::{Figure, headline};
use crate::solve::Bounds;
use crate::solve::solution::{Solution, Status};

const MARGIN: f64 = 24.0;
/// The room for the horizontal axis under a plot, and for the name of the vertical one above it.
const AXIS_ROOM: f64 = 46.0;
const NAME_ROOM: f64 = 28.0;
const STRIP_HEIGHT: f64 = 64.0;
/// In pixels. A grid of cells is laid over the picture, so its size must be bounded.
const SIDES: std::ops::RangeInclusive<f64> = 16.0..=4096.0;
const SMALLEST_WITH_AXES: f64 = 240.0;

pub struct Sheet<'a> {
    pub svg: Svg,
    pub figure: &'a Figure,
    pub names: &'a [String],
    /// What the heading and the legend leave free.
    pub body: Rect,
}

impl<'a> Sheet<'a> {
    pub fn new(solution: &'a Solution, figure: &'a Figure) -> Result<Self, String> {
        let usual = if figure.thumbnail { (240.0, 160.0) } else { (720.0, 760.0) };
        let (width, height) = (figure.width.unwrap_or(usual.0), figure.height.unwrap_or(usual.1));
        if !SIDES.contains(&width) || !SIDES.contains(&height) {
            return Err(format!("a picture's sides must be between {} and {} pixels", SIDES.start(), SIDES.end()));
        }
        if !figure.thumbnail && width.min(height) < SMALLEST_WITH_AXES {
            return Err(format!("a picture with axes needs at least {SMALLEST_WITH_AXES} pixels each way"));
        }
        let body = Rect { left: 0.0, top: 0.0, right: width, bottom: height };
        let mut sheet = Self { svg: Svg::new(width, height), figure, names: &solution.variables, body };
        if !figure.thumbnail {
            sheet.svg.draw([body], Paint::flat(colour::PAPER));
            sheet.body = Rect { left: MARGIN, top: MARGIN, right: width - MARGIN, bottom: height - 2.0 * MARGIN };
            figure.title.iter().for_each(|title| sheet.write_heading(title, Type::TITLE));
            let caveat = if solution.status == Status::Complete { "" } else { " (stopped early)" };
            sheet.write_heading(&(headline(solution) + caveat), Type::BODY);
        }
        Ok(sheet)
    }

    pub fn finish(self) -> String {
        self.svg.finish()
    }

    /// Writes at most two lines at the top of the body.
    fn write_heading(&mut self, text: &str, style: Type) {
        let room = (self.body.width() / style.width("n")) as usize;
        let mut rest: Vec<char> = text.chars().collect();
        for ellipsis in ["", "…"] {
            let fits = rest.len() <= room;
            let end = if fits { rest.len() } else { rest[..room].iter().rposition(|&c| c == ' ').unwrap_or(room) };
            let line = rest.drain(..end).collect::<String>() + if fits { "" } else { ellipsis };
            self.svg.text((self.body.left, self.body.top + style.size), line.trim(), style);
            self.body.top += 1.45 * style.size;
            if fits {
                break;
            }
        }
    }

    /// Colours with their meanings, under the body.
    pub fn legend(&mut self, entries: &[(&'static str, &str)]) {
        let (mut left, top) = (self.body.left, self.body.bottom + 14.0);
        for &(colour, meaning) in entries.iter().filter(|_| !self.figure.thumbnail) {
            let swatch = Rect { left, top, right: left + 12.0, bottom: top + 12.0 };
            self.svg.draw([swatch], Paint::flat(colour).edged(colour::GRID, 0.5));
            self.svg.text((left + 18.0, top + 10.5), meaning, Type::BODY);
            left += 32.0 + Type::BODY.width(meaning);
        }
    }

    /// The variables on the axes; there is no second in one dimension.
    pub fn axes(&self) -> Result<(usize, Option<usize>), String> {
        let [x, y] = self.figure.axes.unwrap_or([0, 1]);
        Ok((self.variable(x)?, if self.names.len() == 1 || x == y { None } else { Some(self.variable(y)?) }))
    }

    pub fn variable(&self, axis: isize) -> Result<usize, String> {
        let index = usize::try_from(axis).ok().filter(|&index| index < self.names.len());
        index.ok_or_else(|| format!("there is no variable {axis} for an axis: the result has {}", self.names.len()))
    }

    /// The range that was asked for on an axis, or one that holds these sides.
    pub fn span(&self, axis: usize, sides: impl IntoIterator<Item = Bounds>) -> Span {
        let asked = self.figure.view.map(|view| view[axis]).filter(|&span| is_drawable(span));
        asked.unwrap_or_else(|| span_around(sides.into_iter().flat_map(|side| [side.lo, side.hi])))
    }

    /// A plot of two variables, or a strip for one.
    pub fn plot(&mut self, x: (&str, Span), y: Option<(&str, Span)>) -> Plot {
        match y {
            Some(y) => self.stack(x, &[y], true).remove(0),
            None => self.strip(x),
        }
    }

    /// Plots one above the other that share their horizontal axis.
    pub fn panels(&mut self, x: (&str, Span), rows: &[(&str, Span)]) -> Vec<Plot> {
        self.stack(x, rows, false)
    }

    fn stack(&mut self, (x_name, x_span): (&str, Span), rows: &[(&str, Span)], is_map: bool) -> Vec<Plot> {
        let (above, below) = if self.figure.thumbnail { (0.0, 0.0) } else { (NAME_ROOM, AXIS_ROOM) };
        let pitch = (self.body.height() - below) / rows.len() as f64;
        let panel = |(row, &(_, y_span)): (usize, &(&str, Span))| {
            let top = self.body.top + row as f64 * pitch;
            Plot { area: Rect { top: top + above, bottom: top + pitch, ..self.body }, view: [x_span, y_span] }
        };
        let mut plots: Vec<_> = rows.iter().enumerate().map(panel).collect();
        let indent = plots.iter().map(Plot::y_label_width).fold(0.0, f64::max).min(self.body.width() / 2.0);
        for (row, plot) in plots.iter_mut().enumerate().filter(|_| !self.figure.thumbnail) {
            plot.area.left += indent.ceil();
            if is_map {
                plot.even_scales();
            }
            plot.draw_frame(&mut self.svg, (row + 1 == rows.len()).then_some(x_name), Some(rows[row].0));
        }
        plots
    }

    /// A number line across the middle, whose height runs from -1 to 1.
    pub fn strip(&mut self, (name, span): (&str, Span)) -> Plot {
        let (middle, half) = (self.body.centre().1, STRIP_HEIGHT.min(self.body.height() / 3.0) / 2.0);
        let plot =
            Plot { area: Rect { top: middle - half, bottom: middle + half, ..self.body }, view: [span, [-1.0, 1.0]] };
        if self.figure.thumbnail {
            self.svg.line((self.body.left, middle), (self.body.right, middle), colour::FAINT_INK);
        } else {
            plot.draw_frame(&mut self.svg, Some(name), None);
        }
        plot
    }
}

/// The two sides of a box that lie along the axes; in one dimension it fills the strip.
pub fn face(sides: &[Bounds], (x, y): (usize, Option<usize>)) -> [Span; 2] {
    [[sides[x].lo, sides[x].hi], y.map_or([-1.0, 1.0], |y| [sides[y].lo, sides[y].hi])]
}
