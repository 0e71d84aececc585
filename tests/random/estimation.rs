//! Random logs of a robot whose path and walls are planted: long loops against their written-out form, and unknown sets.

use boxwise::outcome::Narrow;
use boxwise::{Error, Options, Outcome};
use fastrand::Rng;

/// Enough for a loop to be rolled.
const ROWS: usize = 2010;

fn narrow(text: &str, log: &str) -> Result<Narrow, Error> {
    let mut options = Options::default();
    options.boxes = true;
    options.files.insert("log.csv".into(), log.into());
    match boxwise::solve(&boxwise::read(text, None)?, &options)?.outcome() {
        Outcome::Narrow(narrowed) => Ok(narrowed.clone()),
        _ => panic!("the task is not narrow"),
    }
}

/// A multiple of 1/64, which decimals and doubles both hold exactly.
fn number(rng: &mut Rng, most: i32) -> f64 {
    f64::from(rng.i32(-64 * most..=64 * most)) / 64.0
}

/// The planted values, each by its row counted from 0.
struct Log {
    x: Vec<f64>,
    y: Vec<f64>,
    landmarks: [f64; 3],
    a: Vec<f64>,
    flag: Vec<f64>,
    id: Vec<f64>,
}

/// A term of the counter `k`, with its planted value in each row but the first and the last.
struct Term(String, Vec<f64>);

impl Log {
    fn leaf(&self, rng: &mut Rng) -> Term {
        let leaves: [(&str, &dyn Fn(usize) -> f64); 16] = [
            ("x[k]", &|row| self.x[row]),
            ("x[k - 1]", &|row| self.x[row - 1]),
            ("x[7]", &|_| self.x[6]),
            ("y[k, 1]", &|row| self.y[2 * row]),
            ("dot(y[k], {1, -1})", &|row| self.y[2 * row] - self.y[2 * row + 1]),
            ("y[n + 1 - k, 2]", &|row| self.y[2 * (ROWS - 1 - row) + 1]),
            ("m[id[k]]", &|row| self.landmarks[self.id[row] as usize - 1]),
            ("m[mod(k, 3) + 1]", &|row| self.landmarks[(row + 1) % 3]),
            ("m[max(floor(x[7]), 0) + 1]", &|_| self.landmarks[self.x[6].max(0.0) as usize]),
            ("a[k]", &|row| self.a[row]),
            ("a[k + 1]", &|row| self.a[row + 1]),
            ("u", &|row| self.a[row]),
            ("u", &|row| self.a[row]),
            ("(k/n)", &|row| (row + 1) as f64 / ROWS as f64),
            ("(-1)^flag[k]", &|row| 1.0 - 2.0 * self.flag[row]),
            ("sum(i in 0..1: a[k - i])", &|row| self.a[row] + self.a[row - 1]),
        ];
        let (text, value) = leaves[rng.usize(..leaves.len())];
        Term(text.into(), (1..ROWS - 1).map(value).collect())
    }

    fn condition(&self, rng: &mut Rng) -> (&'static str, Vec<bool>) {
        let conditions: [(&str, &dyn Fn(usize) -> bool); 6] = [
            ("flag[k] = 1", &|row| self.flag[row] == 1.0),
            ("k > 2", &|row| row > 1),
            ("mod(k, 4) != 0", &|row| (row + 1) % 4 != 0),
            ("a[k]/10 >= 0.05 or id[k] in {2}", &|row| self.a[row] >= 0.5 || self.id[row] == 2.0),
            ("not (0 < a[k] < 1)", &|row| !(0.0 < self.a[row] && self.a[row] < 1.0)),
            ("x[k] > 0", &|row| self.x[row] > 0.0),
        ];
        let (text, holds) = conditions[rng.usize(..conditions.len())];
        (text, (1..ROWS - 1).map(holds).collect())
    }

