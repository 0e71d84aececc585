//! The layout of a picture: title and headline above, plots in the middle, the legend and the notes below.

use super::plot::{EVERYWHERE, Plot, Span, is_drawable, span_around};
use super::svg::{Paint, Rect, Svg, TextStyle, colour};
use super::{Figure, headline_in};
use crate::tasks::Bounds;
use crate::tasks::solution::{Solution, Status};

const MARGIN: f64 = 24.0;
/// The room for the horizontal axis under a plot, and for the name of the vertical one above it.
const AXIS_ROOM: f64 = 46.0;
const NAME_ROOM: f64 = 28.0;
const STRIP_HEIGHT: f64 = 64.0;
const LEGEND_PITCH: f64 = 22.0;
const MOST_TITLE_LINES: usize = 2;
/// In pixels. A grid of cells is laid over the picture, so its size must be bounded.
const SIDES: std::ops::RangeInclusive<f64> = 16.0..=4096.0;
const SMALLEST_WITH_AXES: f64 = 240.0;

pub const WINDOW: &str = "The axes show a window on a part of the domain.";

/// A name and a range.
pub type Axis<'a> = (&'a str, Span);

pub struct Sheet<'a> {
    pub svg: Svg,
    pub figure: &'a Figure,
    pub names: &'a [String],
    /// What the heading and the legend leave free.
    pub body: Rect,
    /// The part of the plane of the axes that the result speaks of.
    pub ground: Option<[Span; 2]>,
    /// For each axis, whether it is of whole numbers.
    counts: [bool; 2],
    solution: &'a Solution,
    width: f64,
    /// What the picture shows of the result, where that is not all of it.
    depiction: Vec<String>,
    remarks: Vec<String>,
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
        figure.scope.check(solution)?;
        let mut sheet = Self {
            svg: Svg::default(),
            figure,
            names: &solution.variables,
            body: Rect { left: 0.0, top: 0.0, right: width, bottom: height },
            ground: Some([EVERYWHERE; 2]),
            counts: [false; 2],
            solution,
            width,
            depiction: Vec::new(),
            remarks: Vec::new(),
        };
        if !figure.thumbnail {
            sheet.body = Rect { left: MARGIN, top: MARGIN, right: width - MARGIN, bottom: height - 2.0 * MARGIN };
            let stated = sheet.stated();
            let caveat = if stated.status == Status::Complete { "" } else { " (stopped early)" };
            let mut top = MARGIN;
            figure.title.iter().for_each(|title| top = sheet.write(top, title, TextStyle::TITLE, MOST_TITLE_LINES));
            sheet.body.top =
                sheet.write(top, &(headline_in(stated, &figure.scope) + caveat), TextStyle::HEADLINE, usize::MAX);
            sheet.body.bottom = sheet.body.bottom.max(sheet.body.top + SMALLEST_WITH_AXES / 2.0);
        }
        Ok(sheet)
    }

    /// The result whose figures the words give.
    pub fn stated(&self) -> &'a Solution {
        self.figure.whole.as_ref().unwrap_or(self.solution)
    }

    /// Writes the notes. None is ever cut: the picture grows, or is scaled to the height that was asked for.
    pub fn finish(mut self) -> String {
        let mut bottom = self.body.bottom;
        if !self.figure.thumbnail {
            let stated = self.stated();
            let mut notes = std::mem::take(&mut self.depiction);
            if !notes.is_empty() && stated.region.is_none() {
                notes.push("The figures above are those of the whole problem.".into());
            }
            notes.append(&mut self.remarks);
            notes.extend(self.figure.notes.iter().cloned());
            notes.extend(self.figure.scope.conditions(stated));
            if stated.status != Status::Complete {
                let reason = stated.reason.as_deref().unwrap_or("it was interrupted");
                notes.push(format!("The search stopped early: {reason}. What is shown is proved."));
            }
            bottom = self.write(bottom + 4.0, &notes.join(" "), TextStyle::BODY, usize::MAX);
            for warning in &stated.warnings {
                bottom = self.write(
                    bottom,
                    &format!("Warning: {}", warning.replace('`', "")),
                    TextStyle::WARNING,
                    usize::MAX,
                );
            }
            bottom = (bottom + MARGIN - 8.0).ceil();
        }
        let extent = Rect { left: 0.0, top: 0.0, right: self.width, bottom };
        let paper = (!self.figure.thumbnail).then_some(colour::PAPER);
        self.svg.finish(extent, self.figure.height.unwrap_or(bottom), paper)
    }

    /// Says under the picture in what way it shows less than the whole result.
    pub fn depicts(&mut self, sentence: String) {
        self.depiction.push(sentence);
    }

    /// Adds a sentence under the picture.
    pub fn remarks(&mut self, sentence: String) {
        self.remarks.push(sentence);
    }

    /// Wraps text to the body's width from `top` down, and tells where it ends.
    fn write(&mut self, mut top: f64, text: &str, style: TextStyle, most_lines: usize) -> f64 {
        let room = (self.body.width() / style.width("n")) as usize;
        let text: Vec<char> = text.chars().collect();
        let mut rest = text.as_slice();
        for number in 1..=most_lines {
            if rest.is_empty() {
                break;
            }
            let space = || rest[..room].iter().rposition(|&c| c == ' ').map_or(room, |space| space + 1);
            let (line, after) = rest.split_at(if rest.len() <= room { rest.len() } else { space() });
            let ellipsis = if number == most_lines && !after.is_empty() { "…" } else { "" };
            let line = line.iter().collect::<String>().trim().to_owned() + ellipsis;
            self.svg.text((self.body.left, top + style.size), &line, style);
            (top, rest) = (top + 1.45 * style.size, after);
        }
        top
    }

    /// Colours with their meanings. They come last, and extend the body downwards.
    pub fn legend(&mut self, entries: &[(&'static str, &str)]) {
        if self.figure.thumbnail {
            return;
        }
        let (mut left, mut top) = (self.body.left, self.body.bottom + 14.0);
        for &(colour, meaning) in entries {
            if left > self.body.left && left + 18.0 + TextStyle::BODY.width(meaning) > self.width {
                (left, top) = (self.body.left, top + LEGEND_PITCH);
            }
            let swatch = Rect { left, top, right: left + 12.0, bottom: top + 12.0 };
            self.svg.draw([swatch], Paint::flat(colour).edged(colour::GRID, 0.5));
            self.svg.text((left + 18.0, top + 10.5), meaning, TextStyle::BODY);
            left += 32.0 + TextStyle::BODY.width(meaning);
        }
        self.body.bottom = top + LEGEND_PITCH;
    }

    /// Lets a picture that needs little room end sooner, unless its height was asked for.
    pub fn shorten(&mut self, height: f64) {
        if !self.figure.thumbnail && self.figure.height.is_none() {
            self.body.bottom = self.body.bottom.min(self.body.top + height);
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

    /// The range that was asked for on an axis, or else the whole one if it is known, or one that encloses these sides.
    pub fn span(&self, axis: usize, whole: Option<Span>, sides: impl IntoIterator<Item = Span>) -> Span {
        let asked = self.figure.view.map(|view| view[axis]);
        let drawable = asked.into_iter().chain(whole).find(|&span| is_drawable(span));
        drawable.unwrap_or_else(|| span_around(sides.into_iter().flatten()))
    }

    /// The part of a variable's range that was solved, if the range is known.
    pub fn solved(&self, variable: usize) -> Option<Bounds> {
        let range = self.figure.scope.variables.get(variable)?.range;
        let region = self.solution.region.as_ref().and_then(|region| region.get(variable)).unwrap_or(&range);
        Some(Bounds { lo: range.lo.max(region.lo), hi: range.hi.min(region.hi) })
    }

    /// The two sides of a box that lie along the axes; in one dimension it fills the strip, or lies on the graph.
    pub fn face(&self, sides: &[Bounds], (x, y): (usize, Option<usize>)) -> [Span; 2] {
        let drawn = |variable: usize| self.figure.scope.drawn(variable, sides[variable]);
        [drawn(x), y.map_or(self.figure.level.map_or([-1.0, 1.0], |level| [level; 2]), drawn)]
    }

    /// What the figure calls an axis, if not by its variable's name.
    pub fn label(&self, axis: usize) -> Option<&'a str> {
        self.figure.labels.as_ref().map(|labels| labels[axis].as_str())
    }

    /// Chooses the ranges of the axes for these faces of boxes, and the ground under them. Where the problem's ranges
    /// are not known, only the hull of the boxes is sure to lie within them.
    pub fn frame(&mut self, (x, y): (usize, Option<usize>), faces: &[&[[Span; 2]]]) -> (Axis<'a>, Option<Axis<'a>>) {
        let scope = &self.figure.scope;
        let (mut ground, mut is_window) = (Some([EVERYWHERE; 2]), false);
        let mut lay = |axis: usize, variable: usize| {
            let sides = || faces.iter().copied().flatten().map(|face| face[axis]);
            let range = scope.variables.get(variable).map(|own| scope.drawn(variable, own.range));
            let span = self.span(axis, range, sides());
            let hull = || sides().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            let solved = self.solved(variable).map(|side| scope.drawn(variable, side)).or_else(hull);
            ground = ground.zip(solved).map(|(mut ground, solved)| {
                ground[axis] = solved;
                ground
            });
            let seen = solved.map_or(span, |solved| [span[0].max(solved[0]), span[1].min(solved[1])]);
            is_window |= range.or(solved).is_some_and(|all| all[0] < seen[0] || seen[1] < all[1]);
            (self.label(axis).unwrap_or(&self.names[variable]), span)
        };
        let height =
            self.figure.level.map(|level| (self.label(1).unwrap_or_default(), self.span(1, None, [[level; 2]])));
        let axes = (lay(0, x), y.map(|y| lay(1, y)).or(height));
        self.ground = ground;
        self.counts = [scope.is_integer(x), y.is_some_and(|y| scope.is_integer(y))];
        if is_window {
            self.depicts(WINDOW.into());
        }
        axes
    }

    /// A plot of two variables, or a strip for one.
    pub fn plot(&mut self, x: (&str, Span), y: Option<(&str, Span)>) -> Plot {
        let Some(y) = y else { return self.strip(x) };
        let is_map = self.figure.level.is_none() && self.figure.decades == [false; 2];
        if !is_map {
            self.shorten(0.7 * self.body.width());
        }
        let plot = self.stack(x, &[y], is_map).remove(0);
        self.shorten(plot.area.bottom + AXIS_ROOM - self.body.top);
        plot
    }

    /// A plot on blank ground that holds these faces, with one scale on both axes.
    pub fn map(&mut self, names: [&str; 2], faces: &[[Span; 2]]) -> Plot {
        let spans = [0, 1].map(|axis| self.span(axis, None, faces.iter().map(|face| face[axis])));
        let [across, up] = spans.map(|[lo, hi]| hi - lo);
        // Within these proportions the plot takes the shape of its axes.
        let shape = self.body.height() / self.body.width();
        let [x, y] = [(spans[0], up / (1.2 * shape) - across), (spans[1], 0.66 * shape * across - up)]
            .map(|([lo, hi], lack)| [lo - lack.max(0.0) / 2.0, hi + lack.max(0.0) / 2.0]);
        let overflows = |side: Span, view: Span| side[0] < view[0] || view[1] < side[1];
        if faces.iter().any(|face| overflows(face[0], x) || overflows(face[1], y)) {
            self.depicts(WINDOW.into());
        }
        self.ground = None;
        self.plot((names[0], x), Some((names[1], y)))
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
            Plot {
                area: Rect { top: top + above, bottom: top + pitch, ..self.body },
                view: [x_span, y_span],
                counts: self.counts,
                decades: self.figure.decades,
            }
        };
        let mut plots: Vec<_> = rows.iter().enumerate().map(panel).collect();
        let indent = plots.iter().map(Plot::y_label_width).fold(0.0, f64::max).min(self.body.width() / 2.0);
        for (row, plot) in plots.iter_mut().enumerate().filter(|_| !self.figure.thumbnail) {
            plot.area.left += indent.ceil();
            if is_map {
                plot.even_scales();
            }
            plot.draw_frame(&mut self.svg, self.ground, (row + 1 == rows.len()).then_some(x_name), Some(rows[row].0));
        }
        plots
    }

    /// A number line across the middle, whose height runs from -1 to 1.
    pub fn strip(&mut self, (name, span): (&str, Span)) -> Plot {
        self.shorten(STRIP_HEIGHT + 2.0 * AXIS_ROOM + NAME_ROOM);
        let (middle, half) = (self.body.centre().1, STRIP_HEIGHT.min(self.body.height() / 3.0) / 2.0);
        let plot = Plot {
            area: Rect { top: middle - half, bottom: middle + half, ..self.body },
            view: [span, [-1.0, 1.0]],
            decades: self.figure.decades,
            counts: self.counts,
        };
        if self.figure.thumbnail {
            self.svg.line((self.body.left, middle), (self.body.right, middle), colour::FAINT_INK);
        } else {
            plot.draw_frame(&mut self.svg, self.ground, Some(name), None);
        }
        plot
    }
}
