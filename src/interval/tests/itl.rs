//! Reads the statements of ITF1788's test language: `operation arguments = results;`.

use crate::interval::{Backend, Interval};

pub struct Statement {
    pub text: String,
    pub operation: String,
    pub arguments: Vec<Word>,
    pub results: Vec<Word>,
}

/// An interval in brackets, perhaps decorated, or a number or truth value.
pub struct Word(String);

impl Word {
    pub fn interval<B: Backend>(&self) -> Interval<B> {
        let inside = self.0[1..].split(']').next().unwrap_or_default();
        match (inside, inside.split_once(',')) {
            ("empty", _) => Interval::EMPTY,
            ("entire", _) => Interval::ENTIRE,
            (_, Some((lo, hi))) => Interval::new(number(lo), number(hi)),
            (_, None) => Interval::point(number(inside)),
        }
    }

    pub fn decoration(&self) -> Option<&str> {
        self.0.split_once("]_").map(|(_, decoration)| decoration)
    }

    /// Truth values count as 0 and 1.
    pub fn number(&self) -> f64 {
        self.0.parse::<bool>().map_or_else(|_| number(&self.0), f64::from)
    }
}

/// The nearest double, which is what the vectors mean by a decimal.
fn number(text: &str) -> f64 {
    let Some((sign, hexadecimal)) = text.split_once("0x") else {
        return text.parse().unwrap_or_else(|_| panic!("{text} is no number"));
    };
    let (digits, exponent) = hexadecimal.split_once('p').expect("a binary exponent");
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significand = u128::from_str_radix(&format!("{whole}{fraction}"), 16).expect("hexadecimal digits");
    let exponent = exponent.parse::<i32>().expect("a whole exponent") - 4 * fraction.len() as i32;
    fpmath::scalbn(if sign == "-" { -1.0 } else { 1.0 } * significand as f64, exponent)
}

pub fn words(text: &str) -> Vec<Word> {
    let mut in_brackets = false;
    let mut keeps = |c: char| {
        in_brackets = c == '[' || (in_brackets && c != ']');
        !(in_brackets && c.is_whitespace())
    };
    let packed: String = text.chars().filter(|&c| keeps(c)).collect();
    packed.split_whitespace().take_while(|&word| word != "signal").map(|word| Word(word.to_lowercase())).collect()
}

pub fn statements(file: &str) -> Vec<Statement> {
    let code: String = file.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, after)| after)).collect();
    let statement = |line: &str| {
        let text = line.split("//").next()?.split_once(';')?.0.trim();
        let (call, results) = text.split_once('=')?;
        let (operation, arguments) = call.split_once(char::is_whitespace)?;
        Some(Statement {
            text: text.into(),
            operation: operation.into(),
            arguments: words(arguments),
            results: words(results),
        })
    };
    code.lines().filter_map(statement).collect()
}

#[cfg(not(target_arch = "wasm32"))]
pub fn read_folder(variable: &str) -> Vec<String> {
    let folder = std::env::var(variable).unwrap_or_else(|_| panic!("{variable} must name the folder of .itl files"));
    let entries = std::fs::read_dir(&folder).unwrap_or_else(|error| panic!("{folder}: {error}"));
    let paths =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "itl"));
    paths.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// Through Node, as WebAssembly has neither files nor an environment.
#[cfg(target_arch = "wasm32")]
pub fn read_folder(variable: &str) -> Vec<String> {
    let script = "const fs = process.getBuiltinModule('node:fs'), folder = process.env[variable];
        if (!folder) throw new Error(`${variable} must name the folder of .itl files`);
        const names = fs.readdirSync(folder).filter((name) => name.endsWith('.itl'));
        return names.map((name) => fs.readFileSync(`${folder}/${name}`, 'utf8'));";
    let read = js_sys::Function::new_with_args("variable", script);
    let files = read.call1(&wasm_bindgen::JsValue::NULL, &variable.into()).unwrap();
    js_sys::Array::from(&files).iter().map(|file| file.as_string().unwrap()).collect()
}
