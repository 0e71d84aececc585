//! The extension module `boxwise._core`, whose types are in `boxwise/_core.pyi`.
//!
//! It only converts arguments. Every call that works releases the interpreter's lock meanwhile.

use std::ffi::OsString;
use std::sync::atomic::{AtomicBool, Ordering};

use boxwise::cli::embed::{self, Files, Packed, Refusal, Run};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(boxwise._core, FaultError, PyValueError, "A fault in a problem, as JSON.");

/// Result JSON, and the bytes of a paving's inner and boundary boxes.
type Parts = (String, Option<[Vec<u8>; 2]>);

fn packed((json, boxes): Parts) -> Packed {
    Packed { json, boxes }
}

fn raised(refusal: Refusal) -> PyErr {
    match refusal {
        Refusal::Problem(json) => FaultError::new_err(json),
        Refusal::Usage(cause) => PyValueError::new_err(cause),
    }
}

/// Ends a search or a check from another thread.
#[pyclass(frozen)]
#[derive(Default)]
struct Stop(AtomicBool);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A problem that has been read.
#[pyclass(frozen)]
struct Source(embed::Source);

#[pymethods]
impl Source {
    #[new]
    fn new(py: Python, content: &[u8], name: String) -> PyResult<Self> {
        py.detach(|| embed::Source::read(content, name)).map(Self).map_err(raised)
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn data_files(&self) -> Vec<String> {
        self.0.data_files()
    }

    fn unread(&self, file: &str, cause: &str) -> PyErr {
        raised(self.0.unread(file, cause))
    }

    fn convert(&self, py: Python, to: &str) -> PyResult<String> {
        py.detach(|| self.0.convert(to)).map_err(raised)
    }

    fn describe(&self, py: Python, options: &str, files: Files) -> PyResult<String> {
        py.detach(|| self.0.describe(options, files)).map_err(raised)
    }

    fn solve(
        &self,
        options: &str,
        files: Files,
        settings: (Option<f64>, usize, bool),
        stop: &Stop,
        listener: &Bound<PyAny>,
    ) -> PyResult<(Parts, Option<String>)> {
        let (py, listener) = (listener.py(), listener.as_unbound());
        // A listener that fails, or an interpreter that is shutting down, ends the search.
        let stop_unless = |is_heard: Option<bool>| {
            if is_heard != Some(true) {
                stop.set();
            }
        };
        let on_progress = |fraction, headline, json| {
            stop_unless(Python::try_attach(|py| {
                listener.call_method1(py, "progress", (fraction, headline, json)).is_ok()
            }));
        };
        let on_batch = |kind, dimension, bounds| {
            stop_unless(Python::try_attach(|py| listener.call_method1(py, "batch", (kind, dimension, bounds)).is_ok()));
        };
        let (timeout, threads, wants_candidates) = settings;
        let run =
            Run { timeout, threads, wants_candidates, stop: &stop.0, on_progress: &on_progress, on_batch: &on_batch };
        let (result, outline) = py.detach(|| self.0.solve(options, files, &run)).map_err(raised)?;
        Ok(((result.json, result.boxes), outline))
    }

    fn verify(&self, py: Python, result: Parts, files: Files, effort: Option<f64>, stop: &Stop) -> PyResult<String> {
        py.detach(|| self.0.verify(packed(result), files, effort, &stop.0)).map_err(raised)
    }
}

#[pyfunction]
fn render(py: Python, result: Parts, format: &str, figure: &str, outline: Option<&str>) -> PyResult<String> {
    py.detach(|| embed::render(packed(result), format, figure, outline)).map_err(raised)
}

#[pyfunction]
fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| boxwise::cli::run_command(arguments))
}

/// Whether the processor and the system allow all of x86-64-v3, for which the wheel has a second build.
#[pyfunction]
fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! all {
            ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        all!("avx2" "bmi1" "bmi2" "cmpxchg16b" "f16c" "fma" "lzcnt" "movbe" "popcnt" "sse4.2" "xsave")
    }
    #[cfg(not(target_arch = "x86_64"))]
    false
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{FaultError, Source, Stop, has_avx2, render, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