    fn term(&self, rng: &mut Rng, depth: u32) -> Term {
        if depth == 0 || rng.u32(..5) == 0 {
            return self.leaf(rng);
        }
        let [Term(left, a), Term(right, b)] = [(); 2].map(|()| self.term(rng, depth - 1));
        let (condition, holds) = self.condition(rng);
        let (text, value): (_, &dyn Fn(usize) -> f64) = match rng.u32(..8) {
            0 | 1 => (format!("({left} + {right})"), &|row| a[row] + b[row]),
            2 => (format!("({left} - {right})"), &|row| a[row] - b[row]),
            3 => (format!("({left})*({right})"), &|row| a[row] * b[row]),
            4 => (format!("({left})*cos({right})"), &|row| a[row] * b[row].cos()),
            5 => (format!("hypot({left}, {right})"), &|row| a[row].hypot(b[row])),
            6 => (format!("({left})/(1 + ({right})^2)"), &|row| a[row] / (1.0 + b[row] * b[row])),
            _ => {
                (format!("(if {condition} then {left} else {right})"), &|row| if holds[row] { a[row] } else { b[row] })
            }
        };
        Term(text, (0..a.len()).map(value).collect())
    }
}

/// The loop, its data, and the planted unknowns. Some have a slip in the text or in one row.
fn long_loop(rng: &mut Rng) -> (String, String, Vec<f64>) {
    let mut column = |length, draw: fn(&mut Rng) -> f64| (0..length).map(|_| draw(rng)).collect::<Vec<_>>();
    let mut log = Log {
        x: column(ROWS, |rng| number(rng, 2)),
        y: column(2 * ROWS, |rng| number(rng, 2)),
        landmarks: [0.5, -1.25, 2.0],
        a: column(ROWS, |rng| number(rng, 2)),
        flag: column(ROWS, |rng| f64::from(rng.u8(..2))),
        id: column(ROWS, |rng| f64::from(rng.u8(1..4))),
    };
    let [Term(step, steps), Term(seen, sights)] = [2, 1].map(|depth| log.term(rng, depth));
    let (condition, holds) = log.condition(rng);
    let mut widths = vec![0.01; ROWS];
    let (mut last, slip) = ("n - 1", rng.usize(1..ROWS - 1));
    match rng.u32(..12) {
        0 => last = "n",
        1 => widths[slip] = -0.01,
        2 => log.id[slip] = 1.5,
        _ => {}
    }
    let mut data = "a,flag,id,w,move,sight\n".to_owned();
    for (row, width) in widths.iter().enumerate() {
        let inner = row.clamp(1, ROWS - 2);
        let moved = log.x[inner + 1] - log.x[inner] - steps[inner - 1];
        let sight = if holds[inner - 1] { log.y[2 * inner] + sights[inner - 1] } else { 99.0 };
        data += &format!("{},{},{},{width},{moved:.4},{sight:e}\n", log.a[row], log.flag[row], log.id[row]);
    }
    let ranges = ["sight[k] +- w[k]", "[sight[k] - w[k], sight[k] + w[k]]", "(sight[k] - w[k], sight[k] + 0.001]"];
    let sight = format!("y[k, 1] + {seen} in {}", ranges[rng.usize(..ranges.len())]);
    let sight = match rng.u32(..3) {
        0 => format!("({condition}) -> {sight}"),
        1 => format!("if {condition} then {sight} else sight[k] > 9"),
        _ => format!("{sight} or y[k, 2] < sight[k] - 90"),
    };
    let moved = format!("x[k + 1] - x[k] - {step} in move[k] +- 0.001");
    let text = format!("all k in 2..{last}: exists u in a[k] +- 0.02: {moved} and ({sight})");
    (text, data, [log.x, log.y, log.landmarks.into()].concat())
}

