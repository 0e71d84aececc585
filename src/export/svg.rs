//! Writes SVG elements. All text passes through [`Svg::text`], so a user's words can never become markup.

use std::fmt::Write;

/// The page's light palette: blue and amber stay apart under every common colour blindness.
pub mod colour {
    pub const INSIDE: &str = "#2f6db5";
    pub const UNDECIDED: &str = "#f2a93b";
    pub const OUTSIDE: &str = "#eeece5";
    pub const CURVES: [&str; 6] = [INSIDE, "#c2410c", "#1f8a5b", "#7a4fc0", "#b0307a", "#8a6d00"];
    pub const TUBE: &str = "#8fb5e3";
    pub const ALARM: &str = "#c2410c";
    pub const ALARM_GROUND: &str = "#f3c9b3";
    pub const PAPER: &str = "#ffffff";
    pub const UNEXAMINED: &str = "#d3d6dc";
    pub const GRID: &str = "#dcd9d0";
    pub const INK: &str = "#1d2430";
    pub const FAINT_INK: &str = "#5f6875";
}

const FONTS: &str = "'IBM Plex Sans', 'Helvetica Neue', Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif";

/// A rectangle in pixels.
#[derive(Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> (f64, f64) {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

pub trait Shape {
    /// As SVG path data.
    fn path(&self) -> String;
}

impl Shape for Rect {
    fn path(&self) -> String {
        let [left, top, right, bottom] = [self.left, self.top, self.right, self.bottom].map(short);
        format!("M{left} {top}H{right}V{bottom}H{left}z")
    }
}

/// A polygon.
impl Shape for Vec<(f64, f64)> {
    fn path(&self) -> String {
        let corners: Vec<_> = self.iter().map(|&(x, y)| format!("{} {}", short(x), short(y))).collect();
        format!("M{}z", corners.join(" "))
    }
}

struct Line(Vec<(f64, f64)>);

impl Shape for Line {
    fn path(&self) -> String {
        self.0.path().trim_end_matches('z').to_owned()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Paint {
    fill: &'static str,
    stroke: &'static str,
    width: f64,
    opacity: f64,
}

impl Paint {
    pub const fn flat(fill: &'static str) -> Self {
        Self { fill, stroke: "none", width: 0.0, opacity: 1.0 }
    }

    /// Grown by half of `width` all round, so that a shape shows however thin it is.
    pub const fn bold(fill: &'static str, width: f64) -> Self {
        Self::flat(fill).edged(fill, width)
    }

    pub const fn edged(self, stroke: &'static str, width: f64) -> Self {
        Self { stroke, width, ..self }
    }

    pub const fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }
}

/// How a piece of text is set.
#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size: f64,
    colour: &'static str,
    attributes: &'static str,
    anchor: &'static str,
}

impl TextStyle {
    pub const TITLE: Self = Self::new(17.0, colour::INK, r#" font-weight="600""#);
    pub const VERDICT: Self = Self::new(44.0, colour::INK, r#" font-weight="600""#);
    pub const HEADLINE: Self = Self::new(14.0, colour::INK, "");
    pub const WARNING: Self = Self::new(13.0, colour::ALARM, "");
    pub const BODY: Self = Self::new(13.0, colour::FAINT_INK, "");
    pub const VARIABLE: Self = Self::new(14.0, colour::INK, r#" font-style="italic""#);
    pub const TICK: Self = Self::new(11.5, colour::FAINT_INK, "");

    const fn new(size: f64, colour: &'static str, attributes: &'static str) -> Self {
        Self { size, colour, attributes, anchor: "start" }
    }

    pub const fn centred(self) -> Self {
        Self { anchor: "middle", ..self }
    }

    pub const fn flush_right(self) -> Self {
        Self { anchor: "end", ..self }
    }

    /// A generous estimate, since the reader's font is not known.
    pub fn width(self, text: &str) -> f64 {
        0.56 * self.size * text.chars().count() as f64
    }
}

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    /// The document, in which the drawing's `extent` is fitted to `height`.
    pub fn finish(self, extent: Rect, height: f64, paper: Option<&'static str>) -> String {
        let (width, mut background) = (extent.width(), Self::default());
        paper.into_iter().for_each(|paper| background.draw([extent], Paint::flat(paper)));
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {}""#, extent.height());
        let (background, drawing) = (background.0, self.0);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} font-family=\"{FONTS}\">\n{background}{drawing}</svg>\n"
        )
    }

    fn element(&mut self, markup: std::fmt::Arguments) {
        writeln!(self.0, "{markup}").expect("a string takes any text");
    }

    /// Draws shapes as one path, so that no seam shows between neighbours.
    pub fn draw<S: Shape>(&mut self, shapes: impl IntoIterator<Item = S>, paint: Paint) {
        let Paint { fill, stroke, width, opacity } = paint;
        let path: String = shapes.into_iter().map(|shape| shape.path()).collect();
        if !path.is_empty() {
            let style = format!(r#"fill="{fill}" stroke="{stroke}" stroke-width="{width}" stroke-linejoin="round""#);
            let fading = if opacity < 1.0 { format!(r#" opacity="{opacity}""#) } else { String::new() };
            self.element(format_args!(r#"<path {style}{fading} d="{path}"/>"#));
        }
    }

    /// Open lines through points.
    pub fn lines(&mut self, lines: impl IntoIterator<Item = Vec<(f64, f64)>>, colour: &'static str, width: f64) {
        self.draw(lines.into_iter().filter(|line| line.len() > 1).map(Line), Paint::flat("none").edged(colour, width));
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), colour: &str) {
        let [x1, y1, x2, y2] = [from.0, from.1, to.0, to.1].map(short);
        self.element(format_args!(r#"<path stroke="{colour}" d="M{x1} {y1}L{x2} {y2}"/>"#));
    }

    pub fn dot(&mut self, (x, y): (f64, f64), fill: &str) {
        let (x, y, rim) = (short(x), short(y), colour::PAPER);
        self.element(format_args!(r#"<circle cx="{x}" cy="{y}" r="5" fill="{fill}" stroke="{rim}"/>"#));
    }

    /// A small disc at the centre of each rectangle.
    pub fn spots(&mut self, places: Vec<Rect>, colour: &str, diameter: f64) {
        let spot = |(x, y)| format!("M{} {}h0", short(x), short(y));
        let path: String = places.into_iter().map(Rect::centre).map(spot).collect();
        if !path.is_empty() {
            let style = format!(r#"stroke="{colour}" stroke-width="{diameter}" stroke-linecap="round""#);
            self.element(format_args!(r#"<path {style} d="{path}"/>"#));
        }
    }

    pub fn text(&mut self, (x, y): (f64, f64), text: &str, style: TextStyle) {
        let (x, y, text, TextStyle { size, colour, attributes, anchor }) = (short(x), short(y), escaped(text), style);
        let style = format!(r#"font-size="{size}" fill="{colour}" text-anchor="{anchor}"{attributes}"#);
        self.element(format_args!(r#"<text x="{x}" y="{y}" {style}>{text}</text>"#));
    }
}

/// To a hundredth of a pixel.
fn short(coordinate: f64) -> f64 {
    (coordinate * 100.0).round() / 100.0
}

fn escaped(text: &str) -> String {
    let forbidden_in_xml = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden_in_xml, " ")
}
