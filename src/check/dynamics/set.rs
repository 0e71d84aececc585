//! Sets of states, and their images by the mean value theorem (Lohner's method).

use crate::check::boxes::{Sides, intersection};
use crate::interval::{Backend, Interval};

/// A single trajectory has only rounding errors to lose, so it keeps this many of the latest out of the turning frame.
const RECENT_ERRORS: usize = 96;

/// By rows.
pub type Matrix<B> = Vec<Sides<B>>;

/// A trajectory is named by its *sources* `p`: its start, its `param`s and the unknowns. Its state lies in `hull`, and in
/// `centre + slopes * (p - mid p) + frame * errors`. The slopes and the frame are points. The frame has a column
/// for each state, and then one for each recent error.
#[derive(Clone)]
pub struct Set<B: Backend> {
    pub centre: Vec<f64>,
    slopes: Matrix<B>,
    frame: Matrix<B>,
    pub errors: Sides<B>,
    /// Encloses `p - mid p`.
    offsets: Sides<B>,
    pub hull: Sides<B>,
}

/// Each state lies in `hull`, and in `base + shift + slopes * (p - mid p) + frame * errors`, with the errors of the set
/// that it is the image of. The base is kept apart so that its rounding does not enter the errors.
pub struct Image<B: Backend> {
    base: Vec<f64>,
    shift: Sides<B>,
    pub slopes: Matrix<B>,
    frame: Matrix<B>,
    pub hull: Sides<B>,
}