#[test]
fn long_loops() {
    let columns = ["a", "flag", "id", "w", "move", "sight"].map(|name| format!("const {name} = column({name})\n"));
    let (mut refused, mut narrowed, mut looser) = (0, 0, Vec::new());
    for seed in 0..60 {
        let (text, data, planted) = long_loop(&mut Rng::with_seed(seed));
        let head = "data \"log.csv\"\nconst n = len(a)\nvar x[n], y[n, 2], m[3] in [-50, 50]\nnarrow\n";
        let known = format!("x[1] = {}\nx[2] = {}\nx[n] = {}\n", planted[0], planted[1], planted[ROWS - 1]);
        // Under a `not`, a loop is written out.
        let [rolled, written_out] = ["(       ", "not not("]
            .map(|start| narrow(&format!("{head}{}{known}{start}{text})", columns.concat()), &data));
        assert_eq!(rolled.as_ref().err(), written_out.as_ref().err(), "seed {seed}: {text}");
        let (Ok(rolled), Ok(written_out)) = (rolled, written_out) else {
            refused += 1;
            continue;
        };
        let [rolled, written_out] = [rolled, written_out].map(|result| {
            let hull = result.hull.unwrap_or_default();
            let is_kept =
                hull.len() == planted.len() && hull.iter().zip(&planted).all(|(side, &own)| side.contains(own));
            assert!(is_kept, "seed {seed} loses the planted solution: {text}");
            hull.iter().map(|side| side.hi - side.lo).sum::<f64>() / hull.len() as f64
        });
        looser.extend((rolled >= 1.1 * written_out).then_some(seed));
        narrowed += u32::from(rolled < 90.0);
    }
    // Written out, an unknown that occurs twice with coefficients from the data becomes one term, which narrows better.
    assert!(looser.len() <= 3, "rolled loops narrow less for the seeds {looser:?}");
    assert!((3..20).contains(&refused) && narrowed > 20, "too little was tested: {refused}, {narrowed}");
}

#[test]
fn unknown_sets() {
    let mut free_boxes = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (dimension, poses, sets) = (rng.usize(1..=3), rng.usize(1..25), rng.usize(1..=2));
        let point = |rng: &mut Rng, most| (0..dimension).map(|_| number(rng, most)).collect::<Vec<_>>();
        let vector = |point: &[f64]| format!("{point:?}").replace('[', "{").replace(']', "}");
        let path: Vec<_> = (0..poses).map(|_| point(rng, 3)).collect();
        let walls: Vec<Vec<_>> = (0..sets).map(|_| (0..rng.u32(1..9)).map(|_| point(rng, 4)).collect()).collect();
        let mut lines =
            vec![format!("var p[{poses}, {dimension}] in [-9, 9]\nvar r in [0, inf]\nnarrow\nprecision 0.01")];
        let mut planted = path.concat();
        for (place, pose) in (1..).zip(&path) {
            lines.push(format!("p[{place}] in {} +- {}", vector(pose), [0.0, 0.05, 0.5, 4.0][rng.usize(..4)]));
        }
        for (name, wall) in ["near", "far"].iter().zip(&walls) {
            let frame = ["[-4, 4]", "[-100, inf]"][rng.usize(..2)];
            lines.push(format!("set {name} in {}", vec![frame; dimension].join(", ")));
            let distance = |from: &[f64]| {
                let square = |to: &Vec<f64>| from.iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
                wall.iter().map(square).fold(f64::INFINITY, f64::min).sqrt()
            };
            for (place, pose) in (1..).zip(&path) {
                let offset = if rng.bool() { vec![0.0; dimension] } else { point(rng, 1) };
                let echo = distance(&pose.iter().zip(&offset).map(|(a, b)| a + b).collect::<Vec<_>>());
                let reading = format!("distance({name}, p[{place}] + {})", vector(&offset));
                lines.push(match rng.u32(..6) {
                    0 => format!("{reading} > {echo} - 1e-9"),
                    1 => format!("not {reading}^2 >= ({echo} + 1e-9)^2"),
                    2 => format!("{reading} in {echo} +- 1e-9 or {reading} in {} +- 0.1", number(rng, 3).abs()),
                    _ => format!("{reading} in {echo} +- {}", [1e-9, 0.02][rng.usize(..2)]),
                });
            }
            if *name == "near" {
                let query = point(rng, 3);
                lines.push(format!("r in distance(near, {}) +- 1e-9", vector(&query)));
                planted.push(distance(&query));
            }
        }
        let text = lines.join("\n");
        let result = narrow(&text, "").unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let holds =
            |sides: &[boxwise::Bounds], point: &[f64]| sides.iter().zip(point).all(|(side, &own)| side.contains(own));
        assert!(result.hull.is_some_and(|hull| holds(&hull, &planted)), "seed {seed} loses the planted path:\n{text}");
        for (name, wall) in ["near", "far"].iter().zip(&walls) {
            let free = &result.sets[*name].free;
            assert!(
                !free.iter().any(|sides| wall.iter().any(|own| holds(sides, own))),
                "seed {seed} frees a wall:\n{text}"
            );
            free_boxes += free.len();
        }
    }
    assert!(free_boxes > 10_000, "too little was tested");
}
