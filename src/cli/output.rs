//! `--output`: pictures, tables and JSON, written to files.

use std::path::{Path, PathBuf};

use super::arguments::{Assignment, Solve};
use super::console::warn;
use super::failure::Failure;
use crate::export::{self, Figure, Scope, TIME};
use crate::tasks::outline::Outline;
use crate::tasks::solution::Solution;

type Writer = fn(&Solution, &Figure) -> Result<Vec<u8>, String>;

/// The files to write. They are checked before the search, whose work a mistyped name would otherwise waste.
pub struct Outputs {
    files: Vec<(PathBuf, Writer)>,
    figure: Figure,
}

impl Outputs {
    pub fn plan(arguments: &Solve, outline: &Outline, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let file = |path: &PathBuf| match writer_for(path, inputs) {
            Ok(writer) => Ok((path.clone(), writer)),
            Err(cause) => Err(Failure::file("write", path, cause)),
        };
        let files = arguments.output.iter().map(file).collect::<Result<_, _>>()?;
        Ok(Self { files, figure: figure(arguments, outline).map_err(Failure::plain)? })
    }

    pub fn write(&self, solution: &Solution) -> Result<(), Failure> {
        for (path, writer) in &self.files {
            let content = writer(solution, &self.figure).map_err(|cause| Failure::file("write", path, cause))?;
            std::fs::write(path, content).map_err(|cause| Failure::file("write", path, cause))?;
        }
        Ok(())
    }
}

fn writer_for(path: &Path, inputs: &[PathBuf]) -> Result<Writer, &'static str> {
    if path.is_dir() {
        return Err("it is a folder");
    }
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err("its folder does not exist");
    }
    if path.canonicalize().is_ok_and(|path| inputs.iter().flat_map(|input| input.canonicalize()).any(|own| own == path))
    {
        return Err("it is an input: the problem itself, or its data");
    }
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Ok(|solution, figure| Ok(export::picture(solution, figure)?.into())),
        Some("csv") => Ok(|solution, _| Ok(export::csv(solution)?.into())),
        Some("json") => Ok(|solution, _| Ok((solution.to_json() + "\n").into())),
        #[cfg(feature = "png")]
        Some("png") => Ok(|solution, figure| png(&export::picture(solution, figure)?)),
        #[cfg(not(feature = "png"))]
        Some("png") => Err("this build lacks the feature `png`; install with the default features, or write .svg"),
        _ => Err("the name must end in .svg, .png, .csv or .json"),
    }
}

/// The axes come from the command line, or else from the problem's `plot`; each shows its variable's whole range.
fn figure(arguments: &Solve, outline: &Outline) -> Result<Figure, String> {
    let variable = |name: &str| {
        let found = outline.variables.iter().position(|axis| axis.name == name);
        found.ok_or_else(|| format!("the result has no variable `{name}`"))
    };
    let is_time = |name: &str| outline.marks.is_some() && outline.time.as_ref().is_some_and(|time| time.name == name);
    let axis = |name: &str| if is_time(name) { Ok(TIME) } else { variable(name).map(|index| index as isize) };
    let (title, scope) = (outline.title.clone(), Scope::of(outline));
    if let Some((x, y)) = arguments.axes.as_ref().filter(|_| outline.task == "front") {
        let cost = |name: &str| {
            let place = ["1", "2", "3"].iter().position(|&number| number == name);
            place.ok_or_else(|| format!("the axes of a front are its costs, counted from 1, and not `{name}`"))
        };
        return Ok(Figure { title, costs: Some([cost(x)?, cost(y)?]), scope, ..Figure::default() });
    }
    let hint = outline.plot.as_ref().filter(|_| arguments.axes.is_none());
    let axes = match (&arguments.axes, hint.map(|plot| plot.axes.as_slice())) {
        (Some((x, y)), _) => Some([axis(x)?, axis(y)?]),
        (None, Some([x, y, ..])) => axis(x).ok().zip(axis(y).ok()).map(Into::into),
        _ => None,
    };
    let mut slice = vec![None; outline.variables.len()];
    for Assignment { name, nearest, .. } in &arguments.slice {
        let index = variable(name)?;
        if outline.task != "paving" || axes.unwrap_or([0, 1]).contains(&(index as isize)) {
            let cause = "only a variable of a paving that is on neither axis can be cut";
            warn(&[format!("`--slice {name}` has no effect: {cause}.")]);
        }
        slice[index] = Some(*nearest);
    }
    let polar = hint.is_some_and(|plot| plot.polar);
    Ok(Figure { title, axes, slice, polar, scope, ..Figure::default() })
}

/// The SVG at twice its size, in the system's fonts.
#[cfg(feature = "png")]
fn png(svg: &str) -> Result<Vec<u8>, String> {
    use resvg::tiny_skia::{Pixmap, Transform};
    use resvg::usvg::{Options, Tree};

    let mut options = Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_system_fonts();
    let any_family = fonts.faces().find_map(|face| Some(face.families.first()?.0.clone()));
    fonts.set_serif_family(any_family.ok_or("no font is installed for its labels; install one, or write .svg")?);
    let tree = Tree::from_str(svg, &options).map_err(|error| error.to_string())?;
    let size = tree.size().to_int_size();
    let mut pixels = Pixmap::new(2 * size.width(), 2 * size.height()).ok_or("the picture is too large")?;
    resvg::render(&tree, Transform::from_scale(2.0, 2.0), &mut pixels.as_mut());
    pixels.encode_png().map_err(|error| error.to_string())
}