fn dot<B: Backend>(a: &[Interval<B>], b: &[Interval<B>]) -> Interval<B> {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

/// Columns of `a` beyond the rows of `b` are passed over.
fn product<B: Backend>(a: &Matrix<B>, b: &Matrix<B>) -> Matrix<B> {
    let entry = |row: &Sides<B>, column: usize| row.iter().zip(b).map(|(&entry, other)| entry * other[column]).sum();
    a.iter().map(|row| (0..b[0].len()).map(|column| entry(row, column)).collect()).collect()
}

fn identity<B: Backend>(size: usize) -> Matrix<B> {
    (0..size).map(|row| (0..size).map(|column| Interval::point(f64::from(row == column))).collect()).collect()
}

impl<B: Backend> Set<B> {
    /// All of a box, whatever the sources are within theirs.
    pub fn of_box(hull: Sides<B>, sources: &[Interval<B>]) -> Self {
        let centre: Vec<f64> = hull.iter().map(|side| side.mid()).collect();
        Self {
            slopes: vec![vec![Interval::ZERO; sources.len()]; hull.len()],
            frame: identity(hull.len()),
            errors: hull.iter().zip(&centre).map(|(&side, &centre)| side - centre).collect(),
            offsets: sources.iter().map(|&side| side - side.mid()).collect(),
            centre,
            hull,
        }
    }

    /// The image under a map whose value at the centre and `mid p` lies in `base + shift`, and on the set in `direct`. The
    /// `jacobian` has a column for each state and then each source, and holds between the centre and every point.
    pub fn image(&self, base: Vec<f64>, shift: Sides<B>, jacobian: &Matrix<B>, direct: &[Interval<B>]) -> Image<B> {
        let mut slopes = product(jacobian, &self.slopes);
        for (row, partials) in slopes.iter_mut().zip(jacobian) {
            row.iter_mut().zip(&partials[base.len()..]).for_each(|(slope, &partial)| *slope += partial);
        }
        let frame = product(jacobian, &self.frame);
        let side = |i: usize| shift[i] + dot(&frame[i], &self.errors) + dot(&slopes[i], &self.offsets) + base[i];
        let hull = intersection(direct, &(0..base.len()).map(side).collect::<Vec<_>>());
        Image { base, shift, slopes, frame, hull }
    }

    /// The set after each of its points has moved for one of these times, at any of these rates.
    pub fn shifted(&self, elapsed: Interval<B>, rates: &[Interval<B>]) -> Self {
        let shift: Sides<B> = rates.iter().map(|&rate| elapsed * rate).collect();
        let hull = self.hull.iter().zip(&shift).map(|(&side, &shift)| side + shift).collect();
        self.moved_to(Image { shift, hull, ..self.unmoved() })
    }

    /// An image of which only a box is known.
    pub fn image_within(&self, hull: Sides<B>) -> Image<B> {
        let [slopes, frame] =
            [&self.offsets, &self.errors].map(|own| vec![vec![Interval::ZERO; own.len()]; hull.len()]);
        Image { base: vec![0.0; hull.len()], shift: hull.clone(), slopes, frame, hull }
    }

    /// The set as its own image.
    pub fn unmoved(&self) -> Image<B> {
        let Self { centre, slopes, frame, hull, .. } = self.clone();
        Image { shift: vec![Interval::ZERO; centre.len()], base: centre, slopes, frame, hull }
    }

    /// All of a state of an image but the part that its slopes give.
    pub fn intercept(&self, image: &Image<B>, state: usize) -> Interval<B> {
        image.shift[state] + dot(&image.frame[state], &self.errors) + image.base[state]
    }

    /// An image of this set, as a set whose centre lies in its hull.
    pub fn moved_to(&self, image: Image<B>) -> Self {
        let Image { base, shift, slopes: wide_slopes, frame: wide_frame, hull } = image;
        let middle = |row: &Sides<B>| row.iter().map(|entry| Interval::point(entry.mid())).collect();
        let slopes: Matrix<B> = wide_slopes.iter().map(middle).collect();
        let (mut centre, mut rest) = (Vec::new(), Vec::new());
        for i in 0..base.len() {
            centre.push((base[i] + shift[i].mid()).max(hull[i].lo()).min(hull[i].hi()));
            let spreads: Sides<B> = wide_slopes[i].iter().zip(&slopes[i]).map(|(&wide, &slope)| wide - slope).collect();
            rest.push(Interval::point(base[i]) - centre[i] + shift[i] + dot(&spreads, &self.offsets));
        }
        // Errors go into the frame from the oldest on, and the rest of this step is the newest.
        let size = base.len();
        let kept = if self.offsets.is_empty() { RECENT_ERRORS / size * size } else { 0 };
        let mut columns: Matrix<B> =
            wide_frame.iter().zip(identity(size)).map(|(row, unit)| [&row[..], &unit].concat()).collect();
        let old = (self.errors.len() + size).saturating_sub(kept).max(size);
        for (row, rest) in columns.iter_mut().zip(&mut rest) {
            for (entry, &error) in row.iter_mut().zip(&self.errors).skip(old) {
                *rest += (*entry - entry.mid()) * error;
                *entry = Interval::point(entry.mid());
            }
        }
        let all = [&self.errors[..], &rest].concat();
        let [mut frame, inverse] = turned(&columns, &all).unwrap_or_else(|| [(); 2].map(|()| identity(size)));
        let carried = product(&inverse, &columns.iter().map(|row| row[..old].to_vec()).collect());
        let errors = carried.iter().map(|row| dot(row, &all)).chain(all[old..].iter().copied()).collect();
        frame.iter_mut().zip(&columns).for_each(|(row, columns)| row.extend(&columns[old..]));
        Self { centre, slopes, frame, errors, offsets: self.offsets.clone(), hull }
    }
}

/// A nearly orthogonal frame `Q` along the largest errors, and an enclosure of its inverse.
///
/// If `E = I - Q'Q` has a row-sum norm `e < 1`, each entry of the inverse is within `e / (1 - e) * max |Q|` of that of `Q'`.
fn turned<B: Backend>(frame: &Matrix<B>, errors: &[Interval<B>]) -> Option<[Matrix<B>; 2]> {
    let size = frame.len();
    let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let column = |matrix: &Matrix<B>, j: usize| matrix.iter().map(|row| row[j].mid()).collect::<Vec<_>>();
    let mut columns: Vec<_> = (0..size).map(|j| (column(frame, j), errors[j].width())).collect();
    let length = |(column, width): &(Vec<f64>, f64)| inner(column, column).sqrt() * width;
    columns.sort_by(|a, b| length(b).total_cmp(&length(a)));
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let axes = (0..size).map(|j| (0..size).map(|i| f64::from(i == j)).collect());
    for mut column in columns.into_iter().map(|(column, _)| column).chain(axes) {
        let before = inner(&column, &column).sqrt();
        for axis in basis.iter().chain(&basis) {
            let along = inner(axis, &column);
            column.iter_mut().zip(axis).for_each(|(entry, axis)| *entry -= along * axis);
        }
        let after = inner(&column, &column).sqrt();
        if after > 1e-8 * before && basis.len() < size {
            basis.push(column.iter().map(|entry| entry / after).collect());
        }
    }
    let transposed: Matrix<B> =
        basis.iter().map(|axis| axis.iter().map(|&entry| Interval::point(entry)).collect()).collect();
    let frame: Matrix<B> = (0..size).map(|i| transposed.iter().map(|axis| axis[i]).collect()).collect();
    let defect =
        |(row, unit): (&Sides<B>, Sides<B>)| row.iter().zip(unit).map(|(&a, b)| (a - b).abs()).sum::<Interval<B>>();
    let norm =
        product(&transposed, &frame).iter().zip(identity(size)).map(defect).fold(0.0, |most, row| row.hi().max(most));
    // With `e <= 1/4` no entry of `Q` exceeds 1.5, so the bound is at most `2e`.
    let inverse =
        transposed.iter().map(|row| row.iter().map(|entry| entry.inflate(0.0, 2.0 * norm)).collect()).collect();
    (basis.len() == size && norm <= 0.25).then_some([frame, inverse])
}
